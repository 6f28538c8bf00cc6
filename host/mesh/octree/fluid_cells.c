#include "mesh/octree/fluid_cells.h"

static bool has_wall_on(const Octree *tree, int leaf, int side)
{
    int beside[4];
    const int count = octree_leaves_beside(tree, leaf, side, beside);
    for (int k = 0; k < count; ++k)
        if (tree->octants[beside[k]].meets_wall) return true;
    return false;
}

static bool is_pinched(const Octree *tree, int leaf)
{
    for (int side = 0; side < 2 * tree->plan.dim; side += 2)
        if (has_wall_on(tree, leaf, side) && has_wall_on(tree, leaf, side + 1)) return true;
    return false;
}

/* Marks leaves with a wall on two opposite sides. Each pass is a Jacobi update, so that a symmetric
 * body keeps a symmetric mesh. */
static void close_pinches(Octree *tree, int *pinched)
{
    for (bool again = true; again;) {
        again = false;
#pragma omp parallel for reduction(|| : again)
        for (int i = 0; i < tree->count; ++i) {
            const Octant *octant = &tree->octants[i];
            pinched[i] = !octant->first_child && !octant->meets_wall && is_pinched(tree, i);
            again = again || pinched[i];
        }
        for (int i = 0; again && i < tree->count; ++i)
            if (pinched[i]) tree->octants[i].meets_wall = true;
    }
}

/* Flood fill: sets cell_of to 0 for the leaves that it reaches, and returns their number. */
static int flood(const Octree *tree, int start, int *cell_of, int *queue)
{
    for (int i = 0; i < tree->count; ++i) cell_of[i] = SOLID;
    if (tree->octants[start].meets_wall) return 0;
    int reached = 0;
    cell_of[queue[reached++] = start] = 0;
    for (int next = 0; next < reached; ++next) {
        int beside[MOST_FACE_NEIGHBOURS];
        for (int k = 0, count = octree_neighbours(tree, queue[next], beside); k < count; ++k)
            if (cell_of[beside[k]] == SOLID && !tree->octants[beside[k]].meets_wall)
                cell_of[queue[reached++] = beside[k]] = 0;
    }
    return reached;
}

static void number_cells(const Octree *tree, int index, uint64_t morton_key, FluidCells *fluid)
{
    const int first_child = tree->octants[index].first_child, dim = tree->plan.dim;
    for (int k = 0; first_child && k < 1 << dim; ++k)
        number_cells(tree, first_child + k, morton_key << dim | (uint64_t)k, fluid);
    if (fluid->cell_of[index] == SOLID) return;
    fluid->leaf_of[fluid->count] = index;
    fluid->morton_key[fluid->count] = morton_key;
    fluid->cell_of[index] = fluid->count++;
}

Status find_fluid_cells(Octree *tree, Vec3 seed, FluidCells *fluid, Arena *arena, Run *run)
{
    *fluid = (FluidCells){0};
    ALLOCATE(arena, fluid->cell_of, tree->count);
    ALLOCATE(arena, fluid->leaf_of, tree->count);
    close_pinches(tree, fluid->cell_of);
    const int count = flood(tree, octree_leaf_at(tree, seed), fluid->cell_of, fluid->leaf_of);
    if (!count) return BAD_INPUT(run, "the body leaves no room for the flow");
    ALLOCATE(arena, fluid->morton_key, count);
    number_cells(tree, 0, 1, fluid);
    return FUDO_OK;
}

bool touches_solid(const Octree *tree, const FluidCells *fluid, int leaf)
{
    int beside[MOST_FACE_NEIGHBOURS];
    for (int k = 0, count = octree_neighbours(tree, leaf, beside); k < count; ++k)
        if (fluid->cell_of[beside[k]] == SOLID) return true;
    return false;
}

Status keep_cells_near(const Octree *tree, uint8_t *hops, int max_hops, FluidCells *fluid, Run *run)
{
    SCRATCH(scratch);
    int *queue, reached = 0, kept = 0;
    ALLOCATE(&scratch, queue, tree->count);
    for (int i = 0; i < tree->count; ++i)
        if (hops[i]) queue[reached++] = i;
    for (int next = 0; next < reached && hops[queue[next]] < max_hops; ++next) {
        int beside[MOST_FACE_NEIGHBOURS];
        for (int k = 0, count = octree_neighbours(tree, queue[next], beside); k < count; ++k)
            if (!hops[beside[k]]) hops[queue[reached++] = beside[k]] = hops[queue[next]] + 1;
    }
    for (int cell = 0; cell < fluid->count; ++cell) {
        const int leaf = fluid->leaf_of[cell];
        fluid->cell_of[leaf] = hops[leaf] ? kept : LEFT_OUT;
        if (hops[leaf])
            fluid->leaf_of[kept] = leaf, fluid->morton_key[kept++] = fluid->morton_key[cell];
    }
    fluid->count = kept;
    return FUDO_OK;
}
