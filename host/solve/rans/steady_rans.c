#include "solve/rans/steady_rans.h"

#include "layout/reals.h"
#include "layout/wall_distance.h"
#include "mesh/poly/quality.h"
#include "solve/statistics.h"

enum { POTENTIAL_ITERATIONS = 4, START_UP = 15 };
enum { PRESSURE_STEPS = 3 }; /* which leave about a tenth of the residual */

/* A flow that has not settled by then may be oscillating. Its mean takes at least as long again. */
enum { STEADY_ITERATIONS = 200, LEAST_AVERAGED = 150 };

static const double EDDY_RATIO = 10;             /* of the inflow's eddy viscosity to the air's */
static const double SECOND_ORDER_SKEWNESS = 0.1; /* a cell with twice this is first order */
static const double QUIET_RESIDUAL = 3e-4;
static const double OSCILLATION_DAMPING = 0.2;
static const double MEAN_TOLERANCE =
    0.01; /* the 95% interval of a oscillating drag, over its mean */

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
    const ScaleVariable variable = TURBULENCE_TRAITS[problem->model].scale_variable;
    const double row[ROW_SIZE] = {velocity.x,
                                  velocity.y,
                                  velocity.z,
                                  0,
                                  k,
                                  (variable == EPSILON ? C_MU * k : 1) * k / eddy,
                                  variable == NO_TURBULENCE ? 0 : eddy,
                                  spare};
    for (int v = 0; v < ROW_SIZE; ++v) set_real(rows, size, (size_t)item * ROW_SIZE + v, row[v]);
}

Coarsening rans_coarsening(const PolyMesh *mesh)
{
    const double thin_ratio = 12; /* of a cell's width to its height */
    double area = 0, thin = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face)) continue;
        const double own = norm(mesh->face_area[face]);
        area += own;
        thin += own * (pow(own, mesh->dim / (mesh->dim - 1.0)) >
                       thin_ratio * mesh->volume[mesh->sides[face].left]);
    }
    return thin > 0.25 * area ? BY_LINES_FOR_POISSON : BY_CONDUCTANCE;
}

/* Returns whether there is an outlet. */
static bool set_initial_rows(const Grids *grids, const RansCase *problem, void *rows)
{
    const PolyMesh *mesh = grids->mesh;
    const size_t size = grids->units.real_size;

    for (int item = 0; item < grids->grid->items; ++item)
        set_row(rows, size, item, problem, vec3(0, 0, 0), false);
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        set_row(rows, size, grids->item_of_cell[cell], problem, problem->first_guess, false);
    for (size_t cell = 0, bytes = ROW_SIZE * size;
         problem->start_rows && cell < (size_t)mesh->cell_count; ++cell) {
        const size_t item = grids->item_of_cell[cell];
        memcpy((char *)rows + item * bytes,
               (const char *)problem->start_rows + problem->start_items[cell] * bytes, bytes);
        set_real(rows, size, item * ROW_SIZE + AT_EXTRA, 0);
    }
    bool has_outlet = false;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        const PatchCondition *condition = &problem->conditions[on_patch(mesh->sides[face].right)];
        const int number = face - mesh->inner_count;
        set_row(rows, size, grids->item_of_boundary[number], problem,
                problem->wall_motion
                    ? plus(condition->velocity, problem->wall_motion[number].velocity)
                    : condition->velocity,
                condition->is_outlet || condition->counts_in_loads);
        has_outlet |= condition->is_outlet;
    }
    return has_outlet;
}

/* Whether the cell or a neighbour was merged from many, and so may be far from convex. */
static bool is_by_large_cell(const PolyMesh *mesh, int cell)
{
    enum { MOST_FACES = 24 }; /* that a cube can have */
    for (int k = 0; mesh->layers.merged_cells && k < group_size(&mesh->faces, cell); ++k) {
        const FaceSides sides = mesh->sides[group_items(&mesh->faces, cell)[k]];
        if (group_size(&mesh->faces, sides.left) > MOST_FACES ||
            (sides.right >= 0 && group_size(&mesh->faces, sides.right) > MOST_FACES))
            return true;
    }
    return false;
}

