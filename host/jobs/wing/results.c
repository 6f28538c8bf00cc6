/* The files of a wing job. */
#include "analysis/forces.h"
#include "io/shapes/shape_file.h"
#include "jobs/wing/wing.h"
#include "run/point_fields.h"
#include "run/report_file.h"

/* A flow, and its free stream in SI. */
typedef struct {
    const GasFlow *flow;
    double pressure, density, sound;
} Source;

/* Defines a Field's function from an expression in the `source`, its `mach` and the `state`. */
#define DEFINE_FIELD(name, state_of, expression)                                                   \
    static double name(const void *untyped, int index)                                             \
    {                                                                                              \
        const Source *source = untyped;                                                            \
        __attribute__((unused)) const double mach = source->flow->mach;                            \
        const GasState state = state_of(source->flow, index);                                      \
        return expression;                                                                         \
    }

DEFINE_FIELD(cell_density, cell_state, density(mach, state) * source->density)
DEFINE_FIELD(cell_pressure, cell_state, (1 + HEAT_RATIO * state.pressure) * source->pressure)
DEFINE_FIELD(cell_mach_number, cell_state, local_mach(mach, state))
DEFINE_FIELD(cell_cp, cell_state, pressure_coefficient(mach, state))
DEFINE_FIELD(wall_pressure, wall_state, (1 + HEAT_RATIO * state.pressure) * source->pressure)
DEFINE_FIELD(wall_mach, wall_state, local_mach(mach, state))
DEFINE_FIELD(wall_coefficient, wall_state, pressure_coefficient(mach, state))

static Vec3 cell_velocity(const void *untyped, int cell)
{
    const Source *source = untyped;
    return scaled(cell_state(source->flow, cell).velocity, source->sound);
}

static Status write_fields(Wing *wing, const GasFlow *flow, const char *name, Run *run)
{
    /* A perfect gas, from the standard atmosphere at sea level. */
    const double pressure = wing->settings->pressure, temperature = wing->settings->temperature;
    const double rho = 1.225 * (pressure / 101325) * (288.15 / temperature);
    const Source source = {flow, pressure, rho, sqrt(HEAT_RATIO * pressure / rho)};
    const Field cell_fields[] = {{"Density", DENSITY, .value = cell_density},
                                 {"Pressure", PRESSURE, .value = cell_pressure},
                                 {"Mach", RATIO, .value = cell_mach_number},
                                 {"CoefPressure", RATIO, .value = cell_cp},
                                 {"Velocity", VELOCITY, .vector = cell_velocity},
                                 {0}};
    const Field wall_fields[] = {{"Pressure", PRESSURE, .value = wall_pressure},
                                 {"Mach", RATIO, .value = wall_mach},
                                 {"CoefPressure", RATIO, .value = wall_coefficient},
                                 {0}};
    const NamedValue reference[] = {{"Mach", RATIO, flow->mach},
                                    {"Density", DENSITY, rho},
                                    {"Pressure", PRESSURE, pressure},
                                    {"Temperature", TEMPERATURE, temperature},
                                    {"VelocitySound", VELOCITY, source.sound},
                                    {"VelocityMagnitude", VELOCITY, flow->mach * source.sound},
                                    {"LengthReference", LENGTH, wing->settings->ref_length},
                                    {0}};
    const PolyResults results = {flow->grids->mesh, &source,   cell_fields,
                                 wall_fields,       reference, .axes = &wing->drawing.axes};
    return add_flow(&wing->summary, name, &results, run);
}

/* So that other programs can be given the same shape. */
static Status save_built_in(const char *name, const char *folder, Run *run)
{
    Surface surface = {0};
    Status status = add_built_in_wing(name, &surface, run);
    for (int p = 0; p < surface.part_count && surface.count && status == FUDO_OK; ++p)
        status = write_stl(&surface, p, folder, run);
    arena_free(&surface.arena);
    return status;
}

Status write_wing_mesh(const Case *task, Wing *wing, Run *run)
{
    const PolyResults results = {&wing->plain.mesh, .axes = &wing->drawing.axes};
    TRY(cgns_write_poly(wing->summary.folder, "mesh.cgns", &results, run));
    TRY(summary_set_mesh_file(&wing->summary, "mesh.cgns", run));
    for (int i = 0; i < task->input_count; ++i)
        TRY(save_built_in(task->inputs[i], wing->summary.folder, run));
    return FUDO_OK;
}

