#include "solve/gas/steady_viscous.h"

#include <string.h>

enum { STALL_READINGS = 5 }; /* readings without progress that make a stall */

/* The forces are taken to oscillate for good only after this many iterations and stalls, and a
 * fifth of the iterations allowed. */
enum { LEAST_FOR_MEANS = 400, STALLS_FOR_MEANS = 5 };

/* A change of this many times the rms is a local fault, as at a skewed cell; few cells can have it.
 */
static const double OUTLIER = 30, LEAST_FAULT = 0.08; /* the second, of the speed */

static const double MOST_CFL = 1000, LEAST_CFL = 0.05;

/* A step has failed if its residual is larger than this. */
static const double MOST_RESIDUAL = 0.4;
static const double MOST_LOAD = 30; /* likewise the force, over q times half the wetted area */

typedef struct {
    March march;
    GasFlow *flow;
    ViscousStep step;
    Trim trim;
    double most_cfl;      /* a ceiling that failures and stalls lower */
    double last_progress; /* the residual at the last progress or stall */
    int readings_since_progress, stalls;
    double load_scale;
} ViscousMarch;

static Status serialise_viscous(Record *record, void *state, Run *run)
{
    ViscousMarch *own = state;
    SERIALISE(record, "cfl.cfl", own->step.cfl);
    SERIALISE(record, "cfl.damping", own->step.damping);
    SERIALISE(record, "cfl.relaxation", own->step.relaxation);
    SERIALISE(record, "cfl.recovery", own->step.recovery);
    SERIALISE(record, "cfl.feedback", own->step.feedback);
    SERIALISE(record, "cfl.fallback_above", own->step.fallback_above);
    SERIALISE(record, "cfl.most_cfl", own->most_cfl);
    SERIALISE(record, "cfl.last_progress", own->last_progress);
    SERIALISE(record, "cfl.readings_since_progress", own->readings_since_progress);
    SERIALISE(record, "cfl.stalls", own->stalls);
    serialise_trim(record, &own->trim, own->flow);
    return serialise_history(record, &own->flow->history, &own->flow->arena, run);
}

static Step plan_viscous(March *march)
{
    ViscousMarch *own = (ViscousMarch *)march;
    const int left = own->flow->problem.most_iterations - own->flow->iterations;
    Step step = {(int)lesser(ITERATIONS_PER_READING, left), .viscous = own->step};
    memcpy(step.viscous.wind_change, own->trim.wind_change, sizeof own->trim.wind_change);
    if (own->trim.angle != 0 && own->trim.iteration == own->flow->iterations)
        step.viscous.fallback_above +=
            10 * fabs(own->trim.angle); /* a turn moves sound cells too */
    memset(own->trim.wind_change, 0, sizeof own->trim.wind_change);
    return step;
}

static Status back_off(ViscousMarch *own, Run *run)
{
    ViscousStep *step = &own->step;
    TRY(march_step(&own->march, &(Step){.viscous.rolls_back = true}, &(Reading){0}, run));
    run_say(run, FUDO_NOTE, "A step failed at CFL %.3g; going back, and on at CFL %.3g", step->cfl,
            step->cfl / 4);
    own->most_cfl = step->cfl /= 4;
    step->damping = lesser(2 * step->damping, 1.5);
    step->relaxation = greater(0.8 * step->relaxation, 0.5);
    if (step->cfl >= LEAST_CFL) return FUDO_OK;
    own->flow->trouble = "every step diverged, however small; try another mesh";
    own->march.is_done = own->flow->has_diverged = true;
    return FUDO_OK;
}

/* The remedies for a stall damp an oscillation about the steady state, and leave that where it is.
 */
static void update_step(ViscousMarch *own, double residual)
{
    ViscousStep *step = &own->step;
    const bool progressed = residual < 0.8 * own->last_progress;
    if (progressed || ++own->readings_since_progress > STALL_READINGS) {
        if (progressed) {
            own->most_cfl = lesser(1.2 * own->most_cfl, MOST_CFL);
        } else {
            step->relaxation = greater(0.8 * step->relaxation, 0.64);
            step->damping = greater(step->damping, lesser(2 * step->damping, 0.4));
            step->recovery *= 0.2;
            if (++own->stalls > 1) step->feedback = lesser(step->feedback + 0.3, 0.9);
        }
        own->last_progress = residual;
        own->readings_since_progress = 0;
    }
    step->fallback_above = greater(OUTLIER * residual, LEAST_FAULT);
    step->cfl = lesser((own->flow->mach > 1 ? 2 : 4) * step->cfl, own->most_cfl);
}

static HistoryRow mean_row(const HistoryRow *first, const HistoryRow *past)
{
    HistoryRow mean = {.iteration = first->iteration};
    for (const HistoryRow *at = first; at < past; ++at) {
        mean.force = moved(mean.force, at->force, 1.0 / (double)(past - first));
        mean.moment = moved(mean.moment, at->moment, 1.0 / (double)(past - first));
    }
    return mean;
}

/* Over the last half of the history. The forces oscillate if the means of its halves differ by
 * little beside their range, and the range is not dying away. */
