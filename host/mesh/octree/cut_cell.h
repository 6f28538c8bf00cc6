/* A body-fitted mesh from an octree, by the simple cut cell. */
#pragma once

#include "mesh/octree/octree.h"
#include "mesh/poly/poly_mesh.h"

enum { MOST_LAYERS = 4 };

typedef struct {
    PatchKind sides[6]; /* of the root */
    Vec3 seed;          /* a point in the flow */
    /* Prism layers: the height of each one's top, in sizes of the leaf above; then 0. The tree's
     * margin must leave room for them. */
    double layers[MOST_LAYERS + 1];
    bool keeps_stairs; /* no cell grows, and the mesh has `feet`, for an immersed boundary */
} Enclosure;

Status cut_cells(Octree *tree, const FacetTree *surface, const Enclosure *enclosure, PolyMesh *mesh,
                 Run *run);
