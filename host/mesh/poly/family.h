/* What the cells of an octree mesh know of their place in the tree. */
#pragma once

#include "mesh/poly/poly_mesh.h"

/* The cube of the leaf that a cell grew from. */
Box leaf_of_cell(const PolyMesh *mesh, Box root, int cell);

/* For each cell of `mesh`, one at the same place in `other`, whose tree has the same root. Neither
 * needs the measures of its inner faces. */
Status match_cells(const PolyMesh *mesh, const PolyMesh *other, int *match, Run *run);
