#include "solve/rans/rans_zones.h"

#include "layout/reals.h"
#include "layout/slots.h"

#include <string.h>

static void add_real(const Grids *grids, void *reals, size_t place, double value)
{
    const size_t size = grids->units.real_size;
    set_real(reals, size, place, get_real(reals, size, place) + value);
}

static size_t place_in_tile(const Grids *grids, int cell, int width, int component)
{
    return tile_index(grids->item_of_cell[cell], width) + (size_t)component * SLICE;
}

static void set_tile_vector(const Grids *grids, void *tiles, int cell, int width, int first, Vec3 v)
{
    for (int d = 0; d < 3; ++d)
        set_real(tiles, grids->units.real_size, place_in_tile(grids, cell, width, first + d),
                 v.at[d]);
}

static Status add_input(const Grids *grids, FieldLayout layout, int width, SolverInput *input,
                        void **values, Arena *arena, Run *run)
{
    const int count = layout == SLOT_VALUES ? slots_of(grids->grid) : grids->grid->cells;
    NEED(*values = arena_allocate(arena, count, width * grids->units.real_size));
    *input = (SolverInput){layout, width, *values};
    return FUDO_OK;
}

/* The next slot after `slot`, or the first if that is -1, that leads from one cell to the other; -1
 * after the last. */
static int next_slot(const Grids *grids, int from, int to, int slot)
{
    const Grid *grid = grids->grid;
    const int item = grids->item_of_cell[from];
    for (slot = slot < 0 ? slot_of(grid->first_slot, item, 0) : slot + SLICE;
         slot < grid->first_slot[item / SLICE + 1]; slot += SLICE)
        if (grid->neighbour[slot] == grids->item_of_cell[to]) return slot;
    return -1;
}

static Status pose_jumps(const RansZones *zones, const Grids *grids, SolverInput *inputs,
                         Arena *arena, Run *run)
{
    const size_t size = grids->units.real_size;
    void *cores, *viscous, *inertial, *fans;
    TRY(add_input(grids, CELL_TILES, CORE_SIZE, &inputs[CORE_INPUT], &cores, arena, run));
    TRY(add_input(grids, SLOT_VALUES, 1, &inputs[VISCOUS_LOSS_INPUT], &viscous, arena, run));
    TRY(add_input(grids, SLOT_VALUES, 1, &inputs[INERTIAL_LOSS_INPUT], &inertial, arena, run));
    TRY(add_input(grids, SLOT_VALUES, 1, &inputs[FAN_INPUT], &fans, arena, run));
    for (const ZoneLink *link = zones->links; link < zones->links + zones->link_count; ++link)
        for (int side = 0; side < 2; ++side) {
            const int from = side ? link->right : link->left, to = side ? link->left : link->right;
            const int fan = zones->zones[link->zone].fan * (side ? -link->passage : link->passage);
            set_real(cores, size, place_in_tile(grids, from, CORE_SIZE, CORE_HAS_JUMP), 1);
            for (int slot = -1; (slot = next_slot(grids, from, to, slot)) >= 0;) {
                add_real(grids, viscous, slot, link->viscous);
                add_real(grids, inertial, slot, link->inertial);
                if (fan) set_real(fans, size, slot, fan);
            }
        }
    const double per_area = pow(grids->units.length, 1 - grids->mesh->dim);
    for (int k = 0; k < zones->core_cell_count; ++k) {
        const CoreCell *core = &zones->core_cells[k];
        set_tile_vector(grids, cores, core->cell, CORE_SIZE, CORE_AXIS,
                        zones->zones[core->zone].axis);
        add_real(grids, cores, place_in_tile(grids, core->cell, CORE_SIZE, CORE_VISCOUS),
                 core->viscous * per_area);
        add_real(grids, cores, place_in_tile(grids, core->cell, CORE_SIZE, CORE_INERTIAL),
                 core->inertial * per_area);
    }
    return FUDO_OK;
}

Status pose_zones(const RansZones *zones, const Grids *grids, Problem *problem, Arena *arena,
                  Run *run)
{
    void *frames = NULL;
    if (zones->frame_cell_count)
        TRY(add_input(grids, CELL_TILES, FRAME_SIZE, &problem->inputs[FRAME_INPUT], &frames, arena,
                      run));
    for (int k = 0; k < zones->frame_cell_count; ++k) {
        const FrameCell *own = &zones->frame_cells[k];
        set_tile_vector(grids, frames, own->cell, FRAME_SIZE, FRAME_RATE,
                        scaled(own->rate, grids->units.length));
        set_tile_vector(grids, frames, own->cell, FRAME_SIZE, FRAME_VELOCITY, own->velocity);
    }
    problem->incompressible.fan_count = zones->fan_count;
    memcpy(problem->incompressible.fans, zones->fans, sizeof zones->fans);
    return zones->link_count ? pose_jumps(zones, grids, problem->inputs, arena, run) : FUDO_OK;
}

static Vec3 velocity_in(const Grids *grids, const void *rows, int cell)
{
    Vec3 u;
    for (int d = 0; d < 3; ++d)
        u.at[d] = get_real(rows, grids->units.real_size,
                           (size_t)grids->item_of_cell[cell] * ROW_SIZE + d);
    return u;
}

static double rise_on(const FanCurve *curve, double speed)
{
    int k = 1;
    while (k + 1 < curve->points && speed > curve->speed[k]) ++k;
    const double part = (speed - curve->speed[k - 1]) / (curve->speed[k] - curve->speed[k - 1]);
    return curve->rise[k - 1] + greater(part, 0) * (curve->rise[k] - curve->rise[k - 1]);
}

static void add_force(ZoneLoad *load, Vec3 at, Vec3 force)
{
    load->force = plus(load->force, force), load->moment = plus(load->moment, cross(at, force));
}

/* By the laws of incompressible/jumps.cuh. */
void measure_zones(const RansZones *zones, const Grids *grids, const void *rows, const void *fluxes,
                   ZoneLoad *loads)
{
    const Vec3 *centres = grids->mesh->cell_centre;
    const double unit_area = pow(grids->units.length, grids->mesh->dim - 1);
    memset(loads, 0, zones->zone_count * sizeof *loads);
    for (const ZoneLink *link = zones->links; link < zones->links + zones->link_count; ++link) {
        const RansZone *zone = &zones->zones[link->zone];
        double flux = 0;
        for (int slot = -1; (slot = next_slot(grids, link->left, link->right, slot)) >= 0;)
            flux += unit_area * get_real(fluxes, grids->units.real_size, slot);
        Vec3 u = between(velocity_in(grids, rows, link->left),
                         velocity_in(grids, rows, link->right), 0.5);
        u = moved(u, link->area, (flux - dot(u, link->area)) / squared(link->area));
        const Vec3 from = centres[link->left], to = centres[link->right];
        const double speed = flux / norm(link->area);
        const double rise =
            zone->fan ? link->passage * rise_on(&zones->fans[zone->fan - 1], dot(u, zone->axis))
                      : -(link->viscous + link->inertial * fabs(speed)) * speed;
        add_force(&loads[link->zone], between(from, to, 0.5), scaled(link->area, -rise));
        loads[link->zone].flow += link->passage * flux;
    }
    for (int k = 0; k < zones->core_cell_count; ++k) {
        const CoreCell *core = &zones->core_cells[k];
        const Vec3 u = velocity_in(grids, rows, core->cell), axis = zones->zones[core->zone].axis;
        add_force(&loads[core->zone], centres[core->cell],
                  scaled(moved(u, axis, -dot(u, axis)), core->viscous + core->inertial * norm(u)));
    }
}
