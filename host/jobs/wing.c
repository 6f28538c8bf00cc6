/* Steady inviscid flow round a body, from its surface alone. */
#include "jobs/wing.h"

#define AT(field) offsetof(WingSettings, field)

static const Option OPTIONS[] = {
    {"mach", LIST, AT(mach), "0.3", 0.1, 3, "", "Mach number of the free stream"},
    {"alpha", LIST, AT(alpha), "0", -90, 90, "degrees", "angle of attack"},
    {"beta", NUMBER, AT(beta), "0", -90, 90, "degrees",
     "sideslip, positive for wind from starboard"},
    {"resolution", NUMBER, AT(resolution), "auto", 4, 1e6, "",
     "reference length over wall cell size; auto: 200 in 2-D, 64 in 3-D"},
    {"wake", NUMBER, AT(wake), "0", 0, 100, "reference lengths",
     "keep the cells fine this far behind the body"},
    {"symmetry", CHOICE, AT(symmetry), "auto", 0, 0, "none|y|z",
     "solve one side of the plane y = 0 or z = 0; auto: y for onera-m6, else none"},
    {"up", CHOICE, AT(up_choice), "auto", 0, 0, "y|z",
     "the axis that points up; auto: z, but y in 2-D and with --symmetry z"},
    {"ref-area", NUMBER, AT(ref_area), "auto", 1e-30, 1e30, "m2",
     "auto: the planform area of the part solved, or the chord in 2-D"},
    {"ref-length", NUMBER, AT(ref_length), "auto", 1e-15, 1e15, "m",
     "auto: the mean aerodynamic chord"},
    {"ref-point", POINT, AT(ref_point), "auto", -1e15, 1e15, "X,Y[,Z]",
     "centre of moments; auto: the quarter point of that chord"},
    {"sections", LIST, AT(sections), "none", -1, 1, "",
     "fractions of the semispan at which to cut Cp"},
    {"limiter", CHOICE, AT(limiter), "venkatakrishnan", 0, 0, "venkatakrishnan|barth-jespersen",
     "of the gradients"},
    {"max-iterations", INTEGER, AT(max_iterations), "2000", 1, 1e8, "", "for each point"},
    {"mesh-only", SWITCH, AT(mesh_only), "false", 0, 0, "",
     "write the mesh and its quality, and solve nothing"},
    {0},
};

/* At the peak of a run in single precision, with some to spare. */
static const double BYTES_PER_CELL = 1400;

static EulerCase point_case(const Wing *wing, double mach, double alpha)
{
    const WingSettings *settings = wing->settings;
    const Vec3 aft = axis_vector(0), up = axis_vector(wing->up), starboard = cross(up, aft);
    const double a = radians(alpha), b = radians(settings->beta);
    const Vec3 level = moved(scaled(aft, cos(a)), up, sin(a));
    return (EulerCase){.mach = mach,
                       .drag = moved(scaled(level, cos(b)), starboard, -sin(b)),
                       .lift = cross(level, starboard),
                       .pitch = starboard,
                       .area = settings->ref_area,
                       .limiter = settings->limiter,
                       .most_iterations = settings->max_iterations};
}

/* What the body's tail sweeps as the wind carries it downstream, at any of the angles. */
static Box wake_of(const Wing *wing)
{
    const WingSettings *settings = wing->settings;
    const double length = settings->wake * settings->ref_length;
    Box tail = surface_bounds(&wing->surface), wake = empty_box();
    if (length == 0) return (Box){0};
    tail.low.x = tail.high.x - settings->ref_length / 2;
    for (int d = 1; d < wing->surface.dim; ++d) {
        tail.low.at[d] -= settings->ref_length / 4;
        tail.high.at[d] += settings->ref_length / 4;
    }
    for (int a = 0; a < settings->alpha.count; ++a) {
        const Vec3 drift = scaled(point_case(wing, 0, settings->alpha.at[a]).drag, length);
        wake = box_with(box_with(wake, plus(tail.low, drift)), plus(tail.high, drift));
    }
    return box_with(box_with(wake, tail.low), tail.high);
}

static Status make_mesh(Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    const double start = clock_seconds();
    const double bytes = BYTES_PER_CELL * (settings->common.precision == DOUBLE ? 1.6 : 1);
    const FreeAir air = {settings->ref_length, settings->resolution,
                         settings->symmetry ? settings->symmetry : NO_AXIS,
                         lesser(memory_available() / bytes, MOST_CELLS), wake_of(wing)};
    MeshQuality quality;
    TRY(free_air_mesh(&wing->surface, &air, &wing->mesh, &quality, run));
    wing->summary.mesh_seconds = clock_seconds() - start;
    run_say(run, FUDO_NOTE, "Mesh: %d cells and %d wall faces at resolution %g (%.2f s)",
            wing->mesh.cell_count, quality.wall_faces, settings->resolution,
            wing->summary.mesh_seconds);
    return summary_set(&wing->summary, "mesh",
                       mesh_facts(&wing->mesh, &quality, settings->resolution), run);
}

static Status solve_point(Wing *wing, double mach, double alpha, Run *run)
{
    const EulerCase problem = point_case(wing, mach, alpha);
    const double start = clock_seconds();
    EulerFlow flow;
    Status status = solve_euler(&wing->summary.device, &wing->grids, &problem, &flow, run);
    wing->summary.solve_seconds += clock_seconds() - start;
    if (status == FUDO_OK) status = write_wing_point(wing, alpha, &flow, run);
    arena_free(&flow.arena);
    return status;
}

static Status solve_points(Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    const double start = clock_seconds();
    const GridUnits units = {wing->ref_point, settings->ref_length,
                             wing->summary.device.backend->real_size};
    TRY(grids_build(&wing->mesh, units, BY_FAMILY, &wing->grids, run));
    wing->summary.solve_seconds = clock_seconds() - start;
    for (int m = 0; m < settings->mach.count; ++m)
        for (int a = 0; a < settings->alpha.count; ++a)
            TRY(solve_point(wing, settings->mach.at[m], settings->alpha.at[a], run));
    return write_wing_polar(wing, run);
}

static Status run_steps(Case *task, Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    TRY(summary_start(task, &wing->summary, run));
    TRY(load_wing(task, wing, run));
    TRY(summary_set_reference(&wing->summary, settings->ref_area, settings->ref_length,
                              wing->ref_point, run));
    TRY(make_mesh(wing, run));
    TRY(doubt_shape(wing, run));
    TRY(summary_open_folder(task, &wing->summary, run));
    TRY(settings->mesh_only ? write_wing_mesh(wing, run) : solve_points(wing, run));
    TRY(write_wing_report(task, wing, run));
    return summary_finish(&wing->summary, run);
}

static Status run_wing(Case *task, Run *run)
{
    Wing wing = {.settings = task->settings};
    const Status status = run_steps(task, &wing, run);
    arena_free(&wing.grids.arena);
    arena_free(&wing.mesh.arena);
    arena_free(&wing.surface.arena);
    summary_free(&wing.summary);
    return status;
}

const Job WING_JOB = {
    .name = "wing",
    .summary = "Inviscid flow round an airfoil or a wing, from Mach 0.1 to 3",
    .input_key = "shapes",
    .input_usage = "SHAPE...",
    .input_help =
        "A SHAPE is an STL file, an outline (Selig, Lednicer or x,y), nacaXXXX or onera-m6.",
    .options = OPTIONS,
    .settings_size = sizeof(WingSettings),
    .is_built_in = is_built_in_wing,
    .run = run_wing,
};
