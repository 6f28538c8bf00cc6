#include "solve/steady_euler.h"

#include "layout/reals.h"
#include "mesh/poly/family.h"
#include "mesh/poly/immersed.h"
#include "solve/cfl_control.h"

enum { ITERATIONS_PER_READING = 5 };

static GasState state_of_item(const EulerFlow *flow, int item)
{
    const int dim = flow->grids->mesh->dim;
    const size_t size = flow->grids->units.real_size, row = (size_t)item * STATE_SIZE;
    GasState state = {.pressure = get_real(flow->states, size, row + dim)};
    for (int d = 0; d < dim; ++d) state.velocity.at[d] = get_real(flow->states, size, row + d);
    return state;
}

GasState cell_state(const EulerFlow *flow, int cell)
{
    return state_of_item(flow, flow->grids->item_of_cell[cell]);
}

GasState wall_state(const EulerFlow *flow, int face)
{
    return state_of_item(flow,
                         flow->grids->item_of_boundary[face - flow->grids->mesh->inner_count]);
}

static void set_state(EulerFlow *flow, int item, GasState state)
{
    const int dim = flow->grids->mesh->dim;
    const size_t size = flow->grids->units.real_size, row = (size_t)item * STATE_SIZE;
    for (int d = 0; d < dim; ++d) set_real(flow->states, size, row + d, state.velocity.at[d]);
    set_real(flow->states, size, row + dim, state.pressure);
}

static Status carry_over(const EulerFlow *start, EulerFlow *flow, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = flow->grids->mesh;
    int *match;
    ALLOCATE(&scratch, match, mesh->cell_count);
    TRY(match_cells(mesh, start->grids->mesh, match, run));
#pragma omp parallel for
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        set_state(flow, flow->grids->item_of_cell[cell], cell_state(start, match[cell]));
    return FUDO_OK;
}

Status start_euler(const Grids *grids, const EulerCase *problem, const EulerFlow *start,
                   EulerFlow *flow, Run *run)
{
    PHASE("first guess");
    *flow = (EulerFlow){grids, *problem, problem->mach, .is_warm = start};
    const PolyMesh *mesh = grids->mesh;
    NEED(flow->states =
             arena_allocate(&flow->arena, grids->grid->items, STATE_SIZE * grids->units.real_size));
    const GasState stream = {scaled(problem->drag, problem->mach), 0};
    for (int item = 0; item < grids->grid->items; ++item) set_state(flow, item, stream);
    if (start) TRY(carry_over(start, flow, run));
    if (!problem->outside) return FUDO_OK;
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        set_state(flow, grids->item_of_cell[cell], problem->outside(mesh->cell_centre[cell]));
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        set_state(flow, grids->item_of_boundary[face - mesh->inner_count],
                  problem->outside(mesh->face_centre[face]));
    return FUDO_OK;
}

static GasState lead_at(const float *lead)
{
    return (GasState){vec3(lead[0], lead[1], lead[2]), lead[3]};
}

static void set_lead(float *lead, GasState state)
{
    for (int d = 0; d < 3; ++d) lead[d] = (float)state.velocity.at[d];
    lead[3] = (float)state.pressure;
}

/* Where a shock has moved, the sum may come close to a vacuum, and is then no use. */
void take_lead(EulerFlow *flow, float *lead, bool is_known)
{
    flow->is_warm |= is_known;
#pragma omp parallel for
    for (int cell = 0; cell < flow->grids->mesh->cell_count; ++cell) {
        float *own = lead + (size_t)cell * STATE_SIZE;
        const GasState guess = cell_state(flow, cell), change = lead_at(own);
        const GasState led = {plus(guess.velocity, change.velocity),
                              guess.pressure + change.pressure};
        if (is_known && density(flow->mach, led) > 0.1 && sound_squared(flow->mach, led) > 0.3)
            set_state(flow, flow->grids->item_of_cell[cell], led);
        set_lead(own, guess);
    }
}

