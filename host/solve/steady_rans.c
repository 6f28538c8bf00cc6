#include "solve/steady_rans.h"

#include "layout/reals.h"
#include "layout/wall_distance.h"
#include "mesh/poly/family.h"
#include "mesh/poly/quality.h"
#include "solve/statistics.h"

enum { ITERATIONS_PER_READING = 5, POTENTIAL_ITERATIONS = 4, START_UP = 15 };

/* A flow that has not settled by then may be swinging. Its mean takes at least as long again. */
enum { PATIENCE = 200, LEAST_AVERAGED = 150 };

static const double EDDY_RATIO = 10;             /* of the inflow's eddy viscosity to the air's */
static const double SECOND_ORDER_SKEWNESS = 0.1; /* a cell with twice this is first order */
static const double BUSY_RESIDUAL = 1.5e-3;
static const double SWING_DAMPING = 0.2;
static const double MEAN_TOLERANCE = 0.01; /* the 95% interval of a swinging drag, over its mean */

static double item_value(const RansFlow *flow, int item, int place)
{
    return get_real(flow->rows, flow->grids->units.real_size, (size_t)item * ROW_SIZE + place);
}

double cell_value(const RansFlow *flow, int cell, int place)
{
    return item_value(flow, flow->grids->item_of_cell[cell], place);
}

double face_value(const RansFlow *flow, int face, int place)
{
    const Grids *grids = flow->grids;
    return item_value(flow, grids->item_of_boundary[face - grids->mesh->inner_count], place);
}

Vec3 cell_velocity(const RansFlow *flow, int cell)
{
    return vec3(cell_value(flow, cell, 0), cell_value(flow, cell, 1), cell_value(flow, cell, 2));
}

Vec3 wall_shear(const RansFlow *flow, int face)
{
    return vec3(face_value(flow, face, 0), face_value(flow, face, 1), face_value(flow, face, 2));
}

static void set_row(void *rows, size_t size, int item, const RansCase *problem, Vec3 velocity,
                    bool spare)
{
    const double k = 1.5 * problem->intensity * problem->intensity;
    const double eddy = EDDY_RATIO / problem->reynolds;
    const double row[ROW_SIZE] = {velocity.x,
                                  velocity.y,
                                  velocity.z,
                                  0,
                                  k,
                                  (problem->model == K_EPSILON ? C_MU * k : 1) * k / eddy,
                                  problem->model == LAMINAR ? 0 : eddy,
                                  spare};
    for (int v = 0; v < ROW_SIZE; ++v) set_real(rows, size, (size_t)item * ROW_SIZE + v, row[v]);
}

Status guess_from(const RansFlow *coarser, const PolyMesh *mesh, RansCase *problem, Arena *arena,
                  Run *run)
{
    const Grids *grids = coarser->grids;
    const size_t row_bytes = ROW_SIZE * grids->units.real_size;
    int *items;
    void *rows;
    ALLOCATE(arena, items, mesh->cell_count);
    NEED(rows = arena_allocate(arena, grids->grid->cells, row_bytes));
    TRY(match_cells(mesh, grids->mesh, items, run));
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        items[cell] = grids->item_of_cell[items[cell]];
    problem->start_rows = memcpy(rows, coarser->rows, grids->grid->cells * row_bytes);
    problem->start_items = items;
    return FUDO_OK;
}

static Status guess_rows(const Grids *grids, const RansCase *problem, SimpleProblem *start,
                         Arena *arena, Run *run)
{
    const PolyMesh *mesh = grids->mesh;
    const size_t size = grids->units.real_size;
    void *rows;
    NEED(start->rows = rows = arena_allocate(arena, grids->grid->items, ROW_SIZE * size));
    for (int item = 0; item < grids->grid->items; ++item)
        set_row(rows, size, item, problem, vec3(0, 0, 0), false);
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        set_row(rows, size, grids->item_of_cell[cell], problem, problem->first_guess, false);
    for (size_t cell = 0, bytes = ROW_SIZE * size;
         problem->start_rows && cell < (size_t)mesh->cell_count; ++cell) {
        const size_t item = grids->item_of_cell[cell];
        memcpy((char *)rows + item * bytes,
               (const char *)problem->start_rows + problem->start_items[cell] * bytes, bytes);
        set_real(rows, size, item * ROW_SIZE + AT_SPARE, 0);
    }
    start->is_closed = true;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        const PatchCondition *condition = &problem->conditions[on_patch(mesh->sides[face].right)];
        set_row(rows, size, grids->item_of_boundary[face - mesh->inner_count], problem,
                condition->velocity, condition->is_outlet || condition->counts_in_loads);
        if (condition->is_outlet) start->is_closed = false;
    }
    return FUDO_OK;
}

