/* The figures of a wing job. */
#include "jobs/wing/aircraft/aircraft.h"
#include "report/mesh_map.h"
#include "report/scene.h"
#include "run/report_file.h"

#include <string.h>

static Box wall_bounds(const PolyMesh *mesh)
{
    Box box = empty_box();
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face)) box = box_with(box, mesh->face_centre[face]);
    return box;
}

/* A value along the chord of the section, or of the cuts through a wing. */
static Status draw_sections(const Wing *wing, const GasFlow *flow, Chart chart,
                            double (*value)(const void *, int), Run *run)
{
    SCRATCH(scratch);
    static const List USUAL = {3, {0.2, 0.5, 0.8}};
    const List *cuts = wing->settings->sections.count ? &wing->settings->sections : &USUAL;
    const int count = wing->surface.dim == 2 ? 1 : cuts->count;
    Curve *curves;
    ALLOCATE(&scratch, curves, count);
    for (int c = 0; c < count; ++c) {
        WallTrace trace;
        Vec3 *points;
        TRY(cut_wing(wing, flow->grids->mesh, cuts->at[c], &trace, &scratch, run));
        ALLOCATE(&scratch, points, 2 * trace.count);
        curves[c].points = points;
        for (int i = 0; i < trace.count; ++i) {
            const TracePiece *piece = &trace.pieces[i];
            if (i && distance(piece[-1].to, piece->from) > 1e-4 * wing->settings->ref_length)
                points[curves[c].count++].x = NAN;
            points[curves[c].count++] =
                vec3(chord_fraction(&trace, piece), value(flow, piece->face), 0);
        }
        if (wing->surface.dim == 3)
            NEED(curves[c].label = arena_print(&scratch, "%g%%", 100 * cuts->at[c]));
    }
    if (wing->surface.dim == 3)
        NEED(chart.caption = arena_print(&scratch, "%s, at stations in percent of the semispan",
                                         chart.caption));
    draw_chart(wing->summary.figures, &chart, curves, count);
    return FUDO_OK;
}

static Status draw_field(const Wing *wing, const GasFlow *flow, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = flow->grids->mesh;
    const Axes *axes = &wing->drawing.axes;
    const Box body = wall_bounds(mesh);
    const Vec3 half = scaled(vec3(0.9, 0.68, 0), longest_side(body)), centre = box_centre(body);
    Map map = {"Mach number",
               axis_label(axes, 0),
               axis_label(axes, 1),
               {minus(centre, half), plus(centre, half)},
               .low = INFINITY};
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const double mach = cell_mach(flow, cell);
        map.low = lesser(map.low, mach), map.high = greater(map.high, mach);
    }
    TRY(map_start(&map, &scratch, run));
    map_cells(&map, &(View){mesh, 0, 1, .value = cell_mach, .source = flow}, 0);
    return draw_map(wing->summary.figures, &map, run);
}

static Status draw_planform(const Wing *wing, const GasFlow *flow, int side, Run *run)
{
    const Axes *axes = &wing->drawing.axes;
    Map map = {side > 0 ? "Cp on the upper side" : "Cp on the lower side", axis_label(axes, 0),
               .y_label = axis_label(axes, 1)};
    const View view = {walls_of(flow), 0, 1, .value = wall_cp, .source = flow};
    return draw_wall(wing->summary.figures, &map, &view, 0, side, run);
}

static Vec3 friction_of(const void *flow, int face) { return wall_friction(flow, face); }

/* The spike at a sharp edge would set the scale. */
static double charted_cf(const void *flow, int face)
{
    const double most = greater(0.03, 20 / sqrt(((const GasFlow *)flow)->problem.viscous.reynolds));
    return clamped(wall_cf(flow, face), -most, most);
}

/* 0 is attached, and 1 separated. */
static double separation_at(const void *flow, int face) { return wall_cf(flow, face) < 0; }

static Status draw_friction_lines(const Wing *wing, const GasFlow *flow, int side, Run *run)
{
    static const char *const NAMES[] = {"attached", "separated", NULL};
    const Axes *axes = &wing->drawing.axes;
    Map map = {side > 0 ? "Skin-friction lines on the upper side"
                        : "Skin-friction lines on the lower side",
               axis_label(axes, 0), axis_label(axes, 1), .colours = NAMED_COLOURS, .names = NAMES};
    const View view = {walls_of(flow), 0, 1, .value = separation_at, friction_of, flow};
    return draw_wall(wing->summary.figures, &map, &view, 0, side, run);
}

static double cell_cp(const void *flow, int cell)
{
    return pressure_coefficient(((const GasFlow *)flow)->mach, cell_state(flow, cell));
}

static double wall_mach_of(const void *flow, int face) { return wall_mach(flow, face); }

/* With no flow, the mesh alone. */
static Status draw_wing_scene(const Wing *wing, const PolyMesh *mesh, const GasFlow *flow, Run *run)
{
    static const SceneField INVISCID[] = {{"Cp", wall_cp}, {"Mach", wall_mach_of}, {0}},
                            VISCOUS[] = {{"Cp", wall_cp},
                                         {"Cf", charted_cf},
                                         {"y+", wall_y_plus_of},
                                         {0}},
                            CELLS[] = {{"Mach", cell_mach}, {"Cp", cell_cp}, {0}};
    const Scene scene = {mesh,
                         projected_mesh(mesh),
                         0,
                         &wing->drawing.axes,
                         wing->is_half,
                         wing->root,
                         flow,
                         !flow                        ? NULL
                         : is_viscous(&flow->problem) ? VISCOUS
                                                      : INVISCID,
                         flow ? CELLS : NULL,
                         scene_polygons(&wing->summary)};
    return draw_scene(wing->summary.figures, &scene, run);
}

