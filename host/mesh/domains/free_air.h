/* The mesh round a body in free air, from its surface alone. */
#pragma once

#include "geometry/surface.h"
#include "mesh/octree/leaks.h"
#include "mesh/poly/poly_mesh.h"
#include "mesh/poly/quality.h"

enum { NO_AXIS = -1 };

typedef struct {
    double length;     /* the reference length */
    double resolution; /* that length over the size of a cell on a flat wall */
    int symmetry_axis; /* the plane x[symmetry_axis] = 0 bounds the flow, unless NO_AXIS */
    double most_cells; /* that memory holds */
    Box wake;          /* gets cells twice the wall's size, if it has any length */
    bool is_immersed;
    /* If there are any, they size the field, and only the wall keeps to the resolution. */
    const Refinement *refinements;
    int refinement_count;
    int halvings; /* of the resolution, for a coarser mesh on the same tree */
} FreeAir;

/* Serves every mesh of that length and resolution. */
Status free_air_sizes(const Surface *surface, const FreeAir *air, SizedSurface *sized, Arena *arena,
                      Run *run);

Status free_air_mesh(const Surface *surface, const SizedSurface *sized, const FreeAir *air,
                     PolyMesh *mesh, MeshQuality *quality, Leak *leak, Run *run);
