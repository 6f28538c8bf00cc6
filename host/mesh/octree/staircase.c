#include "mesh/octree/staircase.h"

#include <omp.h>
#include <string.h>

/* A face is one whole side of `leaf`, the smaller of the two leaves that share it. */
typedef struct {
    int leaf, side;
    bool reversed; /* its normal enters that leaf */
    FaceSides sides;
} Square;

/* A node's key packs its integer coordinates on the finest level, so keys add and average as
 * coordinates do. */
static uint64_t key_step(const Octree *tree, int axis, int level)
{
    return (uint64_t)1 << (axis * key_bits(tree->plan.dim) + tree->depth - level);
}

static int key_coordinate(const Octree *tree, uint64_t key, int axis)
{
    const int bits = key_bits(tree->plan.dim);
    return (int)(key >> axis * bits & (((uint64_t)1 << bits) - 1));
}

static uint64_t corner_key(const Octree *tree, const Octant *octant, int corner)
{
    uint64_t key = 0;
    for (int d = 0; d < tree->plan.dim; ++d)
        key += (uint64_t)(octant->at[d] + (corner >> d & 1)) * key_step(tree, d, octant->level);
    return key;
}

Vec3 staircase_point(const Octree *tree, const Staircase *staircase, int node)
{
    Vec3 at = {0};
    for (int d = 0; d < tree->plan.dim; ++d)
        at.at[d] = key_coordinate(tree, staircase->nodes.keys[node], d);
    return octree_point(tree, at, tree->depth);
}

unsigned staircase_sides(const Octree *tree, const Staircase *staircase, int node)
{
    unsigned sides = 0;
    for (int d = 0; d < tree->plan.dim; ++d) {
        const int at = key_coordinate(tree, staircase->nodes.keys[node], d);
        sides |= (unsigned)((at == 0) | (at == 1 << tree->depth) << 1) << 2 * d;
    }
    return sides;
}

/* The faces that a cell owns: boundary faces, and those shared with cells of higher number. */
static int squares_of(const Octree *tree, const FluidCells *fluid, int cell, Square *squares)
{
    const int leaf = fluid->leaf_of[cell];
    int count = 0;
    for (int side = 0; side < 2 * tree->plan.dim; ++side) {
        int beside[4];
        const int others = octree_leaves_beside(tree, leaf, side, beside);
        if (!others) squares[count++] = (Square){leaf, side, false, {cell, on_patch(side)}};
        for (int k = 0; k < others; ++k) {
            const int other = fluid->cell_of[beside[k]];
            if (other >= 0 && other < cell) continue;
            const FaceSides sides = {
                cell, other >= 0 ? other : on_patch(other == SOLID ? STEP_FACE : side)};
            squares[count++] = others == 1 ? (Square){leaf, side, false, sides}
                                           : (Square){beside[k], side ^ 1, true, sides};
        }
    }
    return count;
}

/* The keys of a square's corners, anticlockwise about its normal. Returns their number. */
static int square_keys(const Octree *tree, const Square *square, uint64_t keys[4])
{
    const Octant *octant = &tree->octants[square->leaf];
    const int dim = tree->plan.dim, axis = square->side / 2, upper = square->side % 2;
    const bool forwards = upper != square->reversed;
    const uint64_t low = corner_key(tree, octant, upper << axis);
    const uint64_t u = key_step(tree, (axis + 1) % dim, octant->level);
    if (dim == 2) {
        keys[forwards == (axis == 1)] = low;
        keys[forwards != (axis == 1)] = low + u;
        return 2;
    }
    const uint64_t v = key_step(tree, (axis + 2) % dim, octant->level);
    keys[0] = low;
    keys[1] = low + (forwards ? u : v);
    keys[2] = low + u + v;
    keys[3] = low + (forwards ? v : u);
    return 4;
}

int side_keys(const Octree *tree, int leaf, int side, uint64_t keys[4])
{
    return square_keys(tree, &(Square){leaf, .side = side}, keys);
}

/* A hanging node on an edge of the square belongs to a child of a neighbour. */
static bool has_split_neighbour(const Octree *tree, int index)
{
    for (int side = 0; index != OUTSIDE && side < 6; ++side) {
        const int other = tree->octants[index].neighbour[side];
        if (other != OUTSIDE && tree->octants[other].first_child) return true;
    }
    return false;
}

