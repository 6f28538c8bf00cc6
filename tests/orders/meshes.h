/* The 2-D polyhedral meshes of the studies. Each is freed with its arena. */
#pragma once

#include "mesh/poly/poly_mesh.h"

/* From the unit square to the plane, keeping its orientation. */
typedef Vec3 Mapping(double s, double t);

/* The image of n by n squares. The side t = 0 is a wall if `has_wall`, and the rest is open. */
PolyMesh mapped_mesh(Mapping *mapping, int n, bool has_wall);

/* A square of 2^level cells a side, cut by walls that are circles about the origin. */
typedef struct {
    Vec3 centre;
    double size;
    int level;
    double radii[2]; /* the second may be 0 */
    Vec3 seed;       /* a point in the flow */
} CutSquare;

PolyMesh cut_cell_mesh(CutSquare square);
