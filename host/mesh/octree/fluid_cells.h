/* Which leaves of an octree are fluid. The rest are wall cells, or lie inside the body. */
#pragma once

#include "mesh/octree/octree.h"

enum { SOLID = -1, LEFT_OUT = -2 };

typedef struct {
    int count;
    int *cell_of;     /* by octant: the number of its cell, SOLID or LEFT_OUT */
    int *leaf_of;     /* by cell, in Morton order */
    uint64_t *family; /* by cell: 1, and then the child taken at each level from the root */
} FluidCells;

/* Floods the tree from the leaf at `seed`. A leaf that is caught between two walls is marked as
 * meeting the wall, since the cut cell cannot grow it both ways. */
Status find_fluid_cells(Octree *tree, Vec3 seed, FluidCells *fluid, Arena *arena, Run *run);

bool touches_solid(const Octree *tree, const FluidCells *fluid, int leaf);

/* `steps` is by octant: 1 for those to start from, and else 0. Counts on from them, leaf by leaf,
 * up to `most`, and leaves out the cells that it does not reach. */
Status keep_cells_near(const Octree *tree, uint8_t *steps, int most, FluidCells *fluid, Run *run);
