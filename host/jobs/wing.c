/* Steady inviscid flow round a body, from its surface alone. */
#include "jobs/wing.h"

#include "solve/adapt.h"

/* At the peak of a run in single precision, with some to spare. */
static const double BYTES_PER_CELL = 1400;

/* A mesh coarser than this, by dimension, gives no useful first guess. */
static const double LEAST_RESOLUTION[] = {[2] = 40, [3] = 12};
static const double GUESS_TOLERANCE = 0.02;
enum { MOST_GUESS_ITERATIONS = 40 };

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
                       .most_iterations = settings->max_iterations,
                       .tolerance = settings->tolerance};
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

static FreeAir air_of(const Wing *wing)
{
    const WingSettings *settings = wing->settings;
    const double bytes = BYTES_PER_CELL * (settings->common.precision == DOUBLE ? 1.6 : 1);
    return (FreeAir){settings->ref_length,
                     settings->resolution,
                     wing->drawing.mirror_axis ? wing->drawing.mirror_axis : NO_AXIS,
                     lesser(memory_available() / bytes, MOST_CELLS),
                     wake_of(wing),
                     .is_immersed = settings->wall == IMMERSED};
}

/* Adapted to `flow`, unless that is NULL. */
static Status make_mesh(Wing *wing, int halvings, const EulerFlow *flow, Stage *stage, Run *run)
{
    SCRATCH(scratch);
    const double start = clock_seconds();
    FreeAir air = air_of(wing);
    Wish *wishes = NULL;
    Leak leak;
    if (!wing->sized.tree.count)
        TRY(free_air_sizes(&wing->surface, &air, &wing->sized, &wing->surface.arena, run));
    if (flow) TRY(wishes_of_flow(flow, &wishes, &air.wish_count, &scratch, run));
    air.wishes = wishes, air.halvings = halvings;
    TRY(free_air_mesh(&wing->surface, &wing->sized, &air, &stage->mesh, &stage->quality, &leak,
                      run));
    wing->summary.mesh_seconds += clock_seconds() - start;
    return doubt_leak(&wing->drawing, &leak, stage->quality.wall_area, wing->settings->mesh_only,
                      run);
}

static Status record_mesh(Wing *wing, const Stage *stage, Run *run)
{
    return summary_set(&wing->summary, "mesh",
                       mesh_facts(&stage->mesh, &stage->quality, wing->settings->resolution), run);
}

static Status prepare_mesh(Wing *wing, Run *run)
{
    Stage *plain = &wing->plain;
    if (wing->settings->drawing.mesh)
        plain->quality = mesh_quality(&plain->mesh);
    else
        TRY(make_mesh(wing, 0, NULL, plain, run));
    run_say(run, FUDO_NOTE, "Mesh: %d cells and %d wall faces (%.2f s)", plain->mesh.cell_count,
            plain->quality.wall_faces, wing->summary.mesh_seconds);
    return record_mesh(wing, plain, run);
}

static Status lay_out(Wing *wing, Stage *stage, Run *run)
{
    const double start = clock_seconds();
    const GridUnits units = {wing->ref_point, wing->settings->ref_length,
                             wing->summary.device.backend->real_size};
    if (!stage->grids.count) TRY(grids_build(&stage->mesh, units, BY_FAMILY, &stage->grids, run));
    poly_mesh_shed(&stage->mesh);
    wing->summary.solve_seconds += clock_seconds() - start;
    return FUDO_OK;
}

/* Starts from the flow of the stage before, if there is one, and frees that unless it is kept. */
static Status solve_stage(Wing *wing, const EulerCase *problem, Stage *before, bool keeps,
                          Stage *stage, Run *run)
{
    TRY(lay_out(wing, stage, run));
    const double start = clock_seconds();
    const bool is_sound =
        before && (before->flow.converged || last_record(&before->flow)->residual < 0.01);
    arena_free(&stage->flow.arena);
    TRY(start_euler(&stage->grids, problem, is_sound ? &before->flow : NULL, &stage->flow, run));
    if (before && !keeps) free_stage(before);
    TRY(solve_euler(&wing->summary.device, &stage->flow, run));
    wing->summary.solve_seconds += clock_seconds() - start;
    return poly_mesh_restore(&stage->mesh, wing->settings->adapt > 0, run);
}

