/* One point of a wing job, from a rough flow on coarser meshes to its last adapted one. */
#include "jobs/wing/wing.h"

/* A mesh coarser than this, by dimension, gives no useful first guess. */
static const double LEAST_RESOLUTION[] = {[2] = 40, [3] = 12};
static const double GUESS_TOLERANCE = 0.02;
enum { MOST_GUESS_ITERATIONS = 40 };

/* How far away the last point may be for its leads to help. */
static const double NEAR_DEGREES = 4.5, NEAR_MACH = 0.045;

EulerCase wing_case(const Wing *wing, double mach, double alpha)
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

static Status lay_out(const Wing *wing, Stage *stage, Run *run)
{
    const GridUnits units = {wing->ref_point, wing->settings->ref_length,
                             wing->summary.device.backend->real_size};
    TRY(grids_build(&stage->mesh, units, BY_FAMILY, &stage->grids, run));
    poly_mesh_shed(&stage->mesh);
    return FUDO_OK;
}

/* A coarser mesh that cannot be made is only no help, unless its forces are wanted. */
Status lay_out_ladder(Wing *wing, bool has_leads, Run *run)
{
    const WingSettings *settings = wing->settings;
    const double room = settings->drawing.mesh
                            ? 0
                            : log2(settings->resolution / LEAST_RESOLUTION[wing->surface.dim]);
    TRY(lay_out(wing, &wing->plain, run));
    for (int k = 0; k < (int)clamped(room, settings->estimates_error, MOST_HALVINGS); ++k) {
        Stage *stage = &wing->coarse[k];
        Run *told = k == 0 && settings->estimates_error ? run : &(Run){.phases = run->phases};
        Status status = mesh_wing(wing, k + 1, NULL, stage, told);
        if (status == FUDO_OK) status = lay_out(wing, stage, told);
        if (status == FUDO_OK) status = poly_mesh_restore(&stage->mesh, false, told);
        if (status != FUDO_OK) free_stage(stage);
        if (told == run) TRY(status);
    }
    for (int k = -1; k < MOST_HALVINGS && has_leads; ++k) {
        Stage *stage = k < 0 ? &wing->plain : &wing->coarse[k];
        if (stage->grids.count)
            ALLOCATE(&stage->mesh.arena, stage->lead, (size_t)STATE_SIZE * stage->mesh.cell_count);
    }
    return FUDO_OK;
}

static MeshLoads loads_on_mesh(const EulerFlow *flow)
{
    const EulerRecord *last = last_record(flow);
    return (MeshLoads){
        flow->grids->mesh->cell_count, {last->cl, last->cd, last->cm}, flow->converged};
}

/* Replaces a flow, which may be empty, with the first guess that it gives on another mesh. */
static Status move_flow(const Stage *stage, const EulerCase *problem, EulerFlow *flow, Run *run)
{
    EulerFlow before = *flow;
    const bool is_sound =
        before.iterations && (before.converged || last_record(&before)->residual < 0.01);
    const Status status = start_euler(&stage->grids, problem, is_sound ? &before : NULL, flow, run);
    arena_free(&before.arena);
    return status;
}

static Status start_on(Wing *wing, Stage *stage, WingPoint *point, EulerCase problem, Run *run)
{
    problem.bookmark = bookmark_of(&wing->summary.checkpoints, point->index, point->stages++);
    return move_flow(point->stage = stage, &problem, &point->flow, run);
}

static Status converge(Wing *wing, WingPoint *point, Run *run)
{
    TRY(solve_euler(&wing->summary.device, &point->flow, run));
    if (point->stage->lead) note_lead(&point->flow, point->stage->lead);
    return FUDO_OK;
}

static Status converge_roughly(Wing *wing, WingPoint *point, Run *run)
{
    Run silent = {.phases = run->phases};
    const Status status = converge(wing, point, &silent);
    if (status != FUDO_OK) run_set_error(run, "%s", silent.error);
    return status;
}

/* So that the plain mesh's lead will count from this flow. */
static Status start_lead_from(Wing *wing, const EulerFlow *rough, Run *run)
{
    EulerFlow guess;
    const Status status = start_euler(&wing->plain.grids, &rough->problem, rough, &guess, run);
    if (status == FUDO_OK) take_lead(&guess, wing->plain.lead, false);
    arena_free(&guess.arena);
    return status;
}

