/* One point of a wing job, from a rough flow on coarser meshes to its last adapted one. */
#include "jobs/wing/aircraft/aircraft.h"

#include "layout/trips.h"
#include "solve/gas/perturbation.h"

/* A mesh coarser than this, inviscid and viscous and by dimension, gives no useful first guess. */
static const double LEAST_RESOLUTION[2][4] = {{[2] = 40, [3] = 12}, {[2] = 20, [3] = 7}};

/* Also by dimension. A section's circulation reaches the far field slowly, and cheaply on them. */
static const double GUESS_TOLERANCE[] = {[2] = 0.005, [3] = 0.02};
enum { MOST_GUESS_ITERATIONS = 40, MOST_VISCOUS_GUESS_ITERATIONS = 100 };

/* How far away the last point may be for its increments to help. */
static const double NEAR_DEGREES = 4.5, NEAR_MACH = 0.045;

GasCase wing_case(const Wing *wing, double mach, double alpha, double beta)
{
    const WingSettings *settings = wing->settings;
    const Vec3 aft = axis_vector(0), up = axis_vector(up_axis(wing)), starboard = cross(up, aft);
    const double a = radians(alpha + wing->drawing.alpha_offset),
                 b = radians(beta - wing->drawing.beta_offset); /* SU2's turns towards +y */
    const Vec3 level = moved(scaled(aft, cos(a)), up, sin(a));
    return (GasCase){.mach = mach,
                     .drag = moved(scaled(level, cos(b)), starboard, -sin(b)),
                     .lift = cross(level, starboard),
                     .pitch = starboard,
                     .area = settings->ref_area,
                     .limiter = settings->limiter,
                     .most_iterations = settings->max_iterations,
                     .tolerance = settings->tolerance,
                     .viscous = viscosity_at(wing, mach),
                     .stays_attached = has_long_main_wing(wing) && mach < 1};
}

static Status lay_out(const Wing *wing, MeshLevel *level, Run *run)
{
    const GridUnits units = {wing->ref_point, wing->settings->ref_length,
                             wing->summary.device.factory.real_size};
    poly_mesh_page_out(&level->mesh, wing->summary.device.paging_folder);
    TRY(grids_build(&level->mesh, units, has_viscosity(wing->settings) ? BY_LINES : BY_OCTANT,
                    &level->grids, run));
    if (wing->trip > 0) TRY(trip_boundary_layers(&level->grids, wing->trip, run));
    poly_mesh_release_interior(&level->mesh);
    return FUDO_OK;
}

/* A coarser mesh that cannot be made is only no help, unless its forces are wanted. */
Status lay_out_sequence(Wing *wing, bool has_increments, Run *run)
{
    const WingSettings *settings = wing->settings;
    const double room = settings->drawing.mesh
                            ? 0
                            : log2(settings->resolution /
                                   LEAST_RESOLUTION[has_viscosity(settings)][wing->surface.dim]);
    TRY(lay_out(wing, &wing->plain, run));
    for (int k = 0; k < (int)clamped(room, settings->estimates_error, MOST_HALVINGS); ++k) {
        MeshLevel *level = &wing->coarse[k];
        Run *told = k == 0 && settings->estimates_error ? run : &(Run){.phases = run->phases};
        Status status = mesh_wing(wing, k + 1, NULL, level, told);
        if (status == FUDO_OK) status = lay_out(wing, level, told);
        if (status == FUDO_OK) status = poly_mesh_restore_interior(&level->mesh, false, told);
        if (status != FUDO_OK) free_level(level);
        if (told == run) TRY(status);
    }
    for (int k = -1; k < MOST_HALVINGS && has_increments; ++k) {
        MeshLevel *level = k < 0 ? &wing->plain : &wing->coarse[k];
        if (level->grids.count)
            ALLOCATE(&level->mesh.arena, level->increment,
                     (size_t)STATE_SIZE * level->mesh.cell_count);
    }
    return FUDO_OK;
}

