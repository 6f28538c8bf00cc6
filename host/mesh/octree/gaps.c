/* A slot of width w, between cells of size h, gets ceil(log2(n h / w)) more levels, for n cells
 * across it. The widest slots are served first, since they carry the most air for the fewest cells,
 * until the budget is spent.
 *
 * A slot that opens at one resolution and closes at the next is noise in the forces. So all is
 * decided at a nominal resolution, the nearest power of sqrt(2): 54 to 76 refine the same places by
 * the same levels. */
#include "mesh/octree/gaps.h"

#include "core/key_map.h"
#include "geometry/clusters.h"
#include "mesh/octree/passages.h"

#include <stdlib.h>

enum { MOST_GAP_LEVELS = 4 };

/* At the nominal resolution, so 4 and 2.5 at the least. The mesher drops a cell at each wall, but
 * none at a side of the domain. */
static const double CELLS_ACROSS = 4.76, CELLS_TO_A_SIDE = 3;

/* Of the mesh's cells, in 3-D. A slot that runs along most of the body, as between the elements of
 * a wing, governs the flow and has its own budget. */
static const double BUDGET = 0.2, MAIN_SLOT_BUDGET = 4, MAIN_SLOT_LENGTH = 0.75;

/* For the budget: the mesh's cells for each square of wall. */
static const double CELLS_PER_WALL_CELL = 15;

/* A source refines a ball about as large as a cube of this side, in cells; a share of it is air. */
static const double SOURCE_WIDTH = 7, AIR_SHARE = 0.3;

static const double CONTACT = 1.0 / 4096; /* in reference lengths */

/* The samples' spacing is the lesser of these two: in wall cells, and by dimension in body lengths,
 * since coarse cells would step over a short slot. Neither is a simple fraction, so that the
 * lattice misses the body's planes. */
static const double SPACING_IN_CELLS = 1.8742,
                    SPACING_IN_LENGTHS[] = {[2] = 0.003661, [3] = 0.014642};

/* Connected passages whose throats need the same levels, with their mirror images. */
typedef struct {
    int number, levels;
    double cells; /* that it would add */
    Box box;
    int through_count; /* of the passages that the air can pass */
    bool is_between_walls, is_refined;
    double resolution;
} Slot;

typedef struct {
    const GapDomain *domain;
    FacetTree *surface;
    double nominal, size; /* the nominal resolution, and its wall cells */
    double link;          /* samples this near to each other belong to one slot */
    WallSamples samples;
    int *slot_of; /* by passage */
    int slot_count;
    Slot *slots;
} Planner;

static int levels_for(const Planner *planner, const Crossing *crossing)
{
    const double cells = crossing->facet[1] < 0 ? CELLS_TO_A_SIDE : CELLS_ACROSS;
    return (int)greater(ceil(log2(cells * planner->size / width_of(crossing))), 0);
}

static double size_at_level(const GapDomain *domain, int level)
{
    return ldexp(domain->length / domain->resolution, -level);
}

/* Whether edges or curvature give the wall that level already. */
static bool has_level(const Planner *planner, Vec3 at, int level)
{
    const double size = size_at_level(planner->domain, level);
    return level == 0 || facet_tree_requests_finer(planner->surface, at,
                                                   ldexp(planner->size, -level), 1.999 * size);
}

/* The same for mirror images, so that both are refined or neither. */
static Vec3 folded(const Planner *planner, Vec3 point)
{
    point = minus(point, box_centre(planner->domain->body));
    for (int d = 1; d < planner->domain->dim && d < 3; ++d)
        if (isinf(planner->domain->air.low.at[d]) && isinf(planner->domain->air.high.at[d]))
            point.at[d] = fabs(point.at[d]);
    return point;
}

static Status group_slots(Planner *planner, Arena *arena, Run *run)
{
    const Passages *passages = &planner->samples.slots;
    Vec3 *bins;
    int *levels;
    ALLOCATE(arena, bins, passages->count);
    ALLOCATE(arena, levels, passages->count);
    ALLOCATE(arena, planner->slot_of, passages->count);
    for (int i = 0; i < passages->count; ++i) {
        bins[i] = bin_of(folded(planner, middle_of(&passages->at[i].crossing)), planner->link);
        levels[i] = levels_for(planner, &passages->at[i].throat);
    }
    TRY(find_clusters(bins, levels, passages->count, planner->slot_of, &planner->slot_count, run));
    ALLOCATE(arena, planner->slots, planner->slot_count);
    for (int s = 0; s < planner->slot_count; ++s)
        planner->slots[s] = (Slot){s, .box = empty_box(), .is_between_walls = true};
    for (int i = 0; i < passages->count; ++i) {
        const Passage *passage = &passages->at[i];
        Slot *slot = &planner->slots[planner->slot_of[i]];
        slot->levels = levels[i];
        slot->box = box_with(slot->box, folded(planner, middle_of(&passage->throat)));
        slot->through_count += passage->is_through;
        slot->is_between_walls &= passage->throat.facet[1] >= 0;
    }
    return FUDO_OK;
}