static Status measure_cells(const Grids *grids, SimpleProblem *start, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = grids->mesh;
    const size_t size = grids->units.real_size;
    const double length = grids->units.length, per_volume = pow(length, -mesh->dim);
    void *volume, *distance, *trust;
    double *distances = NULL;
    NEED(start->volume = volume = arena_allocate(arena, grids->grid->cells, size));
    NEED(start->wall_distance = distance = arena_allocate(arena, grids->grid->cells, size));
    NEED(start->trust = trust = arena_allocate(arena, grids->grid->cells, size));
    if (start->model == K_OMEGA_SST) TRY(wall_distances(mesh, &distances, &scratch, run));
    for (int item = 0; distances && item < grids->grid->cells; ++item)
        set_real(distance, size, item, 1);
#pragma omp parallel for
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const int item = grids->item_of_cell[cell];
        set_real(volume, size, item, mesh->volume[cell] * per_volume);
        set_real(trust, size, item,
                 clamped(2 - skewness(mesh, cell) / SECOND_ORDER_SKEWNESS, 0, 1));
        if (distances) set_real(distance, size, item, lesser(distances[cell] / length, 1e6));
    }
    return FUDO_OK;
}

static RansRecord record_of(const SimpleReading *reading, const RansCase *problem,
                            const Grids *grids)
{
    const double cells = grids->mesh->cell_count;
    const double per_load = 2 * pow(grids->units.length, grids->mesh->dim - 1) / problem->area;
    RansRecord record = {0, sqrt(reading->imbalance / cells), sqrt(reading->residual / cells),
                         .energy = sqrt(reading->energy / cells)};
    for (int d = 0; d < 3; ++d) {
        record.force.at[d] = per_load * reading->force[d];
        record.moment.at[d] = per_load * reading->moment[d];
    }
    return record;
}

/* Over the last quarter of the run. The lift, which is a difference of large loads, gets more
 * slack. */
static bool stands_still(const RansFlow *flow, double tolerance)
{
    const RansRecord *last = &flow->history[flow->record_count - 1];
    if (last->residual > BUSY_RESIDUAL) tolerance /= 5; /* the drag may only be turning */
    const double window = greater(30, last->iteration / 4.0);
    const double slack = tolerance * greater(fabs(last->force.x), 0.2 * norm(last->force));
    for (const RansRecord *at = last - 1; at >= flow->history; --at) {
        if (fabs(at->force.x - last->force.x) > slack ||
            distance(at->force, last->force) > 3 * slack ||
            fabs(at->energy - last->energy) > tolerance * last->energy)
            return false;
        if (at->iteration <= last->iteration - window) return true;
    }
    return false;
}

static Status force_history(const RansFlow *flow, int axis, double **force, Arena *arena, Run *run)
{
    ALLOCATE(arena, *force, flow->record_count);
    for (int i = 0; i < flow->record_count; ++i) (*force)[i] = flow->history[i].force.at[axis];
    return FUDO_OK;
}

double force_swing(const RansFlow *flow, int axis)
{
    const int count = flow->record_count - flow->first_averaged;
    double mean = 0, variance = 0;
    for (int i = flow->first_averaged; i < flow->record_count; ++i)
        mean += flow->history[i].force.at[axis] / count;
    for (int i = flow->first_averaged; i < flow->record_count; ++i)
        variance += pow(flow->history[i].force.at[axis] - mean, 2) / count;
    return sqrt(variance);
}

/* The mean starts again for as long as the drag's transient reaches into it. */
static Status watch_swinging(RansFlow *flow, bool *is_averaging, Run *run)
{
    SCRATCH(scratch);
    double *drag;
    TRY(force_history(flow, 0, &drag, &scratch, run));
    const int start = end_of_transient(drag, flow->record_count, 2);
    const int count = flow->record_count - flow->first_averaged;
    *is_averaging =
        *is_averaging ? start <= flow->first_averaged : 5 * start < 3 * flow->record_count;
    if (!*is_averaging || count * ITERATIONS_PER_READING < LEAST_AVERAGED) return FUDO_OK;
    const Average mean = average_of(drag + flow->first_averaged, count, count / 4.0);
    flow->converged = mean.confidence < MEAN_TOLERANCE * fabs(mean.mean);
    return FUDO_OK;
}

typedef struct {
    Device *device;
    const SimpleCalls *calls;
    SimpleSolver *solver;
    RansFlow *flow;
    bool is_averaging;
} March;

static Status carry_march(Record *record, void *state, Run *run)
{
    March *march = state;
    RansFlow *flow = march->flow;
    const StateKeeper keeper = keeper_of(record);
    CARRY(record, march->is_averaging);
    CARRY(record, flow->iterations);
    CARRY(record, flow->first_averaged);
    CARRY(record, flow->record_count);
    CARRY_ARRAY(record, &flow->arena, flow->history, flow->record_count);
    return device_check(march->device, march->calls->keep(march->solver, &keeper), run);
}

