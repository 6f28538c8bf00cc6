#include "solve/gas/steady_euler.h"

#include "solve/gas/cfl_control.h"

/* Loads that move by more are not moved by rounding. */
static const double MOST_ROUNDING_ERROR = 1e-3;

/* In an aircraft's junctions the flow may never quite come to rest. */
enum { LEAST_FOR_WANDERING = 250 };

/* A residual that stays high in some corner is let pass after a long time. */
bool euler_has_settled(const GasFlow *flow, double scale, double tolerance, size_t real_size)
{
    const HistoryRow *last = last_row(&flow->history);
    const LoadSizes sizes = load_sizes(flow, scale);
    const double most_residual = last->iteration < 400 ? tolerance / 25 : 1e-3;
    return last->residual <= greater(most_residual, rounding_residual(real_size)) &&
           distance_to_limit(&flow->history, (LoadChange){load_change, &sizes}) <= tolerance;
}

typedef struct {
    March march;
    GasFlow *flow;
    CflControl control;
    double load_scale;
} EulerMarch;

static Status serialise_euler(Record *record, void *state, Run *run)
{
    EulerMarch *euler = state;
    serialise_cfl_control(record, &euler->control);
    return serialise_history(record, &euler->flow->history, &euler->flow->arena, run);
}

static Step plan_euler(March *march)
{
    const EulerMarch *euler = (EulerMarch *)march;
    const int left = euler->flow->problem.most_iterations - euler->flow->iterations;
    return (Step){(int)lesser(ITERATIONS_PER_READING, left), .compressible = euler->control.step};
}

static Status back_off(EulerMarch *euler, double failed_cfl, Run *run)
{
    const double cfl = euler->control.step.cfl;
    TRY(march_step(&euler->march, &(Step){.compressible.rolls_back = true}, &(Reading){0}, run));
    run_say(run, FUDO_NOTE, "A step failed at CFL %.3g; going back, and on at CFL %.3g", failed_cfl,
            cfl);
    if (cfl >= LEAST_CFL) return FUDO_OK;
    euler->flow->trouble = "every step diverged, however small; try another --resolution";
    euler->march.is_done = true;
    return FUDO_OK;
}

static Status judge_convergence(EulerMarch *euler, Run *run)
{
    GasFlow *flow = euler->flow;
    const double tolerance = flow->problem.tolerance,
                 loose = greater(tolerance, FALLBACK_TOLERANCE);
    const size_t size = euler->march.order.real_size;
    const LoadSizes sizes = load_sizes(flow, euler->load_scale);
    flow->spread = load_spread(&flow->history, (LoadChange){load_change, &sizes}, 0.25);
    flow->converged = euler_has_settled(flow, euler->load_scale, tolerance, size);
    if (!flow->converged && flow->spread < MOST_ROUNDING_ERROR &&
        has_reached_rounding(&flow->history, size))
        flow->converged = true, flow->is_at_rounding = flow->spread > tolerance;
    if (euler->control.step.fallback_rate == 0 ||
        !(flow->converged || euler_has_settled(flow, euler->load_scale, loose, size)))
        return FUDO_OK;
    TRY(count_fallback(&euler->march, flow, run));
    flow->is_wandering = !flow->converged && !flow->fallback.matters &&
                         flow->problem.stays_attached && flow->iterations >= LEAST_FOR_WANDERING;
    flow->converged |= flow->fallback.matters || flow->is_wandering;
    return FUDO_OK;
}

static Status assess_euler(March *march, const Step *step, const Reading *reading, Run *run)
{
    EulerMarch *euler = (EulerMarch *)march;
    GasFlow *flow = euler->flow;
    const GasCase *problem = &flow->problem;
    HistoryRow row = flow_history_row(flow, reading);
    row.residual = row.imbalance / problem->mach;
    row.iteration = flow->iterations += step->iterations;
    row.cfl = step->compressible.cfl;
    march->is_done = flow->iterations >= problem->most_iterations;
    if (!update_cfl(&euler->control, row.residual + 0 * norm(row.force))) /* NaN if either is */
        return back_off(euler, row.cfl, run);
    if (flow->history.rows->iteration == 0) flow->history.count = 0;
    TRY(history_add(&flow->history, row, &flow->arena, run));
    const Coefficients now = last_coefficients(flow);
    run_say(run, FUDO_STEP, "%5d  residual %.2e  CFL %-5.4g CL %8.5f  CD %8.5f", row.iteration,
            row.residual, row.cfl, now.cl, now.cd);
    if (problem->tolerance > 0) TRY(judge_convergence(euler, run));
    march->is_done |= flow->converged;
    return FUDO_OK;
}

Status solve_euler(Device *device, GasFlow *flow, Run *run)
{
    const Grids *grids = flow->grids;
    const GasCase *problem = &flow->problem;
    /* The walls that are for comparison keep the plain limiter of their paper. */
    const bool is_compared = grids->mesh->morton_key && !grids->mesh->layers.is_made;
    const Vec3 stream = scaled(problem->drag, problem->mach);
    Problem posed = gas_problem(flow);
    posed.compressible = (CompressibleProblem){problem->mach,
                                               problem->limiter,
                                               is_compared,
                                               problem->stays_attached,
                                               {stream.x, stream.y, stream.z},
                                               problem->pressure_rise};
    EulerMarch euler = {{device, posed, mesh_order_of(grids), problem->checkpoint, flow->states,
                         &flow->iterations, "iteration", plan_euler, assess_euler,
                         .serialise = serialise_euler},
                        flow,
                        start_cfl_control(problem->mach, problem->limiter, flow->is_warm,
                                          rounding_residual(grids->units.real_size)),
                        load_scale(flow)};
    flow->trouble = "the forces had not settled; raise --max-iterations or --tolerance, and if "
                    "history.csv shows "
                    "them oscillating, the flow has no steady state";
    /* A row that stands until the first sound step, in case there is none. */
    TRY(history_add(&flow->history, (HistoryRow){0}, &flow->arena, run));
    return march_flow(&euler.march, run);
}