/* A passage asks for cells at the four ends of its crossing and its throat. Returns the level at
 * one of them, or 0 on a side of the domain. */
static int source_of(const Planner *planner, const Passage *passage, int end, SizedFacet *source)
{
    const Crossing *crossing = end < 2 ? &passage->crossing : &passage->throat;
    const int level = levels_for(planner, crossing);
    const Vec3 at = crossing->end[end % 2];
    *source = (SizedFacet){segment(at, at), size_at_level(planner->domain, level),
                           crossing->facet[end % 2]};
    return source->number < 0 ? 0 : level;
}

/* Counts the cubes of each level that hold a slot's sources. Beyond the deepest level the samples
 * are too sparse, and each level is taken to hold four times the cubes of the last. */
static Status estimate_cells(Planner *planner, Run *run)
{
    SCRATCH(scratch);
    const Passages *passages = &planner->samples.slots;
    KeyMap cubes;
    TRY(key_map_create(&cubes, (size_t)passages->count * 4 * MOST_GAP_LEVELS, &scratch, run));
    for (int i = 0; i < 4 * passages->count; ++i) {
        Slot *slot = &planner->slots[planner->slot_of[i / 4]];
        SizedFacet source;
        const int needed = source_of(planner, &passages->at[i / 4], i % 4, &source);
        const double weight = pow(4, greater(needed - MOST_GAP_LEVELS, 0));
        const Vec3 at = source.facet.corner[0],
                   offset = minus(at, box_centre(planner->domain->body));
        for (int level = (int)lesser(needed, MOST_GAP_LEVELS); !has_level(planner, at, level);
             --level) {
            const int known = cubes.count;
            const Vec3 bin = bin_of(offset, SOURCE_WIDTH * ldexp(planner->size, -level));
            if (key_map_add(&cubes, scramble(point_key(bin) + (uint64_t)level) +
                                        (uint64_t)slot->number) == known)
                slot->cells += weight * AIR_SHARE * pow(SOURCE_WIDTH, planner->domain->dim);
        }
    }
    return FUDO_OK;
}

static int by_priority(const void *a, const void *b)
{
    const Slot *one = a, *other = b;
    if (one->levels != other->levels) return one->levels - other->levels;
    return one->cells != other->cells ? ascending(&one->cells, &other->cells)
                                      : one->number - other->number;
}

static int by_number(const void *a, const void *b)
{
    return ((const Slot *)a)->number - ((const Slot *)b)->number;
}

/* At twice the resolution a slot needs one level fewer and no more cells, of four times the budget.
 */
static double opening_resolution(const Planner *planner, const Slot *slot, double share_of_budget)
{
    const double for_cells = ceil(log2(greater(share_of_budget, 1)) / 2);
    const double doublings =
        lesser(greater(for_cells, slot->levels - MOST_GAP_LEVELS), slot->levels);
    return round(planner->nominal * exp2(greater(doublings, 1)));
}

static bool is_main_slot(const GapDomain *domain, const Slot *slot)
{
    const double span = 2 * box_size(slot->box).y; /* with its image */
    return slot->is_between_walls &&
           greater(span, longest_side(slot->box)) > MAIN_SLOT_LENGTH * longest_side(domain->body);
}

static void choose_slots(Planner *planner)
{
    const GapDomain *domain = planner->domain;
    const double cells = domain->dim == 2
                             ? INFINITY
                             : CELLS_PER_WALL_CELL * planner->samples.area / pow(planner->size, 2);
    const double budget[] = {BUDGET * cells, MAIN_SLOT_BUDGET * cells};
    double spent[2] = {0}, wanted[2] = {0};
    qsort(planner->slots, (size_t)planner->slot_count, sizeof(Slot), by_priority);
    for (Slot *slot = planner->slots; slot < planner->slots + planner->slot_count; ++slot) {
        if (slot->through_count < LEAST_SLOT_SAMPLES[domain->dim]) continue;
        const int is_main = is_main_slot(domain, slot);
        slot->is_refined =
            slot->levels <= MOST_GAP_LEVELS && spent[is_main] + slot->cells <= budget[is_main];
        if (slot->is_refined) spent[is_main] += slot->cells;
        wanted[is_main] += slot->cells;
        slot->resolution = opening_resolution(planner, slot, wanted[is_main] / budget[is_main]);
    }
    qsort(planner->slots, (size_t)planner->slot_count, sizeof(Slot), by_number);
}