static Status measure_cells(const Grids *grids, Problem *posed, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = grids->mesh;
    const size_t size = grids->units.real_size;
    const double length = grids->units.length, per_volume = pow(length, -mesh->dim);
    void *volume, *distance, *gradient_factor;
    double *distances = NULL;
    NEED(volume = arena_allocate(arena, grids->grid->cells, size));
    NEED(distance = arena_allocate(arena, grids->grid->cells, size));
    NEED(gradient_factor = arena_allocate(arena, grids->grid->cells, size));
    posed->inputs[VOLUME_INPUT] = (SolverInput){CELL_TILES, 1, volume};
    posed->inputs[GRADIENT_FACTOR_INPUT] = (SolverInput){CELL_TILES, 1, gradient_factor};
    posed->inputs[WALL_DISTANCE_INPUT] = (SolverInput){CELL_ROWS, 1, distance};
    if (TURBULENCE_TRAITS[posed->incompressible.model].needs_wall_distance)
        TRY(wall_distances(mesh, &distances, &scratch, run));
    for (int item = 0; distances && item < grids->grid->cells; ++item)
        set_real(distance, size, item, 1);
#pragma omp parallel for
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const int item = grids->item_of_cell[cell];
        set_real(volume, size, item, mesh->volume[cell] * per_volume);
        set_real(gradient_factor, size, item,
                 is_by_large_cell(mesh, cell)
                     ? 0
                     : clamped(2 - skewed_fraction(mesh, cell) / SECOND_ORDER_SKEWNESS, 0, 1));
        if (distances) set_real(distance, size, item, lesser(distances[cell] / length, 1e6));
    }
    return FUDO_OK;
}

/* Over the last quarter of the run. The lift, which is a difference of large loads, gets more
 * slack. */
static bool has_settled(const RansFlow *flow, double tolerance)
{
    const HistoryRow *last = &flow->history.rows[flow->history.count - 1];
    tolerance *=
        clamped(QUIET_RESIDUAL / last->residual, 0.2, 1); /* the loads may only be turning */
    const double window = greater(30, last->iteration / 4.0);
    const double slack = tolerance * greater(fabs(last->force.x), 0.2 * norm(last->force));
    for (const HistoryRow *at = last - 1; at >= flow->history.rows; --at) {
        if (fabs(at->force.x - last->force.x) > slack ||
            distance(at->force, last->force) > 3 * slack ||
            fabs(at->speed - last->speed) > tolerance * last->speed)
            return false;
        if (at->iteration <= last->iteration - window) return true;
    }
    return false;
}

double force_rms(const RansFlow *flow, int axis)
{
    const int count = flow->history.count - flow->first_averaged;
    double mean = 0, variance = 0;
    for (int i = flow->first_averaged; i < flow->history.count; ++i)
        mean += flow->history.rows[i].force.at[axis] / count;
    for (int i = flow->first_averaged; i < flow->history.count; ++i)
        variance += pow(flow->history.rows[i].force.at[axis] - mean, 2) / count;
    return sqrt(variance);
}

double force_uncertainty(const RansFlow *flow, int axis)
{
    enum { MOST_ROWS = 2048 };
    const History *history = &flow->history;
    const int averaged = (int)lesser(history->count - flow->first_averaged, MOST_ROWS);
    const int count = averaged > 1 ? averaged : (int)lesser(history->count / 4.0 + 1, MOST_ROWS);
    double force[MOST_ROWS] = {0}, most = 0;
    for (int i = 0; i < count; ++i) {
        force[i] = history->rows[history->count - count + i].force.at[axis];
        most = greater(most, fabs(force[i] - last_row(history)->force.at[axis]));
    }
    return averaged >= 8 ? average_of(force, count, count / 4.0).confidence : most;
}

/* The mean starts again for as long as the drag's transient reaches into it. */
static Status average_oscillation(RansFlow *flow, bool *is_averaging, Run *run)
{
    SCRATCH(scratch);
    double *drag;
    ALLOCATE(&scratch, drag, flow->history.count);
    for (int i = 0; i < flow->history.count; ++i) drag[i] = flow->history.rows[i].force.x;
    const int start = end_of_transient(drag, flow->history.count, 2);
    const int count = flow->history.count - flow->first_averaged;
    *is_averaging =
        *is_averaging ? start <= flow->first_averaged : 5 * start < 3 * flow->history.count;
    if (!*is_averaging || count * ITERATIONS_PER_READING < LEAST_AVERAGED) return FUDO_OK;
    const Average mean = average_of(drag + flow->first_averaged, count, count / 4.0);
    flow->converged =
        mean.confidence < MEAN_TOLERANCE * fabs(mean.mean) &&
        force_uncertainty(flow, flow->grids->mesh->dim - 1) <
            MEAN_TOLERANCE * (10 * fabs(mean.mean) + norm(last_row(&flow->history)->force));
    return FUDO_OK;
}

