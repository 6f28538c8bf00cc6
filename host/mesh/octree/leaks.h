/* Whether the flow gets into a body through a hole, and where. */
#pragma once

#include "mesh/octree/octree.h"
#include "mesh/octree/sizing.h"

typedef struct {
    Box hole;            /* round the rim of the largest that lets the flow in */
    double hole_area;    /* of them all */
    double flooded_area; /* of the wall that is wetted only through them; 0 if none is */
    double surface_area;
} Leak;

Status find_leak(const Octree *tree, const SizedSurface *sized, Vec3 seed, Leak *leak, Run *run);
