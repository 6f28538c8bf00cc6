/* The figures of a car job. */
#include "jobs/car/car.h"
#include "mesh/poly/wall_trace.h"
#include "report/mesh_map.h"
#include "report/scene.h"
#include "run/report_file.h"

static Vec3 velocity_of(const void *flow, int cell) { return cell_velocity(flow, cell); }
static double axial_speed_of(const void *flow, int cell) { return cell_value(flow, cell, 0); }
static double wall_cp_of(const void *flow, int face)
{
    return 2 * face_value(flow, face, AT_PRESSURE);
}

static const char *label_of(const Car *car, int axis)
{
    return axis_label(&car->drawing.axes, axis);
}

static View view_of(const Car *car, int right, int up, double (*value)(const void *, int))
{
    const Variant *variant = &car->variant;
    return (View){&variant->meshed.mesh,
                  right,
                  up,
                  variant->tunnel.is_halved,
                  box_centre(variant->tunnel.body).y,
                  value,
                  velocity_of,
                  &variant->flow};
}

/* Just beside it, since the plane itself may bound the mesh. */
static double centre_plane(const Tunnel *tunnel)
{
    return box_centre(tunnel->body).y +
           (tunnel->keeps_negative_y ? -1e-4 : 1e-4) * box_size(tunnel->body).y;
}

/* Of the window, seen along the third axis. It has no colours yet. */
static Map map_of(const Car *car, const char *caption, int right, int up, Box window)
{
    const Box seen = {vec3(window.low.at[right], window.low.at[up], 0),
                      vec3(window.high.at[right], window.high.at[up], 0)};
    return (Map){caption, label_of(car, right), label_of(car, up), seen, .low = 0};
}

/* Its colours run from backwards at the wind's speed, through white at rest, to forwards. */
static Status draw_flow(const Car *car, const char *caption, int right, Box window, double depth,
                        Run *run)
{
    const int up = car->variant.tunnel.dim - 1;
    Map map = map_of(car, caption, right, up, window);
    map.colours = SIGNED_COLOURS, map.low = -1.6, map.high = 1.6;
    const View view = view_of(car, right, up, axial_speed_of);
    return draw_cut(car->summary.figures, &map, &view, depth, run);
}

static Box wake_window(const Tunnel *tunnel)
{
    const int up = tunnel->dim - 1;
    const double height = box_size(tunnel->body).at[up];
    const Vec3 margin = scaled(vec3(1, 1, 1), 0.4 * height);
    Box window = {minus(tunnel->body.low, margin), plus(tunnel->body.high, margin)};
    if (tunnel->has_ground) window.low.at[up] = greater(window.low.at[up], tunnel->ground);
    window.high.x += 1.6 * height;
    return window;
}

static Status draw_wake(const Car *car, Run *run)
{
    static const double STATIONS[] = {0.25, 1.5}; /* in heights behind the tail */
    const Tunnel *tunnel = &car->variant.tunnel;
    const int up = tunnel->dim - 1;
    const Box body = tunnel->body;
    const double height = box_size(body).at[up];
    Box window = wake_window(tunnel);
    TRY(draw_flow(car, "The centre plane: u over the wind's speed, and streamlines", 0, window,
                  centre_plane(tunnel), run));
    window.low.x = greater(window.low.x, body.high.x - 1.2 * height);
    TRY(draw_flow(car, "The same at the tail", 0, window, centre_plane(tunnel), run));
    for (int s = 0; s < COUNT_OF(STATIONS) && tunnel->dim == 3; ++s) {
        char caption[100];
        snprintf(caption, sizeof caption,
                 "The wake %.3g m behind: u, and the streamlines of the cross-flow",
                 STATIONS[s] * height);
        TRY(draw_flow(car, caption, 1, window, body.high.x + STATIONS[s] * height, run));
    }
    return FUDO_OK;
}

static Status draw_wall_pressure(const Car *car, Run *run)
{
    FILE *page = car->summary.figures;
    View above = view_of(car, 0, 1, wall_cp_of), beside = view_of(car, 0, 2, wall_cp_of);
    above.velocity = beside.velocity = NULL;
    TRY(draw_wall(page, &(Map){"Cp, from above", label_of(car, 0), .y_label = label_of(car, 1)},
                  &above, FIRST_PART, 1, run));
    return draw_wall(page,
                     &(Map){"Cp, from the side", label_of(car, 0), .y_label = label_of(car, 2)},
                     &beside, FIRST_PART, 1, run);
}

