/* How good a polyhedral mesh is. */
#pragma once

#include "mesh/poly/poly_mesh.h"

typedef struct {
    int wall_faces;
    double wall_area;
    double least_volume;
    double worst_closure;           /* |sum of S| / sum of |S|, over a cell's faces */
    double worst_non_orthogonality; /* degrees from an inner face's normal to the next centre */
    double mean_non_orthogonality;
} MeshQuality;

MeshQuality mesh_quality(const PolyMesh *mesh);

double closure(const PolyMesh *mesh, int cell);

/* Counts only the walls from that patch on. */
void add_up_walls(const PolyMesh *mesh, int first_patch, MeshQuality *quality);

/* Every cell is closed and has a positive volume. */
static inline bool mesh_is_valid(const MeshQuality *quality)
{
    return quality->least_volume > 0 && quality->worst_closure < 1e-8;
}

/* The share of a cell's surface that its centre sees from behind, or that lies far aslant or aside
 * of the line to the next centre. */
double skewness(const PolyMesh *mesh, int cell);

/* Whether only two of the cell's faces meet in each edge. */
bool is_manifold(const PolyMesh *mesh, int cell);
