/* The fluid leaves of an octree. The others intersect the wall or lie inside the body. */
#pragma once

#include "mesh/octree/octree.h"

enum { SOLID = -1, LEFT_OUT = -2 };

typedef struct {
    int count;
    int *cell_of;         /* by octant: the number of its cell, SOLID or LEFT_OUT */
    int *leaf_of;         /* by cell, in Morton order */
    uint64_t *morton_key; /* by cell; see PolyMesh */
} FluidCells;

/* Flood fill from the leaf at `seed`. A leaf between two opposite walls is first marked as meeting
 * the wall, since a cut cell cannot be extended both ways. */
Status find_fluid_cells(Octree *tree, Vec3 seed, FluidCells *fluid, Arena *arena, Run *run);

bool touches_solid(const Octree *tree, const FluidCells *fluid, int leaf);

/* `hops` is by octant: 1 for the sources, else 0. Fills it in by breadth-first search up to
 * `max_hops`, and marks the cells that are not reached LEFT_OUT. */
Status keep_cells_near(const Octree *tree, uint8_t *hops, int max_hops, FluidCells *fluid,
                       Run *run);
