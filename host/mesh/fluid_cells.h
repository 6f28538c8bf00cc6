/* Which leaves of an octree are fluid. The rest are wall cells, or lie inside the body. */
#pragma once

#include "mesh/octree.h"

enum { SOLID = -1 };

typedef struct {
    int count;
    int *cell_of;     /* by octant: the number of its cell, or SOLID */
    int *leaf_of;     /* by cell, in Morton order */
    uint64_t *family; /* by cell: 1, and then the child taken at each level from the root */
} FluidCells;

/* Floods the tree from the leaf at `seed`. A leaf that is caught between two walls is marked as
 * meeting the wall, since the cut cell cannot grow it both ways. */
Status find_fluid_cells(Octree *tree, Vec3 seed, FluidCells *fluid, Arena *arena, Run *run);