static CutFace face_with_hanging_nodes(const Octree *tree, const KeyMap *nodes,
                                       const Square *square)
{
    uint64_t keys[4];
    const int corners = square_keys(tree, square, keys);
    const bool may_hang =
        corners == 4 &&
        (has_split_neighbour(tree, square->leaf) ||
         has_split_neighbour(tree, tree->octants[square->leaf].neighbour[square->side])) &&
        tree->octants[square->leaf].level < tree->depth;
    CutFace face = {.sides = square->sides};
    for (int k = 0; k < corners; ++k) {
        face.corner[face.count++] = key_map_find(nodes, keys[k]);
        const int middle = may_hang ? key_map_find(nodes, (keys[k] + keys[(k + 1) % 4]) / 2) : -1;
        if (middle >= 0) face.corner[face.count++] = middle;
    }
    return face;
}

/* The corners of the cell, and of any smaller solid leaves where they touch it. */
static void add_nodes(const Octree *tree, const FluidCells *fluid, int cell, bool has_finer_solid,
                      KeyMap *nodes)
{
    for (int k = 0; k < 1 << tree->plan.dim; ++k)
        key_map_add(nodes, corner_key(tree, &tree->octants[fluid->leaf_of[cell]], k));
    Square squares[MOST_FACE_NEIGHBOURS];
    const int count = has_finer_solid ? squares_of(tree, fluid, cell, squares) : 0;
    for (int s = 0; s < count; ++s) {
        uint64_t keys[4];
        const int corners = square_keys(tree, &squares[s], keys);
        for (int k = 0; k < corners; ++k) key_map_add(nodes, keys[k]);
    }
}

/* In the order of their first cells. Threads sift the repeats out of a batch of cells each, which
 * leaves a fifth of the keys to be added in turn. */
static Status number_nodes(const Octree *tree, const FluidCells *fluid, const bool *has_finer_solid,
                           KeyMap *nodes, Run *run)
{
    enum { BATCH = 512, MOST_OF_A_CELL = 26, AHEAD = 16 };
    SCRATCH(scratch);
    KeyMap *own;
    ALLOCATE(&scratch, own, omp_get_max_threads());
    for (int thread = 0; thread < omp_get_max_threads(); ++thread)
        TRY(key_map_create(&own[thread], (size_t)BATCH * MOST_OF_A_CELL, &scratch, run));
#pragma omp parallel for ordered schedule(dynamic) if (fluid->count > WORTH_SHARING)
    for (int first = 0; first < fluid->count; first += BATCH) {
        KeyMap batch = own[omp_get_thread_num()];
        memset(batch.buckets, 0, (batch.mask + 1) * sizeof *batch.buckets);
        for (int cell = first; cell < first + BATCH && cell < fluid->count; ++cell)
            add_nodes(tree, fluid, cell, has_finer_solid[cell], &batch);
#pragma omp ordered
        for (int k = 0; k < batch.count; ++k) {
            if (k + AHEAD < batch.count) key_map_prefetch(nodes, batch.keys[k + AHEAD]);
            key_map_add(nodes, batch.keys[k]);
        }
    }
    return FUDO_OK;
}

Status staircase_build(const Octree *tree, const FluidCells *fluid, Staircase *staircase,
                       Arena *arena, Run *run)
{
    PHASE("staircase");
    SCRATCH(scratch);
    int *first_face;
    bool *has_finer_solid;
    ALLOCATE(&scratch, first_face, fluid->count + 1);
    ALLOCATE(&scratch, has_finer_solid, fluid->count);
#pragma omp parallel for
    for (int cell = 0; cell < fluid->count; ++cell) {
        Square squares[MOST_FACE_NEIGHBOURS];
        first_face[cell] = squares_of(tree, fluid, cell, squares);
        for (int s = 0; s < first_face[cell]; ++s)
            has_finer_solid[cell] |= squares[s].reversed && squares[s].sides.right < 0;
    }
    staircase->face_count = sizes_to_starts(first_face, fluid->count);

    /* Each split adds 2^dim octants and under 3^dim - 2^dim new nodes. */
    TRY(key_map_create(&staircase->nodes, (size_t)tree->count * 5 / 2 + 8, arena, run));
    TRY(number_nodes(tree, fluid, has_finer_solid, &staircase->nodes, run));

    ALLOCATE(arena, staircase->faces, staircase->face_count);
#pragma omp parallel for
    for (int cell = 0; cell < fluid->count; ++cell) {
        Square squares[MOST_FACE_NEIGHBOURS];
        const int count = squares_of(tree, fluid, cell, squares);
        for (int s = 0; s < count; ++s)
            staircase->faces[first_face[cell] + s] =
                face_with_hanging_nodes(tree, &staircase->nodes, &squares[s]);
    }
    return FUDO_OK;
}