typedef struct {
    March march;
    const RansCase *problem;
    RansFlow *flow;
    double relaxation;
    bool has_started, is_averaging; /* the former: it is past its potential flow */
} RansMarch;

static Status serialise_rans(Record *record, void *state, Run *run)
{
    RansMarch *rans = state;
    rans->has_started = true;
    SERIALISE(record, "is_averaging", rans->is_averaging);
    SERIALISE(record, "first_averaged", rans->flow->first_averaged);
    serialise_bytes(record, "zone_loads", rans->flow->zone_loads,
                    rans->problem->zones.zone_count * sizeof(ZoneLoad));
    return serialise_history(record, &rans->flow->history, &rans->flow->arena, run);
}

static Step plan_rans(March *march)
{
    const RansMarch *rans = (RansMarch *)march;
    const RansCase *problem = rans->problem;
    RansFlow *flow = rans->flow;
    if (!rans->has_started)
        return (Step){problem->start_rows ? 0 : POTENTIAL_ITERATIONS,
                      .incompressible = {0, 0, problem->is_simplec, 1}};
    if (!rans->is_averaging) flow->first_averaged = flow->history.count;
    return (Step){
        (int)lesser(ITERATIONS_PER_READING, problem->most_iterations - flow->iterations),
        .incompressible = {
            lesser(rans->relaxation, (problem->start_rows ? 0.9 : 0.7) + 0.02 * flow->iterations),
            flow->iterations >= START_UP ? OSCILLATION_DAMPING : 0, problem->is_simplec,
            1.0 / (1 + flow->history.count - flow->first_averaged)}};
}

/* Adds the zones' force to the row, and their loads to the running means. */
static Status read_zones(RansMarch *rans, double weight, HistoryRow *row, Run *run)
{
    SCRATCH(scratch);
    const RansZones *zones = &rans->problem->zones;
    RansFlow *flow = rans->flow;
    Solver *solver = rans->march.solver;
    ZoneLoad *loads;
    void *fluxes;
    ALLOCATE(&scratch, loads, zones->zone_count);
    NEED(fluxes = arena_allocate(&scratch, solver->fields.of[FLUX_FIELD].count,
                                 flow->grids->units.real_size));
    TRY(device_check(rans->march.device, solver->read(solver, FLUX_FIELD, 0, fluxes), run));
    TRY(device_check(rans->march.device, solver->read(solver, SOLUTION_FIELD, 0, flow->rows), run));
    measure_zones(zones, flow->grids, flow->rows, fluxes, loads);
    for (int z = 0; z < zones->zone_count; ++z) {
        ZoneLoad *mean = &flow->zone_loads[z];
        row->force = moved(row->force, loads[z].force, 2 / rans->problem->area);
        *mean = weight == 1 ? loads[z]
                            : (ZoneLoad){between(mean->force, loads[z].force, weight),
                                         between(mean->moment, loads[z].moment, weight),
                                         mean->flow + weight * (loads[z].flow - mean->flow)};
    }
    return FUDO_OK;
}

/* FUDO_NOT_CONVERGED if it has diverged. */
static Status assess_rans(March *march, const Step *step, const Reading *reading, Run *run)
{
    RansMarch *rans = (RansMarch *)march;
    const RansCase *problem = rans->problem;
    RansFlow *flow = rans->flow;
    const int dim = flow->grids->mesh->dim;
    if (!rans->has_started) return rans->has_started = true, FUDO_OK;
    HistoryRow row = history_row(reading, march->order.cells,
                                 2 * pow(flow->grids->units.length, dim - 1) / problem->area);
    row.iteration = flow->iterations += step->iterations;
    if (problem->zones.link_count) TRY(read_zones(rans, step->incompressible.weight, &row, run));
    if (problem->is_judged_by_torque) row.force = vec3(row.moment.z, 0, 0);
    TRY(history_add(&flow->history, row, &flow->arena, run));
    if (!(row.speed < 3 && norm(row.force) < 1e9)) return FUDO_NOT_CONVERGED;
    run_say(run, FUDO_STEP, "%5d  residual %.2e  imbalance %.2e  CD %8.5f  CL %8.5f", row.iteration,
            row.residual, row.imbalance, row.force.x, row.force.at[dim - 1]);
    flow->converged = has_settled(flow, problem->tolerance);
    if (!flow->converged && problem->may_oscillate && flow->iterations >= STEADY_ITERATIONS)
        TRY(average_oscillation(flow, &rans->is_averaging, run));
    march->is_done = flow->converged || flow->iterations >= problem->most_iterations;
    return FUDO_OK;
}

