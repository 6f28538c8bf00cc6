#include "solve/steady_euler.h"

#include "layout/reals.h"
#include "mesh/poly/immersed.h"
#include "mesh/poly/morton.h"
#include "solve/cfl_control.h"
#include "solve/convergence.h"

/* Loads that move by more are not moved by rounding. */
static const double MOST_ROUNDING_ERROR = 1e-3;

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

static Status interpolate_from(const EulerFlow *start, EulerFlow *flow, Run *run)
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
    if (start) TRY(interpolate_from(start, flow, run));
    if (!problem->outside) return FUDO_OK;
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        set_state(flow, grids->item_of_cell[cell], problem->outside(mesh->cell_centre[cell]));
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        set_state(flow, grids->item_of_boundary[face - mesh->inner_count],
                  problem->outside(mesh->face_centre[face]));
    return FUDO_OK;
}

static GasState increment_at(const float *increment)
{
    return (GasState){vec3(increment[0], increment[1], increment[2]), increment[3]};
}

static void set_increment(float *increment, GasState state)
{
    for (int d = 0; d < 3; ++d) increment[d] = (float)state.velocity.at[d];
    increment[3] = (float)state.pressure;
}

/* Where a shock has moved, the sum may come close to a vacuum, and is then no use. */
void apply_increment(EulerFlow *flow, float *increment, bool is_known)
{
    flow->is_warm |= is_known;
#pragma omp parallel for
    for (int cell = 0; cell < flow->grids->mesh->cell_count; ++cell) {
        float *own = increment + (size_t)cell * STATE_SIZE;
        const GasState guess = cell_state(flow, cell), change = increment_at(own);
        const GasState predicted = {plus(guess.velocity, change.velocity),
                                    guess.pressure + change.pressure};
        if (is_known && density(flow->mach, predicted) > 0.1 &&
            sound_squared(flow->mach, predicted) > 0.3)
            set_state(flow, flow->grids->item_of_cell[cell], predicted);
        set_increment(own, guess);
    }
}

void store_increment(const EulerFlow *flow, float *increment)
{
#pragma omp parallel for
    for (int cell = 0; cell < flow->grids->mesh->cell_count; ++cell) {
        float *own = increment + (size_t)cell * STATE_SIZE;
        const GasState end = cell_state(flow, cell), guess = increment_at(own);
        set_increment(
            own, (GasState){minus(end.velocity, guess.velocity), end.pressure - guess.pressure});
    }
}

static double wetted_area(const PolyMesh *mesh)
{
    double area = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face)) area += norm(mesh->face_area[face]);
    return area;
}

typedef struct {
    Vec3 wind;
    double least; /* a smaller coefficient counts as this large */
} LoadSizes;

static LoadSizes load_sizes(const EulerFlow *flow, double scale)
{
    return (LoadSizes){flow->problem.drag, 0.0125 * scale};
}

/* Drag, a small difference of large loads, gets twice the slack. */
static double load_change(const HistoryRow *then, const HistoryRow *now, const void *context)
{
    const LoadSizes *sizes = context;
    const Vec3 wind = sizes->wind, change = minus(then->force, now->force);
    const double drag = dot(now->force, wind), drag_change = dot(change, wind);
    const double lift = greater(norm(moved(now->force, wind, -drag)), sizes->least);
    return greater(greater(norm(moved(change, wind, -drag_change)) / lift,
                           fabs(drag_change) / (2 * greater(fabs(drag), sizes->least))),
                   distance(then->moment, now->moment) / (lift + norm(now->moment)));
}

/* A residual that stays high in some corner is let pass after a long time. */
bool euler_has_settled(const EulerFlow *flow, double scale, double tolerance, size_t real_size)
{
    const HistoryRow *last = last_row(&flow->history);
    const LoadSizes sizes = load_sizes(flow, scale);
    const double most_residual = last->iteration < 400 ? tolerance / 25 : 1e-3;
    return last->residual <= greater(most_residual, rounding_residual(real_size)) &&
           distance_to_limit(&flow->history, (LoadChange){load_change, &sizes}) <= tolerance;
}