void note_lead(const EulerFlow *flow, float *lead)
{
#pragma omp parallel for
    for (int cell = 0; cell < flow->grids->mesh->cell_count; ++cell) {
        float *own = lead + (size_t)cell * STATE_SIZE;
        const GasState end = cell_state(flow, cell), guess = lead_at(own);
        set_lead(own,
                 (GasState){minus(end.velocity, guess.velocity), end.pressure - guess.pressure});
    }
}

static EulerRecord record_of(const EulerReading *reading, const EulerCase *problem,
                             const Grids *grids)
{
    const double unit_area = pow(grids->units.length, grids->mesh->dim - 1);
    const double per_load = 2 * unit_area / (problem->mach * problem->mach * problem->area);
    EulerRecord record = {.residual =
                              sqrt(reading->imbalance / grids->mesh->cell_count) / problem->mach};
    for (int d = 0; d < 3; ++d) {
        record.force.at[d] = per_load * reading->force[d];
        record.moment.at[d] = per_load * reading->moment[d];
    }
    record.cl = dot(record.force, problem->lift);
    record.cd = dot(record.force, problem->drag);
    record.cm = dot(record.moment, problem->pitch);
    return record;
}

EulerRecord patch_loads(const EulerFlow *flow, const Patch *patch)
{
    const PolyMesh *mesh = skin_of(flow->grids->mesh);
    const GridUnits units = flow->grids->units;
    EulerReading reading = {0};
    for (int face = patch->first; face < patch->first + patch->count; ++face) {
        const Vec3 force = scaled(mesh->face_area[face], wall_state(flow, face).pressure /
                                                             pow(units.length, mesh->dim - 1));
        const Vec3 moment = cross(minus(mesh->face_centre[face], units.origin), force);
        for (int d = 0; d < 3; ++d)
            reading.force[d] += force.at[d], reading.moment[d] += moment.at[d] / units.length;
    }
    return record_of(&reading, &flow->problem, flow->grids);
}

static Status add_record(EulerFlow *flow, EulerRecord record, Run *run)
{
    MAKE_ROOM(&flow->arena, flow->history, flow->record_count);
    flow->history[flow->record_count++] = record;
    return FUDO_OK;
}

static double wetted_area(const PolyMesh *mesh)
{
    double area = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face)) area += norm(mesh->face_area[face]);
    return area;
}

/* The loads must have stood still over the last quarter of the run: a window that grows with the
 * run is not fooled by slow convergence. `scale` is the coefficient that the body would have for 1
 * on its own area. A residual that stays high in some corner is let pass after a long quiet time.
 */
static bool has_settled(const EulerFlow *flow, double scale)
{
    const EulerRecord *last = last_record(flow);
    const double window = greater(10, last->iteration / 4.0);
    if (last->residual > (window < 100 ? flow->problem.tolerance / 25 : 1e-3)) return false;
    const double slack =
        greater(flow->problem.tolerance,
                flow->has_fallback ? 5e-3 : 0); /* calmed air is not worth more digits */
    const Vec3 wind = flow->problem.drag, across = moved(last->force, wind, -last->cd);
    const double load_slack = slack * greater(norm(across), 0.0125 * scale);
    const double drag_slack = 2 * slack * greater(fabs(last->cd), 0.0125 * scale);
    for (const EulerRecord *at = last - 1; at >= flow->history; --at) {
        if (distance(moved(at->force, wind, -at->cd), across) > load_slack ||
            fabs(at->cd - last->cd) > drag_slack ||
            distance(at->moment, last->moment) > load_slack + slack * norm(last->moment))
            return false;
        if (at->iteration <= last->iteration - window) return true;
    }
    return false;
}

typedef struct {
    Device *device;
    const EulerCalls *calls;
    EulerSolver *solver;
    EulerFlow *flow;
    CflControl *pace;
} March;

