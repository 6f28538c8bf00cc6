/* The force integral over wall faces: F = sum (p S + tau |S|), and M = sum (x - x0) x F. */
#pragma once

#include "mesh/poly/poly_mesh.h"

/* Over the dynamic pressure. */
typedef struct {
    double cp;
    Vec3 cf;
} WallStress;

typedef struct {
    const PolyMesh *mesh;
    const void *flow;
    WallStress (*stress)(const void *flow, int face);
    Vec3 origin;         /* of the moments */
    double area, length; /* of reference */
} Wall;

/* Coefficients, on the mesh's axes. */
typedef struct {
    Vec3 force, moment;
} Load;

typedef struct {
    Load pressure, friction;
} WallLoads;

WallLoads integrate_loads(const Wall *wall, int first_face, int past_face);