/* The sources are points of the walls, so the surface keeps its shape. */
static Status add_sources(const Planner *planner, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const Passages *passages = &planner->samples.slots;
    FacetTree *surface = planner->surface;
    SizedFacet *sources, *facets = surface->facets;
    int count = 0;
    ALLOCATE(&scratch, sources, 4 * (size_t)passages->count);
    for (int i = 0; i < 4 * passages->count; ++i) {
        if (!planner->slots[planner->slot_of[i / 4]].is_refined) continue;
        const int level = source_of(planner, &passages->at[i / 4], i % 4, &sources[count]);
        count += !has_level(planner, sources[count].facet.corner[0], level);
    }
    if (!count) return FUDO_OK;
    RESIZE(arena, facets, surface->count + count);
    for (int i = 0; i < count; ++i) facets[surface->count + i] = sources[i];
    arena_release(arena, surface->nodes);
    return facet_tree_build(facets, surface->count + count, surface, arena, run);
}

/* A crossing to a symmetry plane is half of one to the wall's image. */
static Gap gap_at(const GapDomain *domain, const Crossing *crossing)
{
    const int up = domain->dim - 1;
    const bool is_ground = domain->has_ground &&
                           nearest_direction(minus(crossing->end[1], crossing->end[0])) == 2 * up;
    if (crossing->facet[1] < 0 && !is_ground)
        return (Gap){crossing->end[1], .width = 2 * width_of(crossing)};
    return (Gap){middle_of(crossing), .width = width_of(crossing)};
}

static Status list_places(const Planner *planner, double thickest, NarrowPlaces *places,
                          Arena *arena, Run *run)
{
    const GapDomain *domain = planner->domain;
    const Passages *slots = &planner->samples.slots, *parts = &planner->samples.thin;
    *places = (NarrowPlaces){.link = 2 * planner->link};
    ALLOCATE(arena, places->throats.at, slots->count);
    for (int i = 0; i < slots->count; ++i) {
        const Slot *slot = &planner->slots[planner->slot_of[i]];
        if (!slots->at[i].is_through || slot->through_count < LEAST_SLOT_SAMPLES[domain->dim])
            continue;
        Gap *gap = &places->throats.at[places->throats.count++];
        *gap = gap_at(domain, &slots->at[i].throat);
        gap->resolution = slot->resolution;
    }
    ALLOCATE(arena, places->thin.at, parts->count);
    for (int i = 0; i < parts->count; ++i) {
        Gap gap = gap_at(domain, &parts->at[i].throat);
        gap.resolution = ceil(1.02 * domain->resolution * thickest / gap.width);
        if (gap.width < thickest) places->thin.at[places->thin.count++] = gap;
    }
    return FUDO_OK;
}

/* The least box with that centre that holds the surface. */
static Box bounds_about(const FacetTree *surface, Vec3 centre)
{
    Box box = empty_box();
    for (int i = 0; i < surface->count; ++i)
        for (int k = 0; k < 3; ++k) box = box_with(box, surface->facets[i].facet.corner[k]);
    return box_with(box_with(box, between(box.low, centre, 2)), between(box.high, centre, 2));
}

Status refine_gaps(const GapDomain *domain, FacetTree *surface, NarrowPlaces *places, Arena *arena,
                   Run *run)
{
    PHASE("finding gaps");
    SCRATCH(scratch);
    Planner planner = {domain, surface, .nominal = exp2(round(2 * log2(domain->resolution)) / 2)};
    planner.size = domain->length / planner.nominal;
    const double spacing = lesser(SPACING_IN_CELLS * planner.size,
                                  SPACING_IN_LENGTHS[domain->dim] * longest_side(domain->body));
    planner.link = greater(spacing, planner.size);
    const PassageSearch search = {domain->dim,
                                  surface,
                                  bounds_about(surface, box_centre(domain->body)),
                                  domain->air,
                                  .spacing = spacing,
                                  .contact = CONTACT * domain->length,
                                  .widest_slot = CELLS_ACROSS * planner.size,
                                  .thickest_part = domain->finest_size / 2,
                                  .narrowest_sampled =
                                      ldexp(CELLS_TO_A_SIDE * planner.size, -MOST_GAP_LEVELS)};
    TRY(find_passages(&search, &planner.samples, &scratch, run));
    TRY(group_slots(&planner, &scratch, run));
    TRY(estimate_cells(&planner, run));
    choose_slots(&planner);
    TRY(list_places(&planner, search.thickest_part, places, arena, run));
    return add_sources(&planner, arena, run);
}
