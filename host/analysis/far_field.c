/* Air that has gained the entropy ds and the total enthalpy dH would, at the free stream's
 * pressure, move at v where the stream has U (Destarac and van der Vooren 2004):
 *
 *   v^2 = U^2 + 2 dH - 2 c^2 (exp(ds / c_p) - 1) / (gamma - 1).
 *
 * So the drag that a zone of cells makes is the flux of rho (U - v) out of it. The shocks' zone
 * gives the wave drag, and that of the boundary layers and their near wakes the viscous drag. */
#include "analysis/far_field.h"

#include "layout/cell_measures.h"
#include "layout/reals.h"

#include <string.h>

/* A shock has this Mach number along its pressure gradient, and at least this rise in a cell. */
static const double SHOCK_MACH = 0.9, SHOCK_RISE = 0.01;

/* In reference lengths. If the air is supersonic farther from the body, the wave drag is all that
 * the other causes leave. */
static const double FAR_WAVES = 1;

/* A boundary layer or a wake has lost this share of the stream's speed. Past so many reference
 * lengths, the trailing vortices' decay would count too. */
static const double LEAST_DEFECT = 0.001, WAKE_LENGTH = 0.3;

/* The near field: so many layers of cells, and in viscous flow at least so many reference lengths.
 */
enum { NEAR_LAYERS = 3 };
static const double NEAR_HEIGHT = 0.1;

/* A zone counts in full for some layers round its core, since the entropy overshoots in a shock. It
 * then fades over some more, which evens out the cells' errors. */
typedef struct {
    int full, fading;
} Fringe;
static const Fringe SHOCK_FRINGE = {4, 5}, VISCOUS_FRINGE = {0, 2};

enum { BEYOND = UINT8_MAX };

double speed_defect(const GasFlow *flow, GasState state)
{
    const double mach = flow->mach;
    const double entropy =
        log(sound_squared(mach, state)) -
        (1 - 1 / HEAT_RATIO) * log1p(greater(HEAT_RATIO * state.pressure, -0.999));
    return mach -
           sqrt(greater(mach * mach + 2 / (HEAT_RATIO - 1) * (state.heat - expm1(entropy)), 0));
}

/* Lovely and Haimes (1999). */
static bool is_in_shock(const GasFlow *flow, int cell)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const GasState own = cell_state(flow, cell);
    if (local_mach(flow->mach, own) < SHOCK_MACH) return false;
    Vec3 gradient = {0};
    double rise = 0;
    for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
        const int face = group_items(&mesh->faces, cell)[k];
        if (face >= mesh->inner_count) continue;
        const double step =
            cell_state(flow, other_side(mesh->sides[face], cell)).pressure - own.pressure;
        gradient = moved(gradient, mesh->face_area[face], outward(mesh, face, cell) * step);
        rise = greater(rise, step);
    }
    return rise > SHOCK_RISE * (1 / HEAT_RATIO + own.pressure) &&
           dot(own.velocity, gradient) >
               SHOCK_MACH * norm(gradient) * sqrt(sound_squared(flow->mach, own));
}

/* Numbers so many layers round the cells of layer 0. */
static void number_layers(const PolyMesh *mesh, uint8_t *layers, int most)
{
    for (int layer = 0; layer < most; ++layer)
#pragma omp parallel for schedule(dynamic, 4096) if (mesh->cell_count > WORTH_SHARING)
        for (int cell = 0; cell < mesh->cell_count; ++cell) {
            if (__atomic_load_n(&layers[cell], __ATOMIC_RELAXED) != layer) continue;
            for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
                const int other = neighbour_of(mesh, cell, k);
                if (other >= 0 && __atomic_load_n(&layers[other], __ATOMIC_RELAXED) == BEYOND)
                    __atomic_store_n(&layers[other], layer + 1, __ATOMIC_RELAXED);
            }
        }
}

static double share_in(Fringe fringe, int layer)
{
    return clamped(1 - (double)(layer - fringe.full) / (fringe.fading + 1), 0, 1);
}

static bool is_forced(const GasFlow *flow, int cell)
{
    const size_t row = (size_t)flow->grids->item_of_cell[cell] * state_size(&flow->problem),
                 size = flow->grids->units.real_size;
    const void *forcing = flow->problem.forcing;
    return forcing && (get_real(forcing, size, row) != 0 || get_real(forcing, size, row + 2) != 0);
}

/* By cell. The second and third are layers round the zones' cores. */
typedef struct {
    bool *is_near;
    uint8_t *shock, *viscous;
} Zones;

static Status mark_zones(const GasFlow *flow, Zones *zones, Arena *arena, Run *run)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const bool has_friction = is_viscous(&flow->problem);
    const double reynolds = flow->problem.viscous.reynolds, laminar = 6 / sqrt(reynolds);
    /* A laminar wake has no eddy viscosity to tell it from a shock's. */
    const bool is_all_viscous = flow->problem.viscous.model == VISCOUS_LAMINAR && flow->mach < 0.6;
    ALLOCATE(arena, zones->is_near, mesh->cell_count);
    ALLOCATE(arena, zones->shock, mesh->cell_count);
    ALLOCATE(arena, zones->viscous, mesh->cell_count);
    uint8_t *from_wall = memset(zones->shock, BEYOND, mesh->cell_count);
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face)) from_wall[mesh->sides[face].left] = 0;
    number_layers(mesh, from_wall, NEAR_LAYERS);
