#include "solve/steady_euler.h"

#include "solve/reals.h"
#include <stdlib.h>
static double tune(const char *n, double d) { return getenv(n) ? atof(getenv(n)) : d; }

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
    return state_of_item(flow, flow->grids->item_of_boundary[face - flow->grids->mesh->inner_count]);
}

static void set_state(EulerFlow *flow, int item, GasState state)
{
    const int dim = flow->grids->mesh->dim;
    const size_t size = flow->grids->units.real_size, row = (size_t)item * STATE_SIZE;
    for (int d = 0; d < dim; ++d) set_real(flow->states, size, row + d, state.velocity.at[d]);
    set_real(flow->states, size, row + dim, state.pressure);
}

static Status guess_states(const EulerCase *problem, EulerFlow *flow, Run *run)
{
    const Grids *grids = flow->grids;
    const PolyMesh *mesh = grids->mesh;
    NEED(flow->states =
             arena_allocate(&flow->arena, grids->grid->items, STATE_SIZE * grids->units.real_size));
    const GasState stream = {scaled(problem->drag, problem->mach), 0};
    for (int item = 0; item < grids->grid->items; ++item) set_state(flow, item, stream);
    if (!problem->outside) return FUDO_OK;
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        set_state(flow, grids->item_of_cell[cell], problem->outside(mesh->cell_centre[cell]));
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        set_state(flow, grids->item_of_boundary[face - mesh->inner_count],
                  problem->outside(mesh->face_centre[face]));
    return FUDO_OK;
}

static EulerRecord record_of(const EulerReading *reading, const EulerCase *problem, const Grids *grids)
{
    const double unit_area = pow(grids->units.length, grids->mesh->dim - 1);
    const double per_load = 2 * unit_area / (problem->mach * problem->mach * problem->area);
    EulerRecord record = {.residual = sqrt(reading->imbalance / grids->mesh->cell_count) / problem->mach};
    for (int d = 0; d < 3; ++d) {
        record.force.at[d] = per_load * reading->force[d];
        record.moment.at[d] = per_load * reading->moment[d];
    }
    record.cl = dot(record.force, problem->lift);
    record.cd = dot(record.force, problem->drag);
    record.cm = dot(record.moment, problem->pitch);
    return record;
}

static Status iterate(const Device *device, EulerSolver *solver, const EulerCase *problem,
                      EulerFlow *flow, Run *run)
{
    const EulerCalls *calls = device->backend->euler;
    EulerSteps steps = {ITERATIONS_PER_READING, tune("CFL0", 10), tune("RECOVERY", 1)};
    flow->trouble = "";
    for (int done = 0; done < problem->most_iterations; done += steps.iterations) {
        EulerReading reading;
        TRY(device_check(device, calls->advance(solver, &steps, &reading), run));
        EulerRecord record = record_of(&reading, problem, flow->grids);
        record.iteration = done + steps.iterations;
        record.cfl = steps.cfl;
        flow->iterations = record.iteration;
        MAKE_ROOM(&flow->arena, flow->history, flow->record_count);
        flow->history[flow->record_count++] = record;
        run_say(run, FUDO_STEP, "%5d  residual %.2e  CFL %-5.3g CL %8.5f  CD %8.5f", record.iteration,
                record.residual, record.cfl, record.cl, record.cd);
        steps.cfl = lesser(steps.cfl * tune("RAMP", 3), tune("CFL", 1000));
    }
    return device_check(device, calls->read(solver, flow->states), run);
}

Status solve_euler(const Device *device, const Grids *grids, const EulerCase *problem,
                   EulerFlow *flow, Run *run)
{
    *flow = (EulerFlow){grids, problem->mach, .converged = false};
    TRY(guess_states(problem, flow, run));
    const EulerProblem start = {grids->grid, grids->count, problem->mach, problem->limiter,
                                flow->states};
    EulerSolver *solver;
    TRY(device_check(device, device->backend->euler->create(&start, &solver), run));
    const Status status = iterate(device, solver, problem, flow, run);
    device->backend->euler->destroy(solver);
    return status;
}
