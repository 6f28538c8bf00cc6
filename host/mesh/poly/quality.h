/* Quality metrics and the validity check of a polyhedral mesh. */
#pragma once

#include "mesh/poly/poly_mesh.h"

typedef struct {
    int wall_faces;
    double wall_area;
    double least_volume;
    double worst_closure; /* |sum of S| / sum of |S|, over a cell's faces */
    double
        worst_non_orthogonality; /* degrees between a face normal and its centre-to-centre line */
    double mean_non_orthogonality;
} MeshQuality;

MeshQuality mesh_quality(const PolyMesh *mesh);

double closure(const PolyMesh *mesh, int cell);

/* Sets `wall_faces` and `wall_area` from the wall patches from `first_patch` on. */
void sum_wall_faces(const PolyMesh *mesh, int first_patch, MeshQuality *quality);

/* Every cell is closed and has a positive volume. */
static inline bool mesh_is_valid(const MeshQuality *quality)
{
    return quality->least_volume > 0 && quality->worst_closure < 1e-8;
}

/* The fraction of a cell's surface area in bad faces: those whose outward normal points towards its
 * centre, and interior faces with a non-orthogonality over 72.5 degrees or further than 8
 * centre-to-centre distances from it. */
double skewed_fraction(const PolyMesh *mesh, int cell);
