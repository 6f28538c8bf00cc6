#include "solve/gas/gas_flow.h"

#include "layout/reals.h"
#include "mesh/poly/immersed.h"
#include "mesh/poly/morton.h"
#include "solve/gas/viscous_start.h"

#include <string.h>

double item_value(const GasFlow *flow, int item, int place)
{
    return get_real(flow->states, flow->grids->units.real_size,
                    (size_t)item * state_size(&flow->problem) + place);
}

void set_item_value(GasFlow *flow, int item, int place, double value)
{
    set_real(flow->states, flow->grids->units.real_size,
             (size_t)item * state_size(&flow->problem) + place, value);
}

static GasState state_of_item(const GasFlow *flow, int item)
{
    const int dim = flow->grids->mesh->dim;
    GasState state = {.pressure = item_value(flow, item, dim)};
    for (int d = 0; d < dim; ++d) state.velocity.at[d] = item_value(flow, item, d);
    if (is_viscous(&flow->problem)) state.heat = item_value(flow, item, dim + 1);
    return state;
}

GasState cell_state(const GasFlow *flow, int cell)
{
    return state_of_item(flow, flow->grids->item_of_cell[cell]);
}

static int item_of_face(const GasFlow *flow, int face)
{
    return flow->grids->item_of_boundary[face - flow->grids->mesh->inner_count];
}

GasState wall_state(const GasFlow *flow, int face)
{
    GasState state = state_of_item(flow, item_of_face(flow, face));
    if (!is_viscous(&flow->problem)) return state;
    /* A sliver of a face can overshoot the total pressure. Only a viscous stream really does. */
    const double total =
        pow(1 + (HEAT_RATIO - 1) / 2 * flow->mach * flow->mach, HEAT_RATIO / (HEAT_RATIO - 1));
    state.pressure = lesser(state.pressure, (total - 1) / HEAT_RATIO *
                                                    (1.03 + 1e4 / flow->problem.viscous.reynolds) +
                                                flow->problem.pressure_rise);
    state.velocity = vec3(0, 0, 0);
    return state;
}

Vec3 wall_friction(const GasFlow *flow, int face)
{
    const PolyMesh *mesh = flow->grids->mesh;
    if (!is_viscous(&flow->problem) || is_collapsed(mesh, face)) return vec3(0, 0, 0);
    const Vec3 u = cell_state(flow, mesh->sides[face].left).velocity,
               normal = unit(mesh->face_area[face]);
    return scaled(moved(u, normal, -dot(u, normal)),
                  item_value(flow, item_of_face(flow, face), LAST_OF_STATE) * 2 /
                      (flow->mach * flow->mach));
}

double molecular_viscosity(const GasCase *problem, GasState state)
{
    const double temperature = sound_squared(problem->mach, state),
                 sutherland = SUTHERLAND_TEMPERATURE / problem->viscous.temperature;
    return problem->mach / problem->viscous.reynolds * pow(temperature, 1.5) * (1 + sutherland) /
           (temperature + sutherland);
}

/* On a wall that faces the wind, air that runs forward is only going round the nose. */
double wall_cf(const void *flow, int face)
{
    const GasFlow *own = flow;
    const Vec3 cf = wall_friction(own, face), area = own->grids->mesh->face_area[face];
    const bool is_reversed =
        dot(cf, own->problem.drag) < 0 && dot(area, own->problem.drag) < 0.15 * norm(area);
    return is_reversed ? -norm(cf) : norm(cf);
}

double wall_y_plus_of(const void *flow, int face)
{
    const GasFlow *own = flow;
    const PolyMesh *mesh = own->grids->mesh;
    if (is_collapsed(mesh, face)) return 0;
    const GasState state = cell_state(own, mesh->sides[face].left);
    return wall_cell_height(mesh, face) / own->grids->units.length * own->mach *
           sqrt(norm(wall_friction(own, face)) / 2 * density(own->mach, state)) /
           molecular_viscosity(&own->problem, state);
}

double wall_mach(const GasFlow *flow, int face)
{
    const GasState state = wall_state(flow, face);
    if (!is_viscous(&flow->problem)) return local_mach(flow->mach, state);
    const double half = (HEAT_RATIO - 1) / 2,
                 ratio = greater(1 + HEAT_RATIO * state.pressure, 1e-6);
    return sqrt(
        greater((1 + half * flow->mach * flow->mach) / pow(ratio, 1 - 1 / HEAT_RATIO) - 1, 0) /
        half);
}

static void set_state(GasFlow *flow, int item, GasState state)
{
    const int dim = flow->grids->mesh->dim;
    for (int d = 0; d < dim; ++d) set_item_value(flow, item, d, state.velocity.at[d]);
    set_item_value(flow, item, dim, state.pressure);
    if (is_viscous(&flow->problem)) set_item_value(flow, item, dim + 1, state.heat);
}