static Weighing weighing_of(const Stage *stage)
{
    const EulerRecord *last = last_record(&stage->flow);
    return (Weighing){
        stage->mesh.cell_count, {last->cl, last->cd, last->cm}, stage->flow.converged};
}

/* Solves roughly on coarser meshes in turn. Sets `finest` to the last of them, or to NULL. */
static Status guess_flow(Wing *wing, const EulerCase *problem, bool keeps, Stage **finest, Run *run)
{
    const WingSettings *settings = wing->settings;
    const double room = settings->drawing.mesh
                            ? 0
                            : log2(settings->resolution / LEAST_RESOLUTION[wing->surface.dim]);
    *finest = NULL;
    for (int halvings = (int)clamped(room, settings->estimates_error, MOST_HALVINGS); halvings > 0;
         --halvings) {
        Stage *stage = &wing->coarse[halvings - 1];
        EulerCase rough = *problem;
        const bool is_weighed = halvings == 1 && settings->estimates_error;
        if (!is_weighed)
            rough.tolerance = GUESS_TOLERANCE, rough.most_iterations = MOST_GUESS_ITERATIONS;
        Run *unheard = is_weighed
                           ? run
                           : &(Run){.phases = run->phases}; /* a guess that fails is only no help */
        Status status =
            stage->mesh.cell_count ? FUDO_OK : make_mesh(wing, halvings, NULL, stage, unheard);
        if (status == FUDO_OK) status = solve_stage(wing, &rough, *finest, keeps, stage, unheard);
        if (is_weighed) TRY(status);
        if (status != FUDO_OK) free_stage(stage);
        *finest = status == FUDO_OK ? stage : NULL;
    }
    return FUDO_OK;
}

static Status solve_point(Wing *wing, double mach, double alpha, bool is_last, Run *run)
{
    const WingSettings *settings = wing->settings;
    const EulerCase problem = point_case(wing, mach, alpha);
    Stage *before, *stage = &wing->plain;
    TRY(lay_out(wing, stage, run));
    TRY(guess_flow(wing, &problem, !is_last, &before, run));
    Weighing coarser = settings->estimates_error && before ? weighing_of(before) : (Weighing){0};
    TRY(solve_stage(wing, &problem, before, !is_last, stage, run));
    for (int pass = 0; pass < settings->adapt && stage->flow.converged; ++pass) {
        coarser = weighing_of(stage);
        run_say(run, FUDO_RESULT, "  on %d cells: CL %.5f  CD %.5f", coarser.cells,
                coarser.cl_cd_cm[0], coarser.cl_cd_cm[1]);
        before = stage, stage = &wing->adapted[pass % 2];
        free_stage(stage);
        TRY(make_mesh(wing, 0, &before->flow, stage, run));
        TRY(solve_stage(wing, &problem, before, pass == 0 && !is_last, stage, run));
    }
    TRY(record_mesh(wing, stage, run));
    return write_wing_point(wing, alpha, &stage->flow, &coarser, run);
}

static Status solve_points(Wing *wing, Run *run)
{
    const List *machs = &wing->settings->mach, *alphas = &wing->settings->alpha;
    const int count = machs->count * alphas->count;
    for (int p = 0; p < count; ++p)
        TRY(solve_point(wing, machs->at[p / alphas->count], alphas->at[p % alphas->count],
                        p == count - 1, run));
    return write_wing_polar(wing, run);
}

static Status run_steps(Case *task, Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    TRY(summary_start(task, &wing->summary, run));
    TRY(load_wing(task, wing, run));
    TRY(summary_set_reference(&wing->summary, settings->ref_area, settings->ref_length,
                              &settings->ref_point, run));
    TRY(prepare_mesh(wing, run));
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
    free_stage(&wing.plain);
    for (int s = 0; s < COUNT_OF(wing.coarse); ++s) free_stage(&wing.coarse[s]);
    for (int s = 0; s < COUNT_OF(wing.adapted); ++s) free_stage(&wing.adapted[s]);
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
