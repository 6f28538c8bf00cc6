/* The files of a wing job. */
#include "io/cgns_file.h"
#include "io/csv.h"
#include "jobs/wing.h"
#include "mesh/wall_trace.h"

/* Euler's coefficients depend on the Mach number alone. The fields are given for air at sea level
 * in the International Standard Atmosphere. */
#define AIR_PRESSURE 101325.0  /* Pa */
#define AIR_DENSITY 1.225      /* kg / m^3 */
#define AIR_TEMPERATURE 288.15 /* K */
#define AIR_SOUND sqrt(HEAT_RATIO *AIR_PRESSURE / AIR_DENSITY)

/* Defines a Field's function from an expression in the free stream's `mach` and the `state`. */
#define DEFINE_FIELD(name, state_of, expression)                                                   \
    static double name(const void *source, int index)                                              \
    {                                                                                              \
        __attribute__((unused)) const double mach = ((const EulerFlow *)source)->mach;             \
        const GasState state = state_of(source, index);                                            \
        return expression;                                                                         \
    }

DEFINE_FIELD(cell_density, cell_state, density(mach, state) * AIR_DENSITY)
DEFINE_FIELD(cell_pressure, cell_state, (1 + HEAT_RATIO * state.pressure) * AIR_PRESSURE)
DEFINE_FIELD(cell_mach, cell_state, local_mach(mach, state))
DEFINE_FIELD(cell_cp, cell_state, pressure_coefficient(mach, state))
DEFINE_FIELD(cell_u, cell_state, state.velocity.x *AIR_SOUND)
DEFINE_FIELD(cell_v, cell_state, state.velocity.y *AIR_SOUND)
DEFINE_FIELD(cell_w, cell_state, state.velocity.z *AIR_SOUND)
DEFINE_FIELD(wall_pressure, wall_state, (1 + HEAT_RATIO * state.pressure) * AIR_PRESSURE)
DEFINE_FIELD(wall_mach, wall_state, local_mach(mach, state))
DEFINE_FIELD(wall_cp, wall_state, pressure_coefficient(mach, state))

static Status write_fields(const Wing *wing, const EulerFlow *flow, const char *name, Run *run)
{
    const Field cell_fields[] = {{"Density", DENSITY, cell_density},
                                 {"Pressure", PRESSURE, cell_pressure},
                                 {"Mach", RATIO, cell_mach},
                                 {"CoefPressure", RATIO, cell_cp},
                                 {"VelocityX", VELOCITY, cell_u},
                                 {"VelocityY", VELOCITY, cell_v},
                                 {wing->mesh.dim == 3 ? "VelocityZ" : NULL, VELOCITY, cell_w},
                                 {0}};
    const Field wall_fields[] = {{"Pressure", PRESSURE, wall_pressure},
                                 {"Mach", RATIO, wall_mach},
                                 {"CoefPressure", RATIO, wall_cp},
                                 {0}};
    const NamedValue reference[] = {{"Mach", RATIO, flow->mach},
                                    {"Density", DENSITY, AIR_DENSITY},
                                    {"Pressure", PRESSURE, AIR_PRESSURE},
                                    {"Temperature", TEMPERATURE, AIR_TEMPERATURE},
                                    {"VelocitySound", VELOCITY, AIR_SOUND},
                                    {"VelocityMagnitude", VELOCITY, flow->mach * AIR_SOUND},
                                    {"LengthReference", LENGTH, wing->settings->ref_length},
                                    {0}};
    const PolyResults results = {&wing->mesh, flow, cell_fields, wall_fields,
                                 .reference = reference};
    return cgns_write_poly(wing->summary.folder, name, &results, run);
}

Status write_wing_mesh(Wing *wing, Run *run)
{
    const PolyResults results = {.mesh = &wing->mesh};
    TRY(cgns_write_poly(wing->summary.folder, "mesh.cgns", &results, run));
    NEED(!json_object_set_new(json_object_get(wing->summary.root, "mesh"), "cgns",
                              json_string("mesh.cgns")));
    return FUDO_OK;
}