static MeshLoads loads_on_mesh(const GasFlow *flow)
{
    const Coefficients last = last_coefficients(flow);
    return (MeshLoads){flow->grids->mesh->cell_count, {last.cl, last.cd, last.cm}, flow->converged};
}

/* Replaces a flow, which may be empty, with the first guess that it gives on another mesh. */
static Status move_flow(const MeshLevel *level, const GasCase *problem, GasFlow *flow, Run *run)
{
    GasFlow before = *flow;
    const bool is_sound =
        before.iterations && (before.converged || last_row(&before.history)->residual <
                                                      (is_viscous(problem) ? 0.05 : 0.01));
    const Status status = start_flow(&level->grids, problem, is_sound ? &before : NULL, flow, run);
    arena_free(&before.arena);
    return status;
}

static Status start_on(Wing *wing, MeshLevel *level, WingPoint *point, GasCase problem, Run *run)
{
    if (point->flow.iterations && is_viscous(&problem))
        problem.drag = point->flow.problem.drag, problem.lift = point->flow.problem.lift,
        problem.viscous.lift_slope = point->flow.problem.viscous.lift_slope;
    problem.checkpoint =
        flow_checkpoint(&wing->summary.checkpoints, point->base.index, point->marches++);
    problem.checkpoint.is_last = level == &wing->plain && !wing->settings->adapt && !wing->trimming;
    TRY(move_flow(point->level = level, &problem, &point->flow, run));
    return add_thrust(wing, &point->flow, run);
}

static Status converge(Wing *wing, WingPoint *point, Run *run)
{
    TRY((is_viscous(&point->flow.problem) ? solve_viscous : solve_euler)(&wing->summary.device,
                                                                         &point->flow, run));
    point->alpha += point->flow.turned * 180 / M_PI;
    if (point->flow.problem.viscous.is_trimmed)
        point->flow.converged &=
            fabs(last_coefficients(&point->flow).cl - point->target_cl) < TARGET_CL_TOLERANCE;
    if (point->level->increment) store_increment(&point->flow, point->level->increment);
    return FUDO_OK;
}

static Status converge_roughly(Wing *wing, WingPoint *point, Run *run)
{
    Run silent = {.phases = run->phases};
    const Status status = converge(wing, point, &silent);
    if (status != FUDO_OK) run_set_error(run, "%s", silent.error);
    return status;
}

/* So that the plain mesh's increment will count from this flow. */
static Status start_increment_from(Wing *wing, const GasFlow *rough, Run *run)
{
    GasFlow guess;
    const Status status = start_flow(&wing->plain.grids, &rough->problem, rough, &guess, run);
    if (status == FUDO_OK) apply_increment(&guess, wing->plain.increment, false);
    arena_free(&guess.arena);
    return status;
}

/* Per radian: thin-airfoil theory's, less some for a finite span. An aircraft's tail and thickness
 * add some. */
static double usual_lift_slope(const Wing *wing, double mach)
{
    const double aspect = pow(wing->span, 2) / ((1 + wing->is_half) * wing->settings->ref_area);
    const double share = wing->main_wing          ? 1.15 * aspect / (aspect + 2)
                         : wing->surface.dim == 3 ? 0.6
                                                  : 1;
    return (mach < 1 ? 2 * M_PI : 4) * share / sqrt(greater(fabs(1 - mach * mach), 0.25));
}

/* A coarse mesh stalls early, and so does a flow that starts at a high angle; and a stalled first
 * guess can stay so. These limit the angle of attack, in degrees. */
static const double START_ANGLE = 8;   /* of a first guess, and on all coarse meshes but the last */
static const double ROUGH_ANGLE = 11;  /* on the last coarse mesh */
static const double SEARCH_ANGLE = 45; /* in the search for a target lift */

/* With a lower --max-iterations, the march might end before it reached its angle. */
enum { LEAST_FOR_APPROACH = 300 };

/* Lets the march go to the angle `wanted`, or search, as far as that limit. */
static void allow_turns(const WingPoint *point, double wanted, double limit, Viscosity *viscous)
{
    const double goal = clamped(wanted, -limit, limit), range = lesser(limit, SEARCH_ANGLE);
    viscous->least_turn = radians((viscous->is_trimmed ? -range : goal) - point->alpha);
    viscous->most_turn = radians((viscous->is_trimmed ? range : goal) - point->alpha);
}