static Status interpolate_from(const GasFlow *start, GasFlow *flow, Run *run)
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

Status start_flow(const Grids *grids, const GasCase *problem, const GasFlow *start, GasFlow *flow,
                  Run *run)
{
    PHASE("first guess");
    *flow = (GasFlow){grids, *problem, problem->mach, .is_warm = start};
    const PolyMesh *mesh = grids->mesh;
    NEED(flow->states = arena_allocate(&flow->arena, grids->grid->items,
                                       state_size(problem) * grids->units.real_size));
    const GasState stream = {scaled(problem->drag, problem->mach), .pressure = 0};
#pragma omp parallel for
    for (int item = 0; item < grids->grid->items; ++item) set_state(flow, item, stream);
    if (is_viscous(problem))
        TRY(start_viscous(start, flow, run));
    else if (start)
        TRY(interpolate_from(start, flow, run));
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
    return (GasState){vec3(increment[0], increment[1], increment[2]), .pressure = increment[3]};
}

static void set_increment(float *increment, GasState state)
{
    for (int d = 0; d < 3; ++d) increment[d] = (float)state.velocity.at[d];
    increment[3] = (float)state.pressure;
}

/* Where a shock has moved, the sum may come close to a vacuum, and is then no use. */
void apply_increment(GasFlow *flow, float *increment, bool is_known)
{
    flow->is_warm |= is_known;
#pragma omp parallel for
    for (int cell = 0; cell < flow->grids->mesh->cell_count; ++cell) {
        float *own = increment + (size_t)cell * STATE_SIZE;
        const GasState guess = cell_state(flow, cell), change = increment_at(own);
        const GasState predicted = {plus(guess.velocity, change.velocity),
                                    .pressure = guess.pressure + change.pressure};
        if (is_known && density(flow->mach, predicted) > 0.1 &&
            sound_squared(flow->mach, predicted) > 0.3)
            set_state(flow, flow->grids->item_of_cell[cell], predicted);
        set_increment(own, guess);
    }
}

void store_increment(const GasFlow *flow, float *increment)
{
#pragma omp parallel for
    for (int cell = 0; cell < flow->grids->mesh->cell_count; ++cell) {
        float *own = increment + (size_t)cell * STATE_SIZE;
        const GasState end = cell_state(flow, cell), guess = increment_at(own);
        set_increment(own, (GasState){minus(end.velocity, guess.velocity),
                                      .pressure = end.pressure - guess.pressure});
    }
}

Problem gas_problem(const GasFlow *flow)
{
    const GasCase *problem = &flow->problem;
    const int size = state_size(problem);
    return (Problem){
        is_viscous(problem) ? VISCOUS_SOLVER : COMPRESSIBLE_SOLVER, flow->grids->grid,
        flow->grids->count,
        .inputs = {{ITEM_ROWS, size, flow->states},
                   {CELL_ROWS, is_viscous(problem) ? MEASURES_SIZE : 0, flow->grids->measures},
                   {CELL_ROWS, problem->forcing ? size : 0, problem->forcing},
                   {CELL_ROWS, problem->frame ? ROTATION_SIZE : 0, problem->frame}}};
}

HistoryRow flow_history_row(const GasFlow *flow, const Reading *reading)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const double unit_area = pow(flow->grids->units.length, mesh->dim - 1);
    return history_row(reading, mesh->cell_count,
                       2 * unit_area / (flow->mach * flow->mach * flow->problem.area));
}

/* A cell counts once it has lost half of its gradient. They matter if they touch 0.2% of the wall's
 * faces, or are 0.2% of all cells. */
Status count_fallback(const March *march, GasFlow *flow, Run *run)
{
    SCRATCH(scratch);
    const double enough = 0.002;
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

double load_scale(const GasFlow *flow)
{
    const PolyMesh *mesh = projected_mesh(flow->grids->mesh);
    double area = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face)) area += norm(mesh->face_area[face]);
    return area / 2 / flow->problem.area;
}

LoadSizes load_sizes(const GasFlow *flow, double scale)
{
    return (LoadSizes){flow->problem.drag, 0.0125 * scale};
}

/* Drag, a small difference of large loads, gets twice the slack. */
double load_change(const HistoryRow *then, const HistoryRow *now, const void *context)
{
    const LoadSizes *sizes = context;
    const Vec3 wind = sizes->wind, change = minus(then->force, now->force);
    const double drag = dot(now->force, wind), drag_change = dot(change, wind);
    const double lift = greater(norm(moved(now->force, wind, -drag)), sizes->least);
    return greater(greater(norm(moved(change, wind, -drag_change)) / lift,
                           fabs(drag_change) / (2 * greater(fabs(drag), sizes->least))),
                   distance(then->moment, now->moment) / (lift + norm(now->moment)));
}