static Status write_wall(const Wing *wing, const EulerFlow *flow, const char *name, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = &wing->mesh;
    WallTrace trace = {0};
    Output csv;
    if (mesh->dim == 2) TRY(trace_wall(mesh, 2, 0, &trace, &scratch, run));
    TRY(csv_open(&csv, wing->summary.folder, name, mesh->dim == 2 ? "x,y,cp,mach" : "x,y,z,cp,mach",
                 run));
    for (int i = 0; i < trace.count; ++i) {
        const int face = trace.pieces[i].face;
        const Vec3 at = mesh->face_centre[face];
        CSV_ROW(&csv, at.x, at.y, wall_cp(flow, face), wall_mach(flow, face));
    }
    for (int face = mesh->inner_count; face < mesh->face_count && mesh->dim == 3; ++face) {
        const Vec3 at = mesh->face_centre[face];
        if (is_wall(mesh, face) && !is_collapsed(mesh, face))
            CSV_ROW(&csv, at.x, at.y, at.z, wall_cp(flow, face), wall_mach(flow, face));
    }
    return output_close(&csv, run);
}

static Status add_section(const Wing *wing, const EulerFlow *flow, double fraction, Output *csv,
                          Run *run)
{
    SCRATCH(scratch);
    WallTrace trace;
    TRY(cut_wing(wing, fraction, &trace, &scratch, run));
    if (!trace.count && !json_array_size(wing->summary.points))
        run_say(run, FUDO_WARNING, "--sections: the cut at %g of the semispan meets no wall",
                fraction);
    for (const TracePiece *piece = trace.pieces; piece < trace.pieces + trace.count; ++piece) {
        const Vec3 at = between(piece->from, piece->to, 0.5);
        CSV_ROW(csv, fraction, at.x, at.y, at.z, chord_fraction(&trace, piece),
                wall_cp(flow, piece->face));
    }
    return FUDO_OK;
}

static Status write_sections(const Wing *wing, const EulerFlow *flow, const char *name, Run *run)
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

static Status write_history(const Wing *wing, const EulerFlow *flow, const char *name, Run *run)
{
    Output csv;
    TRY(csv_open(&csv, wing->summary.folder, name, "iteration,residual,cfl,cl,cd,cm", run));
    for (const EulerRecord *at = flow->history; at <= last_record(flow); ++at)
        CSV_ROW(&csv, at->iteration, at->residual, at->cfl, at->cl, at->cd, at->cm);
    return output_close(&csv, run);
}

Status write_wing_point(Wing *wing, double alpha, const EulerFlow *flow, Run *run)
{
    SCRATCH(scratch);
    const WingSettings *settings = wing->settings;
    const EulerRecord *last = last_record(flow);
    run_say(run, FUDO_RESULT, "Mach %g, alpha %g: CL %.5f  CD %.5f  CM %.5f  (%s %d iterations)",
            flow->mach, alpha, last->cl, last->cd, last->cm,
            flow->converged ? "converged in" : "NOT CONVERGED after", flow->iterations);
    doubt_flow(flow, alpha, run);

    const char *tag = "", *cgns, *wall, *history, *sections = NULL;
    if (settings->mach.count * settings->alpha.count > 1)
        NEED(tag = arena_print(&scratch, "_m%.12g_a%.12g", flow->mach, alpha));
    NEED(cgns = arena_print(&scratch, "flow%s.cgns", tag));
    NEED(wall = arena_print(&scratch, "wall%s.csv", tag));
    NEED(history = arena_print(&scratch, "history%s.csv", tag));
    if (settings->sections.count) NEED(sections = arena_print(&scratch, "sections%s.csv", tag));
    TRY(write_fields(wing, flow, cgns, run));
    TRY(write_wall(wing, flow, wall, run));
    TRY(write_history(wing, flow, history, run));
    if (sections) TRY(write_sections(wing, flow, sections, run));

    TRY(draw_wing_point(wing, alpha, flow, run));

    const Vec3 force = last->force, moment = last->moment;
    return summary_add_point(&wing->summary,
                             json_pack("{sf sf sf sf sf sf s[fff] s[fff] sb si sf ss ss ss ss*}",
                                       "mach", flow->mach, "alpha", alpha, "beta", settings->beta,
                                       "cl", last->cl, "cd", last->cd, "cm", last->cm, "force",
                                       force.x, force.y, force.z, "moment", moment.x, moment.y,
                                       moment.z, "converged", flow->converged, "iterations",
                                       flow->iterations, "residual", last->residual, "cgns", cgns,
                                       "csv", wall, "history", history, "sections", sections),
                             run);
}

Status write_wing_polar(const Wing *wing, Run *run)
{
    static const char *const KEYS[] = {"mach", "alpha", "beta",      "cl",
                                       "cd",   "cm",    "converged", NULL};
    return summary_write_table(&wing->summary, "polar.csv", KEYS, run);
}
