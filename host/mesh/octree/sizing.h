/* The size of cell that each part of a surface asks for. */
#pragma once

#include "geometry/facet_tree.h"
#include "geometry/surface.h"

typedef struct {
    double wall_size;     /* where the wall is flat */
    double finest_size;   /* at sharp edges */
    double flat_radius;   /* below this radius of curvature the size falls in proportion to it */
    double sharp_degrees; /* the turn at which an edge is sharp */
} WallSizes;

/* A sharp edge, or in 2-D a corner, and the directions in which its two facets leave it. */
typedef struct {
    Vec3 a, b, across[2];
} Crease;

typedef struct {
    FacetTree tree;    /* the surface's facets, its sharp edges, and bridges over its narrow gaps */
    double wall_cells; /* about how many cells touch the wall */
    double area;
    int crease_count, rim_count;
    Crease *creases;
    Facet *rims; /* edges where the surface ends */
} SizedSurface;

Status size_surface(const Surface *surface, WallSizes sizes, SizedSurface *sized, Arena *arena,
                    Run *run);
