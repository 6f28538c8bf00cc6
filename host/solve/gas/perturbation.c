#include "solve/gas/perturbation.h"

#include "layout/cell_measures.h"
#include "layout/reals.h"

#include <string.h>

/* In radii of the wall, the frame's rotation fades between these. */
static const double FULL_ROTATION = 3, NO_ROTATION = 8;

/* A boundary layer this thick, in the grids' unit, keeps its velocity at first. */
static const double SHELTERED = 0.3;

Status perturb_flow(const GasFlow *start, const GasCase *problem, GasFlow *flow, Run *run)
{
    const Grids *grids = start->grids;
    const size_t row = state_size(problem) * grids->units.real_size;
    const Vec3 change = scaled(minus(problem->drag, start->problem.drag), problem->mach);
    *flow = (GasFlow){grids, *problem, problem->mach, .is_warm = true};
    NEED(flow->states = arena_allocate(&flow->arena, grids->grid->items, row));
    memcpy(flow->states, start->states, grids->grid->items * row);
#pragma omp parallel for
    for (int item = 0; item < grids->grid->first_symmetry; ++item) {
        double share = 1;
        if (is_viscous(problem) && item < grids->grid->cells)
            share -= SHELTERED / (item_wall_distance(grids, item) + SHELTERED);
        for (int d = 0; d < grids->mesh->dim; ++d)
            set_item_value(flow, item, d, item_value(flow, item, d) + share * change.at[d]);
    }
    return FUDO_OK;
}

static Vec3 in_units(const Grids *grids, Vec3 point)
{
    return scaled(minus(point, grids->units.origin), 1 / grids->units.length);
}

double wall_radius(const Grids *grids, Vec3 axis)
{
    const PolyMesh *mesh = grids->mesh;
    double radius = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face))
            radius =
                greater(radius, norm(cross(unit(axis), in_units(grids, mesh->face_centre[face]))));
    return radius;
}

Status rotate_frame(GasFlow *flow, Vec3 rate, Run *run)
{
    const Grids *grids = flow->grids;
    const PolyMesh *mesh = grids->mesh;
    const size_t size = grids->units.real_size;
    const double radius = wall_radius(grids, rate), volume = pow(grids->units.length, mesh->dim);
    void *rows;
    NEED(flow->problem.frame = rows =
             arena_allocate(&flow->arena, grids->grid->cells, ROTATION_SIZE * size));
#pragma omp parallel for
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const size_t row = (size_t)grids->item_of_cell[cell] * ROTATION_SIZE;
        const Vec3 at = in_units(grids, mesh->cell_centre[cell]);
        const double share = clamped((NO_ROTATION - norm(cross(unit(rate), at)) / radius) /
                                         (NO_ROTATION - FULL_ROTATION),
                                     0, 1);
        const Vec3 omega = scaled(rate, share * flow->mach), w = cross(omega, at);
        for (int d = 0; d < 3; ++d) {
            set_real(rows, size, row + d, omega.at[d]);
            set_real(rows, size, row + GRID_VELOCITY + d, w.at[d]);
        }
        set_real(rows, size, row + ROTATING_VOLUME, mesh->volume[cell] / volume);
    }
    return FUDO_OK;
}
