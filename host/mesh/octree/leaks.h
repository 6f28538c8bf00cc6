/* Whether the flow gets into a body through a hole, and where. */
#pragma once

#include "mesh/octree/octree.h"
#include "mesh/octree/sizing.h"

typedef struct {
    Box hole;            /* bounds of the largest leaking hole */
    double hole_area;    /* of all leaking holes */
    double flooded_area; /* of the wall that is wetted only through them; 0 if none is */
    double surface_area;
    bool is_sealed; /* the holes are too small to be intended, so no cell lies behind them */
    bool is_duct;
} Leak;

/* Seals a leak by marking the leaves in its holes as meeting the wall. */
Status find_leak(Octree *tree, const SizedSurface *sized, Vec3 seed, Leak *leak, Run *run);