/* The wall law sees the air's velocity less the wall's, but a rigid turn makes no stress. */
static void add_turning_stress(const RansCase *problem, RansFlow *flow)
{
    const Grids *grids = flow->grids;
    const PolyMesh *mesh = grids->mesh;
    for (int face = mesh->inner_count; face < mesh->face_count && problem->wall_motion; ++face) {
        const int number = face - mesh->inner_count;
        if (!is_wall(mesh, face) || is_collapsed(mesh, face)) continue;
        const Vec3 shear =
            moved(wall_shear(flow, face),
                  cross(problem->wall_motion[number].rate, unit(mesh->face_area[face])),
                  grids->units.length / problem->reynolds);
        for (int d = 0; d < 3; ++d)
            set_real(flow->rows, grids->units.real_size,
                     (size_t)grids->item_of_boundary[number] * ROW_SIZE + d, shear.at[d]);
    }
}

Status solve_rans(Device *device, PolyMesh *mesh, const Grids *grids, const RansCase *problem,
                  RansFlow *flow, Run *run)
{
    enum { MOST_ATTEMPTS = 3 };
    SCRATCH(scratch);
    *flow = (RansFlow){
        grids,
        .trouble = "the forces had not settled; raise --max-iterations, or lower --relaxation"};
    NEED(flow->rows =
             arena_allocate(&flow->arena, grids->grid->items, ROW_SIZE * grids->units.real_size));
    Problem posed = {
        INCOMPRESSIBLE_SOLVER,
        grids->grid,
        grids->count,
        {{ITEM_ROWS, ROW_SIZE, flow->rows}},
        .incompressible = {1 / problem->reynolds, problem->model, problem->production, false,
                           .has_layers = mesh->layers.count > 0 || grids->grid->line_length}};
    TRY(measure_cells(grids, &posed, &scratch, run));
    TRY(pose_zones(&problem->zones, grids, &posed, &scratch, run));
    ALLOCATE(&flow->arena, flow->zone_loads, problem->zones.zone_count);
    poly_mesh_release_interior(mesh);
    double relaxation = problem->relaxation;
    for (int attempt = 0; attempt < MOST_ATTEMPTS; ++attempt) {
        /* The multigrid does not see a core, so one that blocks the whole flow needs more steps.
         * So may lines, whose coarse grids are weak along the wall. */
        const bool is_stiff = problem->zones.link_count || grids->grid->line_length;
        posed.incompressible.pressure_steps = PRESSURE_STEPS << (is_stiff ? 2 * attempt : 0);
        posed.incompressible.is_closed = !set_initial_rows(grids, problem, flow->rows);
        RansMarch rans = {{device, posed, mesh_order_of(grids), problem->checkpoint, flow->rows,
                           &flow->iterations, "iteration", plan_rans, assess_rans,
                           .serialise = serialise_rans},
                          problem,
                          flow,
                          .relaxation = relaxation};
        rans.march.checkpoint.attempt = attempt;
        flow->iterations = 0, flow->history = (History){.has_momentum = true};
        const Status status = march_flow(&rans.march, run);
        if (status == FUDO_OK) add_turning_stress(problem, flow);
        if (status == FUDO_OK) return poly_mesh_restore_interior(mesh, false, run);
        if (status != FUDO_NOT_CONVERGED) return status;
        run_say(run, FUDO_NOTE, "The iteration diverged with --relaxation %.3g", relaxation);
        relaxation /= 3 - 2 * relaxation; /* a third of the step in pseudo-time */
    }
    return FAILURE(run,
                   "the iteration diverged on %d cells, at each of %d relaxations; try a lower "
                   "--relaxation, fewer or thicker layers, or another --resolution or --mesher",
                   mesh->cell_count, MOST_ATTEMPTS);
}