Status draw_wing_point(const Wing *wing, const WingPoint *solved, const json_t *point, Run *run)
{
    PHASE("drawing");
    const GasFlow *flow = &solved->flow;
    static const PageColumn PART_COLUMNS[] = {{"name", "part"}, {"cl", "CL"},
                                              {"cd", "CD"},     {"cd_friction", "CD, friction"},
                                              {"cm", "CM"},     {0}};
    const json_t *parts = json_object_get(point, "parts");
    PointTitle title;
    title_point(wing, solved, title);
    page_heading(wing->summary.figures, "Mach %g, α %g°%s%s", flow->mach, solved->alpha,
                 strchrnul(strstr(title, "alpha"), ','), flow->converged ? "" : ": not converged");
    if (json_array_size(parts) > 1) page_table(wing->summary.figures, parts, PART_COLUMNS);
    TRY(wing->surface.dim == 2 ? draw_field(wing, flow, run)
                               : draw_wing_scene(wing, flow->grids->mesh, flow, run));
    for (int side = 1; side >= -1 && wing->surface.dim == 3; side -= 2)
        TRY(draw_planform(wing, flow, side, run));
    TRY(draw_sections(wing, flow, (Chart){"Pressure on the wall", "x / c", "Cp", .y_down = true},
                      wall_cp, run));
    if (wing->surface.dim == 3) TRY(draw_span_loads(wing, flow, run));
    if (is_viscous(&flow->problem)) {
        for (int side = 1; side >= -1 && wing->surface.dim == 3; side -= 2)
            TRY(draw_friction_lines(wing, flow, side, run));
        TRY(draw_sections(wing, flow,
                          (Chart){"Skin friction, negative where the flow is separated", "x / c",
                                  .y_label = "Cf"},
                          charted_cf, run));
    }
    return chart_history(wing->summary.figures, &flow->history, flow->problem.lift,
                         flow->problem.drag, 0, run);
}

static Status draw_polar(FILE *page, const Summary *summary, Run *run)
{
    const json_t *first = json_array_get(summary->points, 0),
                 *second = json_array_get(summary->points, 1);
    if (!second) return FUDO_OK;
    if (number_at(first, "mach") == number_at(second, "mach") &&
        number_at(first, "alpha") == number_at(second, "alpha"))
        return FUDO_OK;
    const bool by_angle =
        json_equal(json_object_get(first, "mach"), json_object_get(second, "mach"));
    const char *x = by_angle ? "alpha" : "mach", *family = by_angle ? "mach" : NULL,
               *label = by_angle ? "α, degrees" : "Mach number";
    const bool has_friction =
        json_object_get(first, "cd_friction") || json_object_get(second, "cd_friction");
    static const PageColumn MAXIMA[] = {{"mach", "Mach"},
                                        {"cl_max", "CL max"},
                                        {"alpha_at_cl_max", "at α, °"},
                                        {"cl_max_is_peak", "stall was reached"},
                                        {"lift_to_drag_max", "L/D max"},
                                        {"alpha_at_lift_to_drag_max", "at α, °"},
                                        {"lift_to_drag_max_is_peak", "inside the sweep"},
                                        {0}};
    const PointChart charts[] = {{"Lift", "cl", "CL"},
                                 {has_friction ? "Drag" : "Drag, without friction", "cd", "CD"},
                                 {"Pitching moment, nose up", "cm", "CM"},
                                 {has_friction ? "Lift over drag" : NULL, "lift_to_drag", "L/D"},
                                 {0}};
    const json_t *polars = json_object_get(summary->root, "polars");
    page_heading(page, has_friction ? "Polars, of the points that converged or have means"
                                    : "Polars, of the converged points");
    if (json_array_size(polars)) page_table(page, polars, MAXIMA);
    TRY(chart_points(page, summary, charts, x, label, family, run));
    return chart_points(page, summary, (PointChart[]){{"Polar", "cl", "CL"}, {0}}, "cd", "CD",
                        family, run);
}

static Status draw_overview(FILE *page, const Summary *summary, Run *run)
{

    TRY(draw_aerodynamic_table(page, summary, run));

    return draw_polar(page, summary, run);
}

Status write_wing_report(const Case *task, Wing *wing, Run *run)
{
    static const PageColumn COLUMNS[] = {{"mach", "Mach"},
                                         {"alpha", "α, °"},
                                         {"beta", "β, °"},
                                         {"deflections", ""},
                                         {"cl", "CL"},
                                         {"cl_uncertainty", "±"},
                                         {"cd", "CD"},
                                         {"cd_uncertainty", "±"},
                                         {"cd_friction", "CD, friction"},
                                         {"cm", "CM"},
                                         {"cm_uncertainty", "±"},
                                         {"lift_to_drag", "L/D"},
                                         {"cl_swing", "CL rms"},
                                         {"separated", "separated area fraction"},
                                         {"cl_change", "ΔCL, coarser mesh"},
                                         {"cd_change", "ΔCD, coarser mesh"},
                                         {"cells", "cells"},
                                         {"iterations", "iterations"},
                                         {"converged", "converged"},
                                         {0}};
    static const Answer ANSWERS[] = {
        {"cl", "CL", NULL}, {"cd", "CD", NULL}, {"cm", "CM", NULL}, {0}};
    if (wing->settings->mesh_only && wing->surface.dim == 3 && wing->summary.draws)
        TRY(draw_wing_scene(wing, &wing->plain.mesh, NULL, run));
    if (wing->surface.dim == 3 && wing->summary.draws) {
        page_heading(wing->summary.figures, "Reference values");
        TRY(draw_references(wing, wing->summary.figures, run));
    }
    return write_report(task, &wing->summary,
                        &(Report){COLUMNS, ANSWERS, .overview = draw_overview}, run);
}