static Status carry_march(Record *record, void *state, Run *run)
{
    const March *march = state;
    EulerFlow *flow = march->flow;
    const StateKeeper keeper = keeper_of(record);
    CARRY(record, *march->pace);
    CARRY(record, flow->iterations);
    CARRY(record, flow->has_fallback);
    CARRY(record, flow->record_count);
    CARRY_ARRAY(record, &flow->arena, flow->history, flow->record_count);
    return device_check(march->device, march->calls->keep(march->solver, &keeper), run);
}

static Status iterate(Device *device, const EulerCalls *calls, EulerSolver *solver,
                      const EulerCase *problem, EulerFlow *flow, Run *run)
{
    const double scale = wetted_area(skin_of(flow->grids->mesh)) / 2 / problem->area;
    CflControl pace = start_cfl_control(problem->mach, problem->limiter, flow->is_warm);
    TRY(add_record(flow, (EulerRecord){0}, run));
    March march = {device, calls, solver, flow, &pace};
    Bookmark bookmark = problem->bookmark;
    bool resumed;
    TRY(bookmark_open(&bookmark, flow->grids->key, carry_march, &march, &resumed, run));
    if (resumed) run_say(run, FUDO_RESULT, "Going on from iteration %d", flow->iterations);
    const int first = flow->iterations;
    flow->trouble = "the forces had not settled; raise --max-iterations, and if history.csv shows "
                    "them swinging, the flow has no steady state";
    while (!flow->converged && flow->iterations < problem->most_iterations) {
        if (flow->iterations > first) TRY(bookmark_tend(&bookmark, carry_march, &march, run));
        EulerReading reading;
        pace.steps.iterations =
            (int)lesser(ITERATIONS_PER_READING, problem->most_iterations - flow->iterations);
        const double start = clock_seconds();
        TRY(device_check(device, calls->advance(solver, &pace.steps, &reading), run));
        device_count(device, (double)flow->grids->mesh->cell_count * pace.steps.iterations, start);
        EulerRecord record = record_of(&reading, problem, flow->grids);
        record.iteration = flow->iterations += pace.steps.iterations;
        record.cfl = pace.steps.cfl;
        if (!update_cfl(&pace, record.residual + 0 * norm(record.force))) {
            TRY(device_check(device, calls->undo(solver), run));
            run_say(run, FUDO_NOTE, "A step failed at CFL %.3g; going back, and on at CFL %.3g",
                    record.cfl, pace.steps.cfl);
            if (pace.steps.cfl >= LEAST_CFL) continue;
            flow->trouble = "every step diverged, however small; try another --resolution";
            break;
        }
        if (flow->history[0].iteration == 0) flow->record_count = 0;
        TRY(add_record(flow, record, run));
        run_say(run, FUDO_STEP, "%5d  residual %.2e  CFL %-5.4g CL %8.5f  CD %8.5f",
                record.iteration, record.residual, record.cfl, record.cl, record.cd);
        flow->has_fallback = pace.steps.fallback_rate > 0;
        flow->converged = problem->tolerance > 0 && has_settled(flow, scale);
    }
    return device_check(device, calls->read(solver, flow->states), run);
}

Status solve_euler(Device *device, EulerFlow *flow, Run *run)
{
    PHASE("iterating");
    const Grids *grids = flow->grids;
    const EulerCase *problem = &flow->problem;
    const EulerProblem start = {grids->grid,      grids->count, problem->mach,
                                problem->limiter, flow->states, device->timings};
    EulerSolver *solver;
    const EulerCalls *calls;
    const Backend *backend;
    const char *failure;
    Team *team = device->team;
    do {
        calls = (backend = device->backend)->euler;
        failure = team ? team->create_euler(team, backend, &start, &calls, &solver)
                       : calls->create(&start, &solver);
    } while (device_falls_back(device, backend, failure, run));
    TRY(device_check(device, failure, run));
    release_pages(flow->states, (size_t)grids->grid->items * STATE_SIZE * grids->units.real_size);
    const Status status = iterate(device, calls, solver, problem, flow, run);
    calls->destroy(solver);
    return status;
}