/* Cp on a body's centre line, or the friction along a duct's floor. */
static Status draw_centre_line(const Car *car, Run *run)
{
    SCRATCH(scratch);
    const Variant *variant = &car->variant;
    const PolyMesh *mesh = &variant->meshed.mesh;
    const bool is_body = car->duct == NO_DUCT;
    WallTrace trace;
    Vec3 *points;
    int count = 0;
    TRY(trace_wall(mesh, mesh->dim == 3 ? 1 : 2,
                   mesh->dim == 3 ? centre_plane(&variant->tunnel) : 0, &trace, &scratch, run));
    ALLOCATE(&scratch, points, 2 * trace.count);
    const TracePiece *last = NULL;
    for (const TracePiece *piece = trace.pieces; piece < trace.pieces + trace.count; ++piece) {
        const int patch = on_patch(mesh->sides[piece->face].right);
        if (is_body ? patch < FIRST_PART : patch != FLOOR) continue;
        if (last && distance(last->to, piece->from) > 1e-4 * car->settings->ref_length)
            points[count++].x = NAN;
        points[count++] =
            vec3((piece->from.x + piece->to.x) / 2,
                 2 * face_value(&variant->flow, piece->face, is_body ? AT_PRESSURE : 0), 0);
        last = piece;
    }
    const Chart chart = {is_body ? "Pressure on the centre line" : "Friction on the floor",
                         label_of(car, 0), is_body ? "Cp" : "Cf", .y_down = is_body};
    draw_chart(car->summary.figures, &chart, &(Curve){NULL, points, count}, 1);
    return FUDO_OK;
}

static void draw_build_up(const Car *car)
{
    const BuildUp sums = build_up_of(car);
    Vec3 all[STRIPS + 1], friction[STRIPS + 1];
    for (int s = 0; s <= STRIPS; ++s)
        all[s] = vec3(sums.x[s], sums.cd[s], 0),
        friction[s] = vec3(sums.x[s], sums.cd_friction[s], 0);
    draw_chart(car->summary.figures,
               &(Chart){"Drag, built up from the nose", label_of(car, 0), .y_label = "CD"},
               (Curve[]){{"all", all, STRIPS + 1}, {"friction", friction, STRIPS + 1}}, 2);
}

static double total_pressure_of(const void *flow, int cell)
{
    return 2 * cell_value(flow, cell, AT_PRESSURE) + squared(cell_velocity(flow, cell));
}

static Status draw_probe_planes(const Car *car, Run *run)
{
    const Tunnel *tunnel = &car->variant.tunnel;
    for (const Probe *probe = car->probes; probe < car->probes + car->probe_count; ++probe) {
        if (probe->axis < 0 || tunnel->dim == 2 || car->duct != NO_DUCT) continue;
        const int right = probe->axis == 0, up = probe->axis == 2 ? 1 : 2;
        const Box window = wake_window(tunnel);
        const View view = view_of(car, right, up, total_pressure_of);
        char caption[100];
        snprintf(caption, sizeof caption, "Probe %d: the total pressure's Cp, and streamlines",
                 (int)(probe - car->probes) + 1);
        Map map = map_of(car, caption, right, up, window);
        map.colours = RISING_COLOURS, map.low = -0.3, map.high = 1;
        TRY(draw_cut(car->summary.figures, &map, &view,
                     on_solved_side(tunnel, probe->at).at[probe->axis], run));
    }
    return FUDO_OK;
}

static double speed_of(const void *flow, int cell) { return norm(cell_velocity(flow, cell)); }
static double cell_cp_of(const void *flow, int cell)
{
    return 2 * cell_value(flow, cell, AT_PRESSURE);
}
static double wall_cf_of(const void *flow, int face) { return 2 * norm(wall_shear(flow, face)); }
static double y_plus_of(const void *flow, int face) { return face_value(flow, face, AT_EXTRA); }

