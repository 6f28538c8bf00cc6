/* A body-fitted mesh from an octree, by the simple cut cell. */
#pragma once

#include "mesh/octree.h"
#include "mesh/poly_mesh.h"

typedef struct {
    PatchKind sides[6]; /* of the root */
    Vec3 seed;          /* a point in the flow */
} Enclosure;

Status cut_cells(Octree *tree, const FacetTree *surface, const Enclosure *enclosure, PolyMesh *mesh,
                 Run *run);