static Status iterate(Device *device, const SimpleCalls *calls, SimpleSolver *solver,
                      const RansCase *problem, double relaxation, RansFlow *flow, Run *run)
{
    SimpleSteps steps = {.iterations = problem->start_rows ? 0 : POTENTIAL_ITERATIONS,
                         .weight = 1,
                         .is_consistent = problem->is_consistent};
    SimpleReading reading;
    March march = {device, calls, solver, flow, false};
    Bookmark bookmark = problem->bookmark;
    bool resumed;
    flow->trouble = "the forces had not settled; raise --max-iterations, or lower --relaxation";
    flow->iterations = flow->record_count = 0;
    TRY(bookmark_open(&bookmark, flow->grids->key + (uint64_t)(1e6 * relaxation), carry_march,
                      &march, &resumed, run));
    if (resumed)
        run_say(run, FUDO_RESULT, "Going on from iteration %d", flow->iterations);
    else
        TRY(device_check(device, calls->advance(solver, &steps, &reading), run));
    for (const int first = flow->iterations;
         !flow->converged && flow->iterations < problem->most_iterations;) {
        if (flow->iterations > first) TRY(bookmark_tend(&bookmark, carry_march, &march, run));
        if (!march.is_averaging) flow->first_averaged = flow->record_count;
        steps.iterations =
            (int)lesser(ITERATIONS_PER_READING, problem->most_iterations - flow->iterations);
        steps.relaxation =
            lesser(relaxation, (problem->start_rows ? 0.9 : 0.7) + 0.02 * flow->iterations);
        steps.damping = flow->iterations >= START_UP ? SWING_DAMPING : 0;
        steps.weight = 1.0 / (1 + flow->record_count - flow->first_averaged);
        const double start = clock_seconds();
        TRY(device_check(device, calls->advance(solver, &steps, &reading), run));
        device_count(device, (double)flow->grids->mesh->cell_count * steps.iterations, start);
        RansRecord record = record_of(&reading, problem, flow->grids);
        record.iteration = flow->iterations += steps.iterations;
        MAKE_ROOM(&flow->arena, flow->history, flow->record_count);
        flow->history[flow->record_count++] = record;
        if (!(record.energy < 3 && norm(record.force) < 1e9)) return FUDO_NOT_CONVERGED;
        run_say(run, FUDO_STEP, "%5d  residual %.2e  imbalance %.2e  CD %8.5f  CL %8.5f",
                record.iteration, record.residual, record.imbalance, record.force.x,
                record.force.at[flow->grids->mesh->dim - 1]);
        flow->converged = stands_still(flow, problem->tolerance);
        if (!flow->converged && problem->may_swing && flow->iterations >= PATIENCE)
            TRY(watch_swinging(flow, &march.is_averaging, run));
    }
    return FUDO_OK;
}

/* FUDO_NOT_CONVERGED if it diverged. */
static Status attempt(Device *device, const RansCase *problem, SimpleProblem *start,
                      double relaxation, RansFlow *flow, Run *run)
{
    PHASE("iterating");
    const SimpleCalls *calls;
    SimpleSolver *solver;
    {
        SCRATCH(scratch);
        TRY(guess_rows(flow->grids, problem, start, &scratch, run));
        Team *team = device->team;
        const Backend *backend;
        const char *failure;
        do {
            calls = (backend = device->backend)->simple;
            failure = team ? team->create_simple(team, backend, start, &calls, &solver)
                           : calls->create(start, &solver);
        } while (device_falls_back(device, backend, failure, run));
        TRY(device_check(device, failure, run));
    }
    Status status = iterate(device, calls, solver, problem, relaxation, flow, run);
    if (status == FUDO_OK) status = device_check(device, calls->read(solver, flow->rows), run);
    calls->destroy(solver);
    return status;
}

Status solve_rans(Device *device, PolyMesh *mesh, const Grids *grids, const RansCase *problem,
                  RansFlow *flow, Run *run)
{
    SCRATCH(scratch);
    *flow = (RansFlow){.grids = grids};
    SimpleProblem start = {grids->grid,
                           grids->count,
                           1 / problem->reynolds,
                           problem->model,
                           .production = problem->production,
                           .timings = device->timings};
    TRY(measure_cells(grids, &start, &scratch, run));
    NEED(flow->rows =
             arena_allocate(&flow->arena, grids->grid->items, ROW_SIZE * grids->units.real_size));
    poly_mesh_shed(mesh);
    double relaxation = problem->relaxation;
    for (int tries = 0; tries < 3; ++tries) {
        const Status status = attempt(device, problem, &start, relaxation, flow, run);
        if (status == FUDO_OK) return poly_mesh_restore(mesh, false, run);
        if (status != FUDO_NOT_CONVERGED) return status;
        run_say(run, FUDO_NOTE, "The iteration diverged with --relaxation %.3g", relaxation);
        relaxation /= 3 - 2 * relaxation; /* a third of the step in pseudo-time */
    }
    run_set_error(run, "the iteration diverged, however much it was relaxed; try another "
                       "--resolution or --mesher");
    return FUDO_FAILED;
}
