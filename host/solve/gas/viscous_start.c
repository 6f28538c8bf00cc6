#include "solve/gas/viscous_start.h"

#include "layout/cell_measures.h"
#include "layout/slots.h"
#include "mesh/poly/morton.h"

/* NASA's Turbulence Modeling Resource has these in the free stream: nu~ / nu, fully turbulent and
 * for free transition; k / c^2; and nu omega / c^2. */
static const double TURBULENT_RATIO = 3, TRANSITIONAL_RATIO = 0.1;
static const double STREAM_K = 9e-9, STREAM_OMEGA = 1e-6;

/* At height y, in a boundary layer of that thickness and friction velocity. */
static void set_turbulence(GasFlow *flow, int item, double y, double thickness, double u_tau)
{
    const Viscosity *viscous = &flow->problem.viscous;
    const int place = flow->grids->mesh->dim + 2;
    const double nu = flow->mach / viscous->reynolds, inside = greater(1 - y / thickness, 0);
    if (viscous->model == VISCOUS_SA)
        set_item_value(flow, item, place,
                       0.41 * u_tau * y * inside * inside +
                           nu * (1 - inside) *
                               (viscous->intensity > 0 ? TRANSITIONAL_RATIO : TURBULENT_RATIO));
    if (viscous->model != VISCOUS_SST) return;
    const double y_plus = y * u_tau / nu;
    set_item_value(flow, item, place,
                   STREAM_K + u_tau * u_tau / 0.3 * inside * inside * lesser(y_plus / 20, 1));
    set_item_value(flow, item, place + 1,
                   STREAM_OMEGA / nu + (inside > 0) * hypot(80 * nu / (y * y), u_tau / (0.12 * y)));
}

/* Half a reference length along a plate: Blasius's thickness, or the 1/7 power law. Free transition
 * starts laminar, since turbulence can hold its ground where it would not arise. */
static void start_from_plate(GasFlow *flow)
{
    const Grids *grids = flow->grids;
    const Viscosity *viscous = &flow->problem.viscous;
    const double reynolds = viscous->reynolds, nu = flow->mach / reynolds;
    const bool is_laminar = viscous->model == VISCOUS_LAMINAR || viscous->intensity > 0;
    const double thickness =
        greater(3.5 / sqrt(reynolds), is_laminar ? 0 : 0.09 * pow(reynolds, -1.0 / 7));
    const double u_tau = flow->mach * sqrt(0.015 * pow(reynolds, -1.0 / 7));
#pragma omp parallel for schedule(dynamic, 4096)
    for (int cell = 0; cell < grids->mesh->cell_count; ++cell) {
        const int item = grids->item_of_cell[cell];
        const double y = item_wall_distance(grids, item), eta = lesser(y / thickness, 1);
        const double share =
            is_laminar
                ? eta * (2 - eta)
                : lesser(pow(eta, 1.0 / 7), greater(eta, y * u_tau * u_tau / (nu * flow->mach)));
        for (int d = 0; d < grids->mesh->dim; ++d)
            set_item_value(flow, item, d, share * item_value(flow, item, d));
        set_turbulence(flow, item, y, thickness, is_laminar ? 0 : u_tau);
    }
}

/* Moves up the line to the last item under height y. Returns how far y is towards the next. */
static double climb(const Grids *grids, int *item, double y)
{
    for (int next; (next = next_in_line(grids->grid, *item)) >= 0; *item = next) {
        const double low = item_wall_distance(grids, *item), high = item_wall_distance(grids, next);
        if (high > y) return high > low ? greater(y - low, 0) / (high - low) : 0;
    }
    return NAN;
}

/* A cell in the layers takes the value at its height in the nearest column of the other mesh. */
static Status interpolate_from(const GasFlow *start, GasFlow *flow, Run *run)
{
    SCRATCH(scratch);
    const Grids *grids = flow->grids, *other = start->grids;
    const PolyMesh *mesh = grids->mesh;
    FacetTree tree;
    int *match, *column; /* by cell, and by boundary face */
    ALLOCATE(&scratch, match, mesh->cell_count);
    ALLOCATE(&scratch, column, mesh->face_count - mesh->inner_count);
    TRY(match_cells(mesh, other->mesh, match, run));
    TRY(wall_tree(other->mesh, &tree, &scratch, run));
#pragma omp parallel for
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face) || is_collapsed(mesh, face)) continue;
        const double size = pow(norm(mesh->face_area[face]), 1.0 / (mesh->dim - 1));
        const Vec3 above = moved(mesh->face_centre[face], unit(mesh->face_area[face]), -size / 2);
        column[face - mesh->inner_count] =
            other->item_of_cell[other->mesh->sides[facet_tree_nearest_number(&tree, above)].left];
    }
#pragma omp parallel for
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const int item = grids->item_of_cell[cell];
        const double y = item_wall_distance(grids, item);
        int from = column[grids->nearest_wall[cell] - mesh->inner_count];
        double share = climb(other, &from, y);
        if (isnan(share) && y > 1.3 * item_wall_distance(other, from)) {
            from = other->item_of_cell[match[cell]];
            share = climb(other, &from, y);
        }
        const double below = lesser(y / item_wall_distance(other, from), 1);
        for (int v = 0; v < LAST_OF_STATE; ++v) {
            double value = item_value(start, from, v);
            if (share > 0) value += share * (item_value(start, from + SLICE, v) - value);
            if (share == 0 && (v < mesh->dim || v == mesh->dim + 2)) value *= below;
            set_item_value(flow, item, v, value);
        }
    }
    return FUDO_OK;
}

/* A thin cell's broad faces are so large that any flow across them would swamp its balances. */
static void follow_walls(GasFlow *flow)
{
    const Grids *grids = flow->grids;
    const PolyMesh *mesh = grids->mesh;
#pragma omp parallel for schedule(dynamic, 4096)
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const int item = grids->item_of_cell[cell], face = grids->nearest_wall[cell];
        if (face < 0) continue;
        const Vec3 normal = unit(mesh->face_area[face]), u = cell_state(flow, cell).velocity;
        const double size = pow(norm(mesh->face_area[face]), 1.0 / (mesh->dim - 1)),
                     height = item_wall_distance(grids, item) * grids->units.length / size;
        const Vec3 turned = moved(u, normal, -dot(u, normal) * greater(1 - 2 * height, 0));
        for (int d = 0; d < mesh->dim; ++d) set_item_value(flow, item, d, turned.at[d]);
    }
}

Status start_viscous(const GasFlow *start, GasFlow *flow, Run *run)
{
#pragma omp parallel for schedule(dynamic, 4096)
    for (int item = 0; item < flow->grids->grid->items; ++item) set_turbulence(flow, item, 1, 1, 0);
    if (start)
        TRY(interpolate_from(start, flow, run));
    else
        start_from_plate(flow);
    follow_walls(flow);
    return FUDO_OK;
}