static Status write_wall(Wing *wing, const GasFlow *flow, const char *name, Run *run)
{

    SCRATCH(scratch);
    const PolyMesh *mesh = walls_of(flow);
    const Axes *axes = &wing->drawing.axes;
    WallTrace trace = {0};
    int *part_of; /* by patch: its place among the point's parts */
    Columns wall;
    ALLOCATE(&scratch, part_of, mesh->patch_count + 1);
    for (int p = 0; p < mesh->patch_count; ++p)
        part_of[p + 1] = part_of[p] + (mesh->patches[p].part != NULL);
    if (mesh->dim == 2) TRY(trace_wall(mesh, 2, 0, &trace, &scratch, run));
    TRY(columns_create(&wall,
                       mesh->dim == 2 ? "x,y,cp,mach,part," WALL_METRICS_2D
                                      : "x,y,z,cp,mach,part," WALL_METRICS_3D,
                       mesh->face_count - mesh->inner_count, &scratch, run));
    for (int i = 0; i < (mesh->dim == 2 ? trace.count : mesh->face_count - mesh->inner_count);
         ++i) {
        const int face = mesh->dim == 2 ? trace.pieces[i].face : mesh->inner_count + i;
        if (mesh->dim == 3 && (!is_wall(mesh, face) || is_collapsed(mesh, face))) continue;
        const Vec3 at = to_drawing(axes, mesh->face_centre[face]);
        const double cp = wall_cp(flow, face),
                     mach = local_mach(flow->mach, wall_state(flow, face)),
                     part = part_of[on_patch(mesh->sides[face].right)];
        add_wall_row(&wall,
                     mesh->dim == 2 ? (double[]){at.x, at.y, cp, mach, part}
                                    : (double[]){at.x, at.y, at.z, cp, mach, part},
                     mesh, axes, face);
    }
    return add_columns(&wing->summary, name, &wall, run);
}

static Status add_section(const Wing *wing, const GasFlow *flow, double fraction, Output *csv,
                          Run *run)
{
    SCRATCH(scratch);
    WallTrace trace;
    TRY(cut_wing(wing, flow->grids->mesh, fraction, &trace, &scratch, run));
    if (!trace.count)
        run_say(run, FUDO_WARNING, "--sections: the cut at %g of the semispan meets no wall",
                fraction);
    for (const TracePiece *piece = trace.pieces; piece < trace.pieces + trace.count; ++piece) {
        const Vec3 at = to_drawing(&wing->drawing.axes, between(piece->from, piece->to, 0.5));
        CSV_ROW(csv, fraction, at.x, at.y, at.z, chord_fraction(&trace, piece),
                wall_cp(flow, piece->face));
    }
    return FUDO_OK;
}

static Status write_sections(Wing *wing, const GasFlow *flow, const char *name, Run *run)
{
    const List *sections = &wing->settings->sections;
    Output csv;
    TRY(csv_open(&csv, wing->summary.folder, name, "span_fraction,x,y,z,x_over_c,cp", run));
    for (int i = 0; i < sections->count; ++i) {
        const Status status = add_section(wing, flow, sections->at[i], &csv, run);
        if (status != FUDO_OK) output_discard(&csv);
        TRY(status);
    }
    return output_close(&csv, run);
}

static Status write_history(Wing *wing, const GasFlow *flow, const char *name, Run *run)
{
    Output csv;
    TRY(csv_open(&csv, wing->summary.folder, name, "iteration,residual,cfl,cl,cd,cm", run));
    for (const HistoryRow *at = flow->history.rows; at <= last_row(&flow->history); ++at) {
        const Coefficients then = in_wind_axes(&flow->problem, at->force, at->moment);
        CSV_ROW(&csv, at->iteration, at->residual, at->cfl, then.cl, then.cd, then.cm);
    }
    return output_close(&csv, run);
}

