/* The parts of a body, as patches of its mesh. */
#pragma once

#include "geometry/facet_tree.h"
#include "geometry/surface.h"
#include "mesh/poly/poly_mesh.h"

/* A name that CGNS allows, and that none of the `count` patches has; NULL without memory. */
const char *free_patch_name(const char *wanted, const Patch *patches, int count, Arena *arena);

/* Each boundary face lies on one of the `fixed` patches, or on the next, which stands for the body.
 * That becomes a patch for each name among the parts; if there is only one, it is `lone_name`. */
Status split_into_parts(const Surface *surface, const FacetTree *tree, const Patch *fixed,
                        int fixed_count, const char *lone_name, PolyMesh *mesh, Run *run);
