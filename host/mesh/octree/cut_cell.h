/* A body-fitted mesh from an octree, by the simple cut cell. */
#pragma once

#include "mesh/octree/octree.h"
#include "mesh/poly/poly_mesh.h"

typedef struct {
    PatchKind sides[6]; /* of the root box */
    Vec3 seed;          /* a point in the flow */
    bool is_immersed;   /* for an immersed boundary: only store `projected_nodes` */
} CutCellOptions;

Status cut_cells(Octree *tree, const FacetTree *surface, const CutCellOptions *options,
                 PolyMesh *mesh, Run *run);