/* With a lead, the costly mesh of half the resolution is no more help than the one below it. */
static Status climb_rungs(Wing *wing, WingPoint *point, bool is_last, Run *run)
{
    const EulerCase problem = wing_case(wing, point->mach, point->alpha);
    const bool is_led = fabs(wing->led.mach - point->mach) < NEAR_MACH &&
                        fabs(wing->led.alpha - point->alpha) < NEAR_DEGREES;
    const bool leaps = wing->coarse[1].lead && !wing->settings->estimates_error;
    TRY(check_for_stop(&wing->summary.checkpoints, run));
    for (int k = MOST_HALVINGS - 1; k >= (leaps && is_led); --k) {
        Stage *stage = &wing->coarse[k];
        if (!stage->grids.count) continue;
        EulerCase rough = problem;
        const bool counts_in_loads = k == 0 && wing->settings->estimates_error;
        if (!counts_in_loads)
            rough.tolerance = GUESS_TOLERANCE, rough.most_iterations = MOST_GUESS_ITERATIONS;
        TRY(start_on(wing, stage, point, rough, run));
        if (stage->lead) take_lead(&point->flow, stage->lead, is_led);
        const Status status = converge_roughly(wing, point, run);
        if (status == FUDO_FAILED && strstr(run->error, OUT_OF_GPU_MEMORY))
            break; /* the finest mesh then fails too, and says how much it needs */
        TRY(status);
        if (counts_in_loads) point->coarser = loads_on_mesh(&point->flow);
        if (k == 1 && leaps && !is_led) TRY(start_lead_from(wing, &point->flow, run));
    }
    TRY(start_on(wing, &wing->plain, point, problem, run));
    if (wing->plain.lead && (is_led || !leaps)) take_lead(&point->flow, wing->plain.lead, is_led);
    for (int k = 0; k < MOST_HALVINGS && is_last; ++k) free_stage(&wing->coarse[k]);
    return converge(wing, point, run);
}

Status climb_ladder(Wing *wing, WingPoint *point, bool is_last, Run *run)
{
    const Status status = climb_rungs(wing, point, is_last, run);
    if (!wing->plain.lead) return status;
    const bool leads = status == FUDO_OK && point->flow.converged;
    wing->led.mach = leads ? point->mach : 0;
    wing->led.alpha = point->alpha;
    wing->led.cl = leads ? last_record(&point->flow)->cl : 0;
    return status;
}

Status adapt_point(Wing *wing, WingPoint *point, Run *run)
{
    for (int pass = 0; pass < wing->settings->adapt && point->flow.converged; ++pass) {
        const MeshLoads last = point->coarser = loads_on_mesh(&point->flow);
        run_say(run, FUDO_RESULT, "  on %d cells: CL %.5f  CD %.5f", last.cells, last.cl_cd_cm[0],
                last.cl_cd_cm[1]);
        TRY(poly_mesh_restore(&point->stage->mesh, true, run));
        Stage *stage = &wing->adapted[pass % 2];
        free_stage(stage);
        TRY(mesh_wing(wing, 0, &point->flow, stage, run));
        TRY(lay_out(wing, stage, run));
        TRY(start_on(wing, stage, point, point->flow.problem, run));
        free_stage(&wing->adapted[1 - pass % 2]);
        TRY(converge(wing, point, run));
    }
    return FUDO_OK;
}

/* By the secant method. The first slope is thin-airfoil theory's, less some for a finite span. */
Status trim_point(Wing *wing, WingPoint *point, Run *run)
{
    enum { MOST_TRIALS = 12 };
    const double miss = 5e-4, longest_step = 4;
    const double usual = radians(point->mach < 1 ? 2 * M_PI : 4) *
                         (wing->surface.dim == 3 ? 0.6 : 1) /
                         sqrt(greater(fabs(1 - point->mach * point->mach), 0.25));
    double slope = usual, alpha = wing->led.alpha, cl = wing->led.cl;
    for (int trial = 0; trial < MOST_TRIALS; ++trial) {
        if (trial || wing->led.mach == point->mach)
            point->alpha = clamped(
                alpha + clamped((point->target_cl - cl) / slope, -longest_step, longest_step), -90,
                90);
        arena_free(&point->flow.arena);
        point->flow = (EulerFlow){0};
        TRY(climb_ladder(wing, point, false, run));
        TRY(adapt_point(wing, point, run));
        const double found = last_record(&point->flow)->cl;
        if (!point->flow.converged || fabs(found - point->target_cl) < miss) return FUDO_OK;
        run_say(run, FUDO_RESULT, "  alpha %.4f gives CL %.5f", point->alpha, found);
        if (trial && fabs(point->alpha - alpha) > 0.05)
            slope = clamped((found - cl) / (point->alpha - alpha), usual / 20, 3 * usual);
        alpha = point->alpha, cl = found;
    }
    point->flow.converged = false;
    point->flow.trouble = "no angle was found that gives --target-cl";
    return FUDO_OK;
}
