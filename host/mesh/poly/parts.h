/* The parts of a body, as patches of its mesh. */
#pragma once

#include "geometry/facet_tree.h"
#include "geometry/surface.h"
#include "mesh/poly/poly_mesh.h"

/* A name that CGNS allows, and that none of the `count` patches has; NULL without memory. */
const char *unique_patch_name(const char *wanted, const Patch *patches, int count, Arena *arena);

/* Boundary faces must lie on the `fixed` patches or on the next one, the body. Splits the body into
 * one patch for each part name; a single part gets `lone_name`. */
Status split_into_parts(const Surface *surface, const FacetTree *tree, const Patch *fixed,
                        int fixed_count, const char *lone_name, PolyMesh *mesh, Run *run);
