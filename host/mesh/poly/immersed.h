/* The immersed boundary: the cells stay cubes, and each stair looks to an image point for the flow
 * that it shows them.
 *
 *          I        I  the image point, on the normal through the stair
 *      +---S---+    S  the stair's centre
 *    ......W.....   W  the wall
 */
#pragma once

#include "geometry/facet_tree.h"
#include "mesh/poly/poly_mesh.h"

typedef struct {
    int cell;     /* that holds I */
    Vec3 offset;  /* of I from that cell's centre */
    Vec3 braking; /* the normal, times the share of I's speed along it that S lacks: 1 - SW / IW */
} ImagePoint;

typedef struct Immersion {
    PolyMesh skin; /* the mesh, with its stairs laid on the surface; only its walls are of use */
    ImagePoint *images; /* by face, less the mesh's inner_count */
} Immersion;

/* For a mesh of cubes that has `feet`. */
Status immerse(const FacetTree *surface, PolyMesh *mesh, Run *run);

/* The mesh whose wall faces lie on the surface. */
static inline const PolyMesh *skin_of(const PolyMesh *mesh)
{
    return mesh->immersion ? &mesh->immersion->skin : mesh;
}
