/* The last resort of a mesher: merging cells until no bad face is left. */
#pragma once

#include "mesh/poly/poly_mesh.h"

/* Merges cells until every volume is positive and no face has a non-orthogonality of `degrees`.
 * `above` is by cell: the next cell up its column of prisms, or -1. A prism merges upwards before
 * it merges sideways. Fills in `merged_into`, by old cell: its new number. The mesh must have its
 * metrics, and keeps them. */
Status merge_bad_cells(PolyMesh *mesh, int *above, double degrees, int *merged_into, Run *run);