#pragma omp parallel for
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const int item = flow->grids->item_of_cell[cell];
        const double height = has_friction ? item_wall_distance(flow->grids, item) : NAN;
        zones->is_near[cell] = from_wall[cell] != BEYOND || height < NEAR_HEIGHT + laminar;
        const bool is_sheared =
            height < WAKE_LENGTH + 3 * laminar &&
            (height < laminar || is_all_viscous ||
             item_value(flow, item, LAST_OF_STATE) > 5 * flow->mach / reynolds) &&
            fabs(speed_defect(flow, cell_state(flow, cell))) > LEAST_DEFECT * flow->mach;
        zones->viscous[cell] = is_sheared ? 0 : BEYOND;
        zones->shock[cell] = !is_sheared && flow->mach < 1 && is_in_shock(flow, cell) ? 0 : BEYOND;
    }
    number_layers(mesh, zones->shock, SHOCK_FRINGE.full + SHOCK_FRINGE.fading);
    number_layers(mesh, zones->viscous, VISCOUS_FRINGE.full + VISCOUS_FRINGE.fading);
    return FUDO_OK;
}

/* As a coefficient, from the face's left to its right. */
static double defect_flux(const GasFlow *flow, int face)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const int left = mesh->sides[face].left, right = mesh->sides[face].right;
    const GasState a = cell_state(flow, left), b = cell_state(flow, right);
    const Vec3 area = mesh->face_area[face], from = mesh->cell_centre[left];
    const double near = fabs(dot(minus(mesh->face_centre[face], from), area)),
                 far = fabs(dot(minus(mesh->face_centre[face], mesh->cell_centre[right]), area));
    const double flux =
        far * density(flow->mach, a) * dot(a.velocity, area) * speed_defect(flow, a) +
        near * density(flow->mach, b) * dot(b.velocity, area) * speed_defect(flow, b);
    return near + far > 0 ? 2 * flux / (near + far) / (flow->mach * flow->mach * flow->problem.area)
                          : 0;
}

/* Waves that run far from the body fade in the coarse cells there, with no shock to be found. */
static bool has_far_waves(const GasFlow *flow)
{
    const PolyMesh *mesh = flow->grids->mesh;
    Box body = empty_box();
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face)) body = box_with(body, mesh->face_centre[face]);
    const double reach = FAR_WAVES * flow->grids->units.length;
    bool any = flow->mach >= 1;
#pragma omp parallel for reduction(|| : any)
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        any = any || (distance_to_box(body, mesh->cell_centre[cell]) > reach &&
                      local_mach(flow->mach, cell_state(flow, cell)) > 1);
    return any;
}

/* Adds a face's flux to the drag of each zone that it leaves. */
static void add_face_drag(const GasFlow *flow, const Zones *zones, int face, DragByCause *causes)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const int cells[] = {mesh->sides[face].left, mesh->sides[face].right};
    double viscous[2] = {0}, shock[2] = {0};
    for (int k = 0; k < 2; ++k) {
        if ((zones->viscous[cells[k]] & zones->shock[cells[k]]) == BEYOND ||
            is_forced(flow, cells[k]))
            continue;
        viscous[k] = share_in(VISCOUS_FRINGE, zones->viscous[cells[k]]);
        shock[k] = (1 - viscous[k]) * share_in(SHOCK_FRINGE, zones->shock[cells[k]]);
    }
    if (viscous[0] == viscous[1] && shock[0] == shock[1]) return;
    const double flux = defect_flux(flow, face);
    causes->viscous += flux * (viscous[0] - viscous[1]);
    causes->wave += flux * (shock[0] - shock[1]);
}

Status drag_by_cause(const GasFlow *flow, double drag, DragByCause *causes, Run *run)
{
    PHASE("far-field drag");
    SCRATCH(scratch);
    const PolyMesh *mesh = flow->grids->mesh;
    Zones zones;
    enum { PARTS = 64 }; /* however many threads there are, so that the sums keep their digits */
    DragByCause sums[PARTS];
    *causes = (DragByCause){0};
    TRY(mark_zones(flow, &zones, &scratch, run));
    if (mesh->dim == 3) TRY(vortex_drag(flow, zones.is_near, &causes->induced, run));
#pragma omp parallel for schedule(dynamic)
    for (int part = 0; part < PARTS; ++part) {
        DragByCause sum = {0};
        for (int face = part_start(mesh->inner_count, part, PARTS);
             face < part_start(mesh->inner_count, part + 1, PARTS); ++face)
            add_face_drag(flow, &zones, face, &sum);
        sums[part] = sum;
    }
    for (int part = 0; part < PARTS; ++part)
        causes->viscous += sums[part].viscous, causes->wave += sums[part].wave;
    const double rest = drag - causes->induced - causes->viscous;
    causes->wave = has_far_waves(flow) ? rest : greater(lesser(causes->wave, rest), 0);
    causes->spurious = rest - causes->wave;
    return FUDO_OK;
}