/* With an increment, the costly mesh of half the resolution is no more help than the one below it.
 */
static Status solve_levels(Wing *wing, WingPoint *point, bool is_last, Run *run)
{
    const double wanted = point->alpha;
    const bool approaches = has_viscosity(wing->settings) && point->mach < 1 &&
                            wing->settings->max_iterations >= LEAST_FOR_APPROACH;
    if (approaches) point->alpha = clamped(wanted, -START_ANGLE, START_ANGLE);
    GasCase problem = wing_case(wing, point->mach, point->alpha, point->beta);
    problem.viscous.is_trimmed = is_viscous(&problem) && !isnan(point->target_cl);
    problem.viscous.target_cl = point->target_cl;
    problem.viscous.lift_slope = usual_lift_slope(wing, point->mach);
    const bool is_near = fabs(wing->previous.mach - point->mach) < NEAR_MACH &&
                         hypot(wing->previous.alpha - point->alpha,
                               wing->previous_beta - point->beta) < NEAR_DEGREES;
    const bool skips_level = wing->coarse[1].increment && !wing->settings->estimates_error;

    for (int k = MOST_HALVINGS - 1; k >= (skips_level && is_near); --k) {
        MeshLevel *level = &wing->coarse[k];
        if (!level->grids.count) continue;
        GasCase rough = problem;
        const bool is_compared = k == 0 && wing->settings->estimates_error;
        if (!is_compared)
            rough.tolerance = GUESS_TOLERANCE[wing->surface.dim],
            rough.most_iterations =
                is_viscous(&problem) ? MOST_VISCOUS_GUESS_ITERATIONS : MOST_GUESS_ITERATIONS;
        allow_turns(point, wanted,
                    !approaches || is_compared ? INFINITY
                    : k                        ? START_ANGLE
                                               : ROUGH_ANGLE,
                    &rough.viscous);
        TRY(start_on(wing, level, point, rough, run));
        if (level->increment) apply_increment(&point->flow, level->increment, is_near);
        const Status status = converge_roughly(wing, point, run);
        if (status == FUDO_FAILED && strstr(run->error, OUT_OF_GPU_MEMORY))
            break; /* the finest mesh then fails too, and says how much it needs */
        TRY(status);
        if (is_compared) point->coarser = loads_on_mesh(&point->flow);
        if (k == 1 && skips_level && !is_near) TRY(start_increment_from(wing, &point->flow, run));
    }
    allow_turns(point, wanted, INFINITY, &problem.viscous);
    TRY(start_on(wing, &wing->plain, point, problem, run));
    if (wing->plain.increment && (is_near || !skips_level))
        apply_increment(&point->flow, wing->plain.increment, is_near);
    for (int k = 0; k < MOST_HALVINGS && is_last; ++k) free_level(&wing->coarse[k]);
    TRY(converge(wing, point, run));
    if (!problem.viscous.is_trimmed) point->alpha = wanted;
    return FUDO_OK;
}

static Status solve_sequence(Wing *wing, WingPoint *point, bool is_last, Run *run)
{
    const Status status = solve_levels(wing, point, is_last, run);
    if (!wing->plain.increment) return status;
    /* The next angle of a polar would inherit the oscillation that a fallback has hidden. */
    const bool oscillated =
        point->flow.fallback.matters && isnan(point->target_cl) && !wing->trimming;
    const bool is_usable = status == FUDO_OK && point->flow.converged && !oscillated;
    wing->previous.mach = is_usable ? point->mach : 0;
    wing->previous.alpha = point->alpha, wing->previous_beta = point->beta;
    wing->previous.cl = is_usable ? last_coefficients(&point->flow).cl : 0;
    return status;
}