static void take_means(GasFlow *flow, LoadChange change, bool is_last)
{
    const History *history = &flow->history;
    const HistoryRow *past = history->rows + history->count, *first = past - history->count / 2,
                     *middle = first + (past - first) / 2;
    const HistoryRow early = mean_row(first, middle), late = mean_row(middle, past),
                     mean = mean_row(first, past);
    double range[2] = {0}, cl = 0, cd = 0;
    for (const HistoryRow *at = first; at < past; ++at) {
        const Coefficients off =
            in_wind_axes(&flow->problem, minus(at->force, mean.force), mean.moment);
        range[at >= middle] =
            greater(range[at >= middle], 2 * change.between(at, &mean, change.context));
        cl += off.cl * off.cl, cd += off.cd * off.cd;
    }
    if (!is_last && (range[1] < 0.7 * range[0] ||
                     change.between(&early, &late, change.context) > 0.1 * range[1]))
        return;
    flow->mean = (MeanLoads){mean.iteration, mean.force, mean.moment,
                             sqrt(cl / (double)(past - first)), sqrt(cd / (double)(past - first))};
}

static void judge_convergence(ViscousMarch *own)
{
    GasFlow *flow = own->flow;
    const double tolerance = flow->problem.tolerance;
    const LoadSizes sizes = load_sizes(flow, own->load_scale);
    const LoadChange change = {load_change, &sizes};
    flow->spread = load_spread(&flow->history, change, 0.25);
    const double most_residual =
        flow->iterations < LEAST_FOR_MEANS ? 1e-3 : 1e-2; /* in some corner */
    flow->converged = last_row(&flow->history)->residual < greater(tolerance, most_residual) &&
                      distance_to_limit(&flow->history, change) <= tolerance;
    if (!update_trim(&own->trim, flow)) flow->converged = false;
    if (!flow->converged &&
        flow->iterations >= greater(LEAST_FOR_MEANS, flow->problem.most_iterations / 5.0) &&
        own->stalls >= STALLS_FOR_MEANS)
        take_means(flow, change, own->march.is_done);
    own->march.is_done |= flow->converged || flow->mean.first;
}

static Status assess_viscous(March *march, const Step *step, const Reading *reading, Run *run)
{
    ViscousMarch *own = (ViscousMarch *)march;
    GasFlow *flow = own->flow;
    HistoryRow row = flow_history_row(flow, reading);
    row.residual /= flow->mach;
    row.iteration = flow->iterations += step->iterations;
    row.cfl = step->viscous.cfl;
    march->is_done = flow->iterations >= flow->problem.most_iterations;
    const bool is_first = flow->history.rows->iteration == 0;
    const double limit = is_first
                             ? MOST_RESIDUAL
                             : clamped(5 * last_row(&flow->history)->residual, 0.1, MOST_RESIDUAL);
    if (!(row.residual + 0 * row.imbalance < limit &&
          norm(row.force) <
              MOST_LOAD * own->load_scale * (1 + 100 / flow->problem.viscous.reynolds)))
        return back_off(own, run);
    if (is_first) flow->history.count = 0;
    TRY(history_add(&flow->history, row, &flow->arena, run));
    const Coefficients now = last_coefficients(flow);
    run_say(run, FUDO_STEP, "%5d  residual %.2e  CFL %-5.4g CL %8.5f  CD %8.5f", row.iteration,
            row.residual, row.cfl, now.cl, now.cd);
    update_step(own, row.residual);
    if (flow->problem.tolerance > 0) judge_convergence(own);
    return march->is_done ? count_fallback(march, flow, run) : FUDO_OK;
}

Status solve_viscous(Device *device, GasFlow *flow, Run *run)
{
    const Grids *grids = flow->grids;
    const GasCase *problem = &flow->problem;
    const Viscosity *viscous = &problem->viscous;
    const double critical = /* Mack's relation, with Drela's bound for high intensities */
        viscous->intensity > 0 ? -8.43 - 2.4 * log(0.025 * tanh(viscous->intensity / 2.5)) : 0;
    const Vec3 stream = scaled(problem->drag, problem->mach);
    Problem posed = gas_problem(flow);
    posed.viscous = (ViscousProblem){problem->mach,
                                     problem->mach / viscous->reynolds,
                                     SUTHERLAND_TEMPERATURE / viscous->temperature,
                                     critical,
                                     viscous->model,
                                     problem->limiter,
                                     viscous->has_qcr,
                                     viscous->has_transition,
                                     {stream.x, stream.y, stream.z}};
    ViscousMarch own = {{device, posed, mesh_order_of(grids), problem->checkpoint, flow->states,
                         &flow->iterations, "iteration", plan_viscous, assess_viscous,
                         .serialise = serialise_viscous},
                        flow,
                        {.cfl = (flow->is_warm ? 100 : 20) * (flow->mach > 1 ? 0.25 : 1),
                         .damping = 0.1 + 0.6 * greater(flow->mach - 0.95, 0),
                         .relaxation = 1,
                         .recovery = 1,
                         .fallback_above = flow->is_warm ? 1 : 0,
                         .filter = 0.3,
                         .feedback = viscous->intensity > 0 && flow->is_warm ? 0.6 : 0},
                        .most_cfl = MOST_CFL,
                        .last_progress = INFINITY,
                        .load_scale = load_scale(flow)};
    flow->history.has_momentum = true;
    flow->trouble = "the forces had not settled; raise --max-iterations or --tolerance";
    /* A row that stands until the first sound step, in case there is none. */
    TRY(history_add(&flow->history, (HistoryRow){0}, &flow->arena, run));
    return march_flow(&own.march, run);
}