static Status draw_car_scene(const Car *car, Run *run)
{
    static const SceneField WALL_FIELDS[] = {{"Cp", wall_cp_of},
                                             {"Cf", wall_cf_of},
                                             {"y+", y_plus_of},
                                             {0}},
                            CELLS[] = {{"speed / U", speed_of},
                                       {"Cp", cell_cp_of},
                                       {"total Cp", total_pressure_of},
                                       {0}};
    const Variant *variant = &car->variant;
    const bool has_flow = !car->settings->mesh_only;
    const Scene scene = {&variant->meshed.mesh,
                         &variant->meshed.mesh,
                         FIRST_PART,
                         &car->drawing.axes,
                         variant->tunnel.is_halved,
                         box_centre(variant->tunnel.body).y,
                         &variant->flow,
                         has_flow ? WALL_FIELDS : NULL,
                         has_flow ? CELLS : NULL,
                         scene_polygons(&car->summary)};
    return variant->tunnel.dim == 3 ? draw_scene(car->summary.figures, &scene, run) : FUDO_OK;
}

Status draw_car_point(const Car *car, const json_t *point, Run *run)
{
    PHASE("drawing");
    static const PageColumn PART_COLUMNS[] = {{"name", "part"},
                                              {"cd", "CD"},
                                              {"cd_pressure", "CD, pressure"},
                                              {"cd_friction", "CD, friction"},
                                              {"cl", "CL"},
                                              {"cl_front", "CL front"},
                                              {"cl_rear", "CL rear"},
                                              {"cs", "CS"},
                                              {"cm", "CM"},
                                              {"c_roll", "C roll"},
                                              {"c_yaw", "C yaw"},
                                              {"mass_flow", "air, kg/s"},
                                              {"pressure_rise", "Δp, Pa"},
                                              {0}};
    if (!is_point_drawn(&car->summary)) return FUDO_OK;
    FILE *page = car->summary.figures;
    const char *remark = car->variant.flow.converged ? "" : ": not converged";
    PointTitle title;
    name_point(car, title);
    if (*title)
        page_heading(page, "The flow at %s%s", title, remark);
    else
        page_heading(page, "The flow at %g m/s%s", car->at[SPEED], remark);
    if (car->duct == NO_DUCT) {
        page_table(page, json_object_get(point, "parts"), PART_COLUMNS);
        TRY(draw_car_scene(car, run));
        TRY(draw_wake(car, run));
        if (car->variant.tunnel.dim == 3) TRY(draw_wall_pressure(car, run));
        draw_build_up(car);
        TRY(draw_probe_planes(car, run));
    } else {
        const Box windows[] = {[CAVITY] = {vec3(0, 0, 0), vec3(1, 1, 0)},
                               [CHANNEL] = {vec3(0, 0, 0), vec3(CHANNEL_LENGTH, 1, 0)},
                               [STEP] = {vec3(-2, 0, 0), vec3(10, 3, 0)},
                               [FLAT_PLATE] = {vec3(0, 0, 0), vec3(2, 0.05, 0)},
                               [COUETTE] = {vec3(-1, -1, 0), vec3(1, 1, 0)},
                               [PLUG] = {vec3(0, 0, 0), vec3(4, 1, 0)}};
        TRY(draw_flow(car, "u over the reference speed, and streamlines", 0, windows[car->duct], 0,
                      run));
    }
    TRY(draw_centre_line(car, run));
    /* The forces of the first tenth are left out, since they would set the scale. */
    const History *history = &car->variant.flow.history;
    return chart_history(page, history, axis_vector(car->variant.tunnel.dim - 1), axis_vector(0),
                         car->duct == NO_DUCT ? history->count / 10 : -1, run);
}