typedef struct {
    March march;
    EulerFlow *flow;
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

/* A cell counts once it has lost half of its gradient. They matter if they touch 0.2% of the wall's
 * faces, or are 0.2% of all cells. */
static Status count_fallback(EulerMarch *euler, Run *run)
{
    SCRATCH(scratch);
    const double enough = 0.002;
    March *march = &euler->march;
    EulerFlow *flow = euler->flow;
    const FieldSet *fields = &march->solver->fields;
    const PolyMesh *mesh = flow->grids->mesh;
    const size_t size = march->order.real_size;
    int number = 0, walls = 0, touched = 0;
    void *oscillation;
    while (strcmp(fields->of[number].name, "oscillation") != 0) ++number;
    NEED(oscillation = arena_allocate(&scratch, fields->of[number].count, size));
    TRY(device_check(march->device, march->solver->read(march->solver, number, 0, oscillation),
                     run));
    const int *item = flow->grids->item_of_cell;
    flow->fallback.cells = 0;
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        if (get_real(oscillation, size, item[cell]) > 0.5)
            ++flow->fallback.cells, flow->fallback.example = cell;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        const int cell = mesh->sides[face].left;
        if (!is_wall(mesh, face)) continue;
        ++walls;
        if (get_real(oscillation, size, item[cell]) > 0.5) ++touched, flow->fallback.example = cell;
    }
    flow->fallback.matters =
        touched > enough * walls || flow->fallback.cells > enough * mesh->cell_count;
    return FUDO_OK;
}

static Status judge_convergence(EulerMarch *euler, Run *run)
{
    EulerFlow *flow = euler->flow;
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
    TRY(count_fallback(euler, run));
    flow->converged |= flow->fallback.matters;
    return FUDO_OK;
}

static Status assess_euler(March *march, const Step *step, const Reading *reading, Run *run)
{
    EulerMarch *euler = (EulerMarch *)march;
    EulerFlow *flow = euler->flow;
    const EulerCase *problem = &flow->problem;
    const double unit_area = pow(flow->grids->units.length, flow->grids->mesh->dim - 1);
    HistoryRow row = history_row(reading, march->order.cells,
                                 2 * unit_area / (problem->mach * problem->mach * problem->area));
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

Status solve_euler(Device *device, EulerFlow *flow, Run *run)
{
    const Grids *grids = flow->grids;
    const EulerCase *problem = &flow->problem;
    /* The walls that are for comparison keep the plain limiter of their paper. */
    const bool is_compared = grids->mesh->morton_key && !grids->mesh->layers.is_made;
    EulerMarch euler = {{device,
                         {COMPRESSIBLE_SOLVER,
                          grids->grid,
                          grids->count,
                          {{ITEM_ROWS, STATE_SIZE, flow->states}},
                          .compressible = {problem->mach, problem->limiter, is_compared}},
                         mesh_order_of(grids),
                         problem->checkpoint,
                         flow->states,
                         &flow->iterations,
                         "iteration",
                         plan_euler,
                         assess_euler,
                         .serialise = serialise_euler},
                        flow,
                        start_cfl_control(problem->mach, problem->limiter, flow->is_warm,
                                          rounding_residual(grids->units.real_size)),
                        wetted_area(projected_mesh(grids->mesh)) / 2 / problem->area};
    flow->trouble = "the forces had not settled; raise --max-iterations or --tolerance, and if "
                    "history.csv shows "
                    "them oscillating, the flow has no steady state";
    /* A row that stands until the first sound step, in case there is none. */
    TRY(history_add(&flow->history, (HistoryRow){0}, &flow->arena, run));
    return march_flow(&euler.march, run);
}
