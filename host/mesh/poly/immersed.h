/* Immersed boundary: the cells stay cubes, and each step face takes its state from an image point.
 *
 *          I        I  the image point, on the wall normal through S
 *      +---S---+    S  the centre of the step face
 *    ......W.....   W  the nearest point of the wall */
#pragma once

#include "geometry/facet_tree.h"
#include "mesh/poly/poly_mesh.h"

typedef struct {
    int cell;     /* that holds I */
    Vec3 offset;  /* of I from that cell's centre */
    Vec3 damping; /* n (1 - SW / IW): normal velocity falls linearly from I to W */
} ImagePoint;

typedef struct Immersion {
    PolyMesh projected; /* with its step faces projected; only the walls are valid */
    ImagePoint *images; /* indexed by face - inner_count */
} Immersion;

/* For a staircase mesh that has `projected_nodes`. */
Status immerse(const FacetTree *surface, PolyMesh *mesh, Run *run);

/* The mesh whose wall faces lie on the surface. */
static inline const PolyMesh *projected_mesh(const PolyMesh *mesh)
{
    return mesh->immersion ? &mesh->immersion->projected : mesh;
}