static Status adapt_point(Wing *wing, WingPoint *point, Run *run)
{
    for (int pass = 0; pass < wing->settings->adapt && point->flow.converged; ++pass) {
        const MeshLoads last = point->coarser = loads_on_mesh(&point->flow);
        run_say(run, FUDO_RESULT, "  on %d cells: CL %.5f  CD %.5f", last.cells, last.cl_cd_cm[0],
                last.cl_cd_cm[1]);
        TRY(poly_mesh_restore_interior(&point->level->mesh, true, run));
        MeshLevel *level = &wing->adapted[pass % 2];
        free_level(level);
        TRY(mesh_wing(wing, 0, &point->flow, level, run));
        TRY(lay_out(wing, level, run));
        GasCase problem = point->flow.problem;
        allow_turns(point, point->alpha, INFINITY, &problem.viscous);
        TRY(start_on(wing, level, point, problem, run));
        free_level(&wing->adapted[1 - pass % 2]);
        TRY(converge(wing, point, run));
    }
    return FUDO_OK;
}

/* Goes on from the point's last flow, on the same mesh, at its new angle. */
static Status turn_flow(Wing *wing, WingPoint *point, Run *run)
{
    GasFlow before = point->flow;
    GasCase problem = wing_case(wing, point->mach, point->alpha, point->beta);
    problem.checkpoint =
        flow_checkpoint(&wing->summary.checkpoints, point->base.index, point->marches++);
    const Status status = perturb_flow(&before, &problem, &point->flow, run);
    arena_free(&before.arena);
    TRY(status);
    TRY(add_thrust(wing, &point->flow, run));
    TRY(solve_euler(&wing->summary.device, &point->flow, run));
    wing->previous.alpha = point->alpha, wing->previous.cl = last_coefficients(&point->flow).cl;
    return FUDO_OK;
}

/* By the secant method. */
static Status search_angle(Wing *wing, WingPoint *point, Run *run)
{
    enum { MOST_TRIALS = 12 };
    const double longest_step = 4;
    const double usual = radians(usual_lift_slope(wing, point->mach));
    double slope = usual, alpha = wing->previous.alpha, cl = wing->previous.cl;
    point->search.cl = NAN;
    for (int trial = 0; trial < MOST_TRIALS; ++trial) {
        point->search.trials = trial + 1;
        if (trial || wing->previous.mach == point->mach)
            point->alpha = clamped(
                alpha + clamped((point->target_cl - cl) / slope, -longest_step, longest_step), -90,
                90);
        TRY(check_for_stop(&wing->summary.checkpoints, run));
        if (trial && wing->main_wing && fabs(point->alpha - alpha) < 1) {
            TRY(turn_flow(wing, point, run));
        } else {
            arena_free(&point->flow.arena);
            point->flow = (GasFlow){0};
            TRY(solve_sequence(wing, point, false, run));
            TRY(adapt_point(wing, point, run));
        }
        const double found = last_coefficients(&point->flow).cl;
        const double miss = found - point->target_cl,
                     least_miss = point->search.cl - point->target_cl;
        if (!point->flow.converged || fabs(miss) < TARGET_CL_TOLERANCE) return FUDO_OK;
        point->search.is_bracketed |= miss * least_miss < 0;
        if (!(fabs(least_miss) < fabs(miss)))
            point->search.alpha = point->alpha, point->search.cl = found;
        run_say(run, FUDO_RESULT, "  alpha %.4f gives CL %.5f", point->alpha, found);
        if (trial && fabs(point->alpha - alpha) > 0.05)
            slope = clamped((found - cl) / (point->alpha - alpha), usual / 20, 3 * usual);
        alpha = point->alpha, cl = found;
    }
    point->flow.converged = false;
    point->search.is_exhausted = true;
    wing->previous.mach = 0; /* the next search starts afresh, not from this one's last angle */
    return FUDO_OK;
}

Status solve_point(Wing *wing, WingPoint *point, Run *run)
{
    if (!isnan(point->target_cl) && !has_viscosity(wing->settings))
        return search_angle(wing, point, run);
    TRY(solve_sequence(wing, point, point->base.is_last && !wing->trimming, run));
    return adapt_point(wing, point, run);
}
