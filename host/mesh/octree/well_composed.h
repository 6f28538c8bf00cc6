/* Fluid cells whose staircase is a manifold that can be extruded towards the wall. */
#pragma once

#include "mesh/octree/fluid_cells.h"

/* As find_fluid_cells(), but first makes leaves solid until no node has step faces that look both
 * up and down one axis. The sum of their directions then leaves every face at that node. */
Status find_well_composed_cells(Octree *tree, const FacetTree *surface, Vec3 seed,
                                FluidCells *fluid, Arena *arena, Run *run);
