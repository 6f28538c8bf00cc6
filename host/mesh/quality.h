/* How good a polyhedral mesh is. */
#pragma once

#include "mesh/poly_mesh.h"

typedef struct {
    int wall_faces;
    double wall_area;
    double least_volume;
    double worst_closure;           /* |sum of S| / sum of |S|, over a cell's faces */
    double worst_non_orthogonality; /* degrees from an inner face's normal to the next centre */
    double mean_non_orthogonality;
} MeshQuality;

MeshQuality mesh_quality(const PolyMesh *mesh);

/* Every cell is closed and has a positive volume. */
static inline bool mesh_is_valid(const MeshQuality *quality)
{
    return quality->least_volume > 0 && quality->worst_closure < 1e-8;
}
