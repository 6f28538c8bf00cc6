/* Steady inviscid flow round a body, from its surface alone. */
#include "jobs/wing.h"

#include "solve/adapt.h"

/* At the peak of a run in single precision, with some to spare. */
static const double BYTES_PER_CELL = 1400;

static EulerCase point_case(const Wing *wing, double mach, double alpha)
{
    const WingSettings *settings = wing->settings;
    const Vec3 aft = axis_vector(0), up = axis_vector(up_axis(wing)), starboard = cross(up, aft);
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

static void free_stage(Stage *stage)
{
    arena_free(&stage->flow.arena);
    arena_free(&stage->grids.arena);
    arena_free(&stage->mesh.arena);
    *stage = (Stage){0};
}

/* Adapted to `flow`, unless that is NULL. */
static Status make_mesh(Wing *wing, double resolution, const EulerFlow *flow, Stage *stage,
                        Run *run)
{
    SCRATCH(scratch);
    const WingSettings *settings = wing->settings;
    const double start = clock_seconds();
    const double bytes = BYTES_PER_CELL * (settings->common.precision == DOUBLE ? 1.6 : 1);
    FreeAir air = {settings->ref_length,
                   resolution,
                   wing->drawing.mirror_axis ? wing->drawing.mirror_axis : NO_AXIS,
                   lesser(memory_available() / bytes, MOST_CELLS),
                   wake_of(wing),
                   .is_immersed = settings->wall == IMMERSED};
    Wish *wishes = NULL;
    Leak leak;
    if (flow) TRY(wishes_of_flow(flow, &wishes, &air.wish_count, &scratch, run));
    air.wishes = wishes;
    TRY(free_air_mesh(&wing->surface, &air, &stage->mesh, &stage->quality, &leak, run));
    wing->summary.mesh_seconds += clock_seconds() - start;
    return doubt_leak(&wing->drawing, &leak, stage->quality.wall_area, settings->mesh_only, run);
}

static Status record_mesh(Wing *wing, const Stage *stage, Run *run)
{
    return summary_set(&wing->summary, "mesh",
                       mesh_facts(&stage->mesh, &stage->quality, wing->settings->resolution), run);
}

static Status prepare_meshes(Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    Stage *plain = &wing->plain;
    if (settings->drawing.mesh)
        plain->quality = mesh_quality(&plain->mesh);
    else
        TRY(make_mesh(wing, settings->resolution, NULL, plain, run));
    run_say(run, FUDO_NOTE, "Mesh: %d cells and %d wall faces (%.2f s)", plain->mesh.cell_count,
            plain->quality.wall_faces, wing->summary.mesh_seconds);
    if (settings->estimates_error && !settings->adapt && !settings->mesh_only)
        TRY(make_mesh(wing, settings->resolution / 2, NULL, &wing->coarse, run));
    return record_mesh(wing, plain, run);
}

/* Starts from the flow on another mesh, if there is one and it converged. */
static Status solve_stage(Wing *wing, EulerCase problem, const Stage *before, Stage *stage,
                          Run *run)
{
    const double start = clock_seconds();
    const GridUnits units = {wing->ref_point, wing->settings->ref_length,
                             wing->summary.device.backend->real_size};
    if (!stage->grids.count) TRY(grids_build(&stage->mesh, units, BY_FAMILY, &stage->grids, run));
    arena_free(&stage->flow.arena);
    problem.start = before && before->flow.converged ? &before->flow : NULL;
    TRY(solve_euler(&wing->summary.device, &stage->grids, &problem, &stage->flow, run));
    wing->summary.solve_seconds += clock_seconds() - start;
    return FUDO_OK;
}

static Status solve_point(Wing *wing, double mach, double alpha, Run *run)
{
    const WingSettings *settings = wing->settings;
    const EulerCase problem = point_case(wing, mach, alpha);
    Stage *before = wing->coarse.mesh.cell_count ? &wing->coarse : NULL, *stage = &wing->plain;
    if (before) TRY(solve_stage(wing, problem, NULL, before, run));
    TRY(solve_stage(wing, problem, before, stage, run));
    for (int pass = 0; pass < settings->adapt && stage->flow.converged; ++pass) {
        const EulerRecord *last = last_record(&stage->flow);
        run_say(run, FUDO_RESULT, "  on %d cells: CL %.5f  CD %.5f", stage->mesh.cell_count,
                last->cl, last->cd);
        before = stage, stage = &wing->adapted[pass % 2];
        free_stage(stage);
        TRY(make_mesh(wing, settings->resolution, &before->flow, stage, run));
        TRY(solve_stage(wing, problem, before, stage, run));
    }
    TRY(record_mesh(wing, stage, run));
    return write_wing_point(wing, alpha, &stage->flow, before ? &before->flow : NULL, run);
}

static Status solve_points(Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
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
                              &settings->ref_point, run));
    TRY(prepare_meshes(wing, run));
    TRY(doubt_shape(wing, run));
    TRY(summary_open_folder(task, &wing->summary, run));
    TRY(settings->mesh_only ? write_wing_mesh(task, wing, run) : solve_points(wing, run));
    TRY(write_wing_report(task, wing, run));
    return summary_finish(&wing->summary, run);
}

static Status run_wing(Case *task, Run *run)
{
    Wing wing = {.settings = task->settings};
    const Status status = run_steps(task, &wing, run);
    Stage *const stages[] = {&wing.plain, &wing.coarse, &wing.adapted[0], &wing.adapted[1]};
    for (int s = 0; s < COUNT_OF(stages); ++s) free_stage(stages[s]);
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
        "A SHAPE is an STL or OBJ file (or its .gz), outlines (Selig, Lednicer or x,y), nacaXXXX,\n"
        "onera-m6 or wing-body. With --mesh, give none.",
    .options = WING_OPTIONS,
    .settings_size = sizeof(WingSettings),
    .is_built_in = is_built_in_wing,
    .run = run_wing,
};
