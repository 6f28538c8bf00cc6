/* Queries on the Morton keys of a mesh that was made from an octree. */
#pragma once

#include "mesh/poly/poly_mesh.h"

/* The bounds of the octree leaf that a cell was made from. */
Box leaf_of_cell(const PolyMesh *mesh, Box root, int cell);

/* For each cell of `mesh`, the cell at the same place in `other`, whose octree has the same root.
 * Neither mesh needs the metrics of its interior faces. */
Status match_cells(const PolyMesh *mesh, const PolyMesh *other, int *match, Run *run);
