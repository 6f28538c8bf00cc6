/* Requests propagate from fine levels to coarse. For 2:1 balance a split octant's neighbours must
 * exist, so their parents are split too. */
#include "mesh/octree/refinement.h"

#include "core/groups.h"

static uint64_t key_of(int dim, const int at[3])
{
    uint64_t key = 0;
    for (int d = dim - 1; d >= 0 && d < 3; --d) key = key << key_bits(dim) | (uint64_t)at[d];
    return key;
}

static void add_octant_at(const OctreePlan *plan, int level, Vec3 point, KeyMap *map)
{
    int at[3] = {0};
    for (int d = 0; d < plan->dim && d < 3; ++d) {
        const double fraction = (point.at[d] - plan->centre.at[d]) / plan->size + 0.5;
        at[d] = (int)clamped(ldexp(fraction, level), 0, (1 << level) - 1);
    }
    key_map_add(map, key_of(plan->dim, at));
}

/* The parent of the octant with this key, and the parent's neighbours that the octant touches. */
static void add_parents(int dim, int level, uint64_t child, KeyMap *map)
{
    for (int corner = 0; corner < 1 << dim; ++corner) {
        int at[3] = {0};
        for (int d = 0; d < dim && d < 3; ++d) {
            const int own = (int)(child >> d * key_bits(dim) & ((1U << key_bits(dim)) - 1));
            at[d] = (int)clamped(own + (corner >> d & 1 ? 1 : -1), 0, (2 << level) - 1) / 2;
        }
        key_map_add(map, key_of(dim, at));
    }
}

Status splits_for_refinements(const OctreePlan *plan, Splits *splits, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const int dim = plan->dim == 2 ? 2 : 3;
    int *level_of;
    Groups refinements;
    ALLOCATE(&scratch, level_of, plan->refinement_count);
    for (int r = 0; r < plan->refinement_count; ++r) {
        const double level = round(log2(plan->size / plan->refinements[r].size));
        level_of[r] = (int)lesser(level, deepest_level(dim)) - 1;
    }
    TRY(groups_build(level_of, plan->refinement_count, MOST_LEVELS, &refinements, &scratch, run));
    KeyMap finer = {0};
    for (int level = MOST_LEVELS - 1; level >= 0; --level) {
        KeyMap *map = &splits->at_level[level];
        TRY(key_map_create(map, group_size(&refinements, level) + ((size_t)finer.count << dim),
                           arena, run));
        for (int k = 0; k < group_size(&refinements, level); ++k)
            add_octant_at(plan, level, plan->refinements[group_items(&refinements, level)[k]].point,
                          map);
        for (int k = 0; k < finer.count; ++k) add_parents(dim, level, finer.keys[k], map);
        finer = *map;
    }
    return FUDO_OK;
}

bool is_split_requested(const Splits *splits, int dim, const Octant *octant)
{
    const KeyMap *map = &splits->at_level[octant->level];
    return map->count && key_map_find(map, key_of(dim, octant->at)) >= 0;
}