/* Against the swept condition that changes most often, with a curve for each value of the next. */
static Status draw_sweep(FILE *page, const Summary *summary, Run *run)
{
    const SweptName *swept[SWEPT] = {0};
    int count = 0;
    for (int s = SWEPT - 1; s >= 0; --s)
        if (varies_in(summary->points, SWEPT_NAMES[s].key)) swept[count++] = &SWEPT_NAMES[s];
    if (!count) return FUDO_OK;
    char label[40];
    snprintf(label, sizeof label, "%s, %s", swept[0]->label,
             swept[0]->unit + (*swept[0]->unit == ' '));
    page_heading(page, "The sweep, of the converged points");
    static const PageColumn AVERAGES[] = {{"slant", "slant, °"},
                                          {"clearance", "clearance, m"},
                                          {"ride_height", "ride height, m"},
                                          {"pitch", "pitch, °"},
                                          {"speed", "speed, m/s"},
                                          {"cd", "wind-averaged CD"},
                                          {0}};
    page_table(page, json_object_get(summary->root, "wind_averaged"), AVERAGES);
    PointChart charts[8] = {{"Drag", "cd", "CD"}, {"Lift", "cl", "CL"}}, *next = charts + 2;
    if (any_row_has(summary->points, "cl_front"))
        *next++ = (PointChart){"Front lift", "cl_front", "CL front"},
        *next++ = (PointChart){"Rear lift", "cl_rear", "CL rear"};
    if (varies_in(summary->points, "yaw"))
        *next++ = (PointChart){"Side force", "cs", "CS"},
        *next++ = (PointChart){"Yawing moment", "c_yaw", "C yaw"},
        *next = (PointChart){"Rolling moment", "c_roll", "C roll"};
    return chart_points(page, summary, charts, swept[0]->key, label,
                        count > 1 ? swept[1]->key : NULL, run);
}

Status write_car_report(const Case *task, Car *car, Run *run)
{
    static const PageColumn COLUMNS[] = {{"slant", "slant, °"},
                                         {"clearance", "clearance, m"},
                                         {"ride_height", "ride height, m"},
                                         {"pitch", "pitch, °"},
                                         {"yaw", "yaw, °"},
                                         {"speed", "speed, m/s"},
                                         {"cd", "CD"},
                                         {"cd_uncertainty", "±"},
                                         {"cda", "CdA, m²"},
                                         {"cl", "CL"},
                                         {"cl_uncertainty", "±"},
                                         {"cl_front", "CL front"},
                                         {"cl_rear", "CL rear"},
                                         {"cm", "CM"},
                                         {"cs", "CS"},
                                         {"c_roll", "C roll"},
                                         {"c_yaw", "C yaw"},
                                         {"drag", "drag, N"},
                                         {"cd_swing", "CD rms"},
                                         {"cd_change", "ΔCD, coarser mesh"},
                                         {"u_least", "u min"},
                                         {"v_greatest", "v max"},
                                         {"v_least", "v min"},
                                         {"cf", "Cf"},
                                         {"reattachment", "reattachment"},
                                         {"torque", "torque, N m/m"},
                                         {"pressure_drop", "Δp, Pa"},
                                         {"cells", "cells"},
                                         {"iterations", "iterations"},
                                         {"converged", "converged"},
                                         {0}};
    static const char *const KEYS[] = {
        "slant",       "speed",    "cd",       "cl",        "cm",        "cd_pressure",
        "cd_friction", "cd_swing", "cl_swing", "converged", "clearance", "ride_height",
        "pitch",       "yaw",      "cs",       "c_roll",    "c_yaw",     "cl_front",
        "cl_rear",     "cda",      "cd_ci",    "cl_ci",     NULL};
    static const char *const PART_KEYS[] = {
        "cl",    "cd",       "cm",      "cs",        "c_roll",
        "c_yaw", "cl_front", "cl_rear", "mass_flow", "pressure_rise",
        NULL};
    if (!car->settings->mesh_only && car->duct == NO_DUCT) {
        TRY(summary_write_parts(&car->summary, PART_KEYS, run));
        TRY(summary_write_table(&car->summary, "polar.csv", KEYS + !car->settings->slant.count,
                                run));
    }
    static const Answer ANSWERS[] = {{"cd", "CD", NULL},
                                     {"cl", "CL", NULL},
                                     {"cl_front", "CL front", NULL},
                                     {"cl_rear", "CL rear", NULL},
                                     {0}};
    if (car->duct != NO_DUCT)
        return write_report(task, &car->summary, &(Report){.columns = COLUMNS}, run);
    if (car->settings->mesh_only && car->summary.draws) TRY(draw_car_scene(car, run));
    return write_report(task, &car->summary, &(Report){COLUMNS, ANSWERS, .overview = draw_sweep},
                        run);
}
