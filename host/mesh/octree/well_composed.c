/* Well-composed sets of cubes (Latecki 1997): no two touch only along an edge or at a corner.
 * Of the leaves at such a node, the one nearest to the wall becomes solid. Each pass is a Jacobi
 * update, so that a symmetric body keeps a symmetric mesh. */
#include "mesh/octree/well_composed.h"

#include "mesh/octree/staircase.h"

/* A removal can spoil only the nodes of the removed leaf, whose leaves are this many sides away. */
enum { SPOILED_HOPS = 4 };

typedef struct {
    int leaf, side; /* the fluid leaf, and the direction of the wall */
    int count;
    int node[MOST_CORNERS];
    uint64_t key[4];
} Step;

typedef struct {
    int count;
    int *leaves;
} LeafList;

static Status list_steps(const Octree *tree, const FluidCells *fluid, LeafList near, Step **steps,
                         int *count, Arena *arena, Run *run)
{
    for (const int *leaf = near.leaves; leaf < near.leaves + near.count; ++leaf) {
        if (fluid->cell_of[*leaf] == SOLID) continue;
        for (int side = 0; side < 2 * tree->plan.dim; ++side) {
            int beside[4];
            const int others = octree_leaves_beside(tree, *leaf, side, beside);
            for (int k = 0; k < others; ++k) {
                if (fluid->cell_of[beside[k]] != SOLID) continue;
                MAKE_ROOM(arena, *steps, *count);
                Step *step = &(*steps)[(*count)++];
                *step = (Step){*leaf, .side = side};
                step->count = others == 1 ? side_keys(tree, *leaf, side, step->key)
                                          : side_keys(tree, beside[k], side ^ 1, step->key);
            }
        }
    }
    return FUDO_OK;
}

/* Numbers each step's corners, then the hanging nodes on its edges. */
static Status number_nodes(Step *steps, int count, KeyMap *nodes, Arena *arena, Run *run)
{
    TRY(key_map_create(nodes, 4 * (size_t)count, arena, run));
    for (Step *step = steps; step < steps + count; ++step)
        for (int k = 0; k < step->count; ++k) step->node[k] = key_map_add(nodes, step->key[k]);
#pragma omp parallel for
    for (int s = 0; s < count; ++s)
        for (int k = 0; k < 4 && steps[s].count >= 4; ++k) {
            const uint64_t a = steps[s].key[k], b = steps[s].key[(k + 1) % 4];
            const uint64_t length = a > b ? a - b : b - a;
            if (__builtin_ctzll(length) % key_bits(3) == 0) continue; /* of the finest level */
            const int middle = key_map_find(nodes, (a + b) / 2);
            if (middle >= 0) steps[s].node[steps[s].count++] = middle;
        }
    return FUDO_OK;
}

static double clearance_of(const Octree *tree, const FacetTree *surface, int leaf)
{
    const Vec3 centre = octant_centre(tree, &tree->octants[leaf]);
    return distance(centre, facet_tree_nearest(surface, centre));
}

static void make_solid(Octree *tree, FluidCells *fluid, int leaf, LeafList *removed)
{
    if (fluid->cell_of[leaf] == SOLID) return;
    fluid->cell_of[leaf] = SOLID;
    tree->octants[leaf].meets_wall = true;
    removed->leaves[removed->count++] = leaf;
}

static Status remove_conflicts(Octree *tree, const FacetTree *surface, FluidCells *fluid,
                               LeafList near, LeafList *removed, Run *run)
{
    SCRATCH(scratch);
    Step *steps = NULL;
    int count = 0;
    KeyMap nodes;
    struct {
        unsigned sides;
        double most_nearness; /* 1 / clearance */
    } * at;
    TRY(list_steps(tree, fluid, near, &steps, &count, &scratch, run));
    TRY(number_nodes(steps, count, &nodes, &scratch, run));
    ALLOCATE(&scratch, at, nodes.count);
    for (const Step *step = steps; step < steps + count; ++step)
        for (int k = 0; k < step->count; ++k) at[step->node[k]].sides |= 1U << step->side;
    for (int pass = 0; pass < 2; ++pass)
        for (const Step *step = steps; step < steps + count; ++step)
            for (int k = 0; k < step->count; ++k) {
                if (!(at[step->node[k]].sides >> (step->side ^ 1) & 1)) continue;
                const double nearness = 1 / clearance_of(tree, surface, step->leaf);
                double *most = &at[step->node[k]].most_nearness;
                *most = greater(*most, nearness);
                if (pass && nearness > (1 - 1e-6) * *most)
                    make_solid(tree, fluid, step->leaf, removed);
            }
    for (const Step *step = steps; step + 1 < steps + count; ++step) /* a pinched leaf */
        if (step[1].leaf == step->leaf && step[1].side == (step->side ^ 1))
            make_solid(tree, fluid, step->leaf, removed);
    return FUDO_OK;
}

/* Adds the leaves round those in the list. `seen` is by octant, and is left all false. */
static void add_surroundings(const Octree *tree, LeafList *list, bool *seen)
{
    for (int i = 0; i < list->count; ++i) seen[list->leaves[i]] = true;
    for (int hop = 0, next = 0; hop < SPOILED_HOPS; ++hop)
        for (const int end = list->count; next < end; ++next) {
            int beside[MOST_FACE_NEIGHBOURS];
            for (int k = 0, n = octree_neighbours(tree, list->leaves[next], beside); k < n; ++k)
                if (!seen[beside[k]]) seen[list->leaves[list->count++] = beside[k]] = true;
        }
    for (int i = 0; i < list->count; ++i) seen[list->leaves[i]] = false;
}

Status find_well_composed_cells(Octree *tree, const FacetTree *surface, Vec3 seed,
                                FluidCells *fluid, Arena *arena, Run *run)
{
    PHASE("fluid cells");
    SCRATCH(scratch);
    int *lists[2];
    bool *seen;
    ALLOCATE(&scratch, lists[0], tree->count);
    ALLOCATE(&scratch, lists[1], tree->count);
    ALLOCATE(&scratch, seen, tree->count);
    for (;;) {
        TRY(find_fluid_cells(tree, seed, fluid, arena, run));
        LeafList near = {fluid->count, fluid->leaf_of};
        int pass = 0;
        for (; near.count; ++pass) {
            LeafList removed = {0, lists[pass % 2]};
            TRY(remove_conflicts(tree, surface, fluid, near, &removed, run));
            add_surroundings(tree, &removed, seen);
            near = removed;
        }
        if (pass == 1) return FUDO_OK;
        arena_release(arena, fluid->cell_of);
        arena_release(arena, fluid->leaf_of);
        arena_release(arena, fluid->morton_key);
    }
}