static Status write_files(Wing *wing, const WingPoint *solved, json_t *point, Run *run)
{
    static const struct {
        const char *key, *stem, *suffix;
        Status (*write)(Wing *wing, const GasFlow *flow, const char *name, Run *run);
    } FILES[] = {{"cgns", "flow", "cgns", write_fields},
                 {"csv", "wall", "csv", write_wall},
                 {"history", "history", "csv", write_history},
                 {"sections", "sections", "csv", write_sections}};
    SCRATCH(scratch);
    const WingSettings *settings = wing->settings;
    const char *tag = "", *name;
    const bool is_trimmed = !isnan(solved->target_cl);
    if (wing_point_count(settings) > 1)
        NEED(tag = arena_print(&scratch, "_m%.12g_%s%.12g", solved->mach, is_trimmed ? "cl" : "a",
                               is_trimmed ? solved->target_cl : solved->alpha));
    for (int f = 0; f < COUNT_OF(FILES) - !settings->sections.count; ++f) {
        NEED(name = arena_print(&scratch, "%s%s.%s", FILES[f].stem, tag, FILES[f].suffix));
        TRY(FILES[f].write(wing, &solved->flow, name, run));
        NEED(!json_object_set_new(point, FILES[f].key, json_string(name)));
    }
    return FUDO_OK;
}

static json_t *coefficients(const Wing *wing, const GasFlow *flow, Load load)
{
    const Coefficients of = in_wind_axes(&flow->problem, load.force, load.moment);
    const Vec3 force = to_drawing(&wing->drawing.axes, load.force),
               moment = to_drawing(&wing->drawing.axes, load.moment);
    return json_pack("{sf sf sf s[fff] s[fff]}", "cl", of.cl, "cd", of.cd, "cm", of.cm, "force",
                     force.x, force.y, force.z, "moment", moment.x, moment.y, moment.z);
}

static WallStress wall_stress(const void *flow, int face)
{
    return (WallStress){wall_cp(flow, face), wall_friction(flow, face)};
}

static Status add_parts(const Wing *wing, const GasFlow *flow, json_t *point, Run *run)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const Wall wall = {walls_of(flow),     flow,
                       wall_stress,        wing->ref_point,
                       flow->problem.area, wing->settings->ref_length};
    for (const Patch *patch = mesh->patches; patch < mesh->patches + mesh->patch_count; ++patch) {
        if (!patch->part) continue;
        const WallLoads loads = integrate_loads(&wall, patch->first, patch->first + patch->count);
        json_t *part;
        TRY(add_part(point, patch, &part, run));
        NEED(!json_object_update_new(part, coefficients(wing, flow, loads.pressure)));
    }
    return FUDO_OK;
}

Status write_wing_point(Wing *wing, const WingPoint *solved, Run *run)
{
    const GasFlow *flow = &solved->flow;
    const double alpha = solved->alpha;
    const HistoryRow *last = last_row(&flow->history);
    const Coefficients of = last_coefficients(flow);
    run_say(run, FUDO_RESULT, "Mach %g, alpha %g: CL %.5f  CD %.5f  CM %.5f  (%s %d iterations)",
            flow->mach, alpha, of.cl, of.cd, of.cm,
            flow->converged ? "converged in" : "NOT CONVERGED after", flow->iterations);
    TRY(warn_of_flow(wing, solved, run));
    json_t *point =
        json_pack("{sf sf so* sf sb si sf si}", "mach", flow->mach, "alpha", alpha, "target_cl",
                  real_if(true, solved->target_cl), "beta", wing->settings->beta, "converged",
                  flow->converged, "iterations", flow->iterations, "residual", last->residual,
                  "cells", flow->grids->mesh->cell_count);
    TRY(summary_add_point(&wing->summary, point, run));
    NEED(!json_object_update_new(point,
                                 coefficients(wing, flow, (Load){last->force, last->moment})));
    TRY(add_coarser(point, &solved->coarser, run));
    TRY(add_parts(wing, flow, point, run));
    TRY(write_files(wing, solved, point, run));
    return is_point_drawn(&wing->summary) ? draw_wing_point(wing, flow, point, run) : FUDO_OK;
}

Status write_wing_polar(const Wing *wing, Run *run)
{
    static const char *const KEYS[] = {"mach", "alpha", "beta",      "cl",
                                       "cd",   "cm",    "converged", NULL};
    TRY(summary_write_parts(&wing->summary, run));
    return summary_write_table(&wing->summary, "polar.csv", KEYS, run);
}
