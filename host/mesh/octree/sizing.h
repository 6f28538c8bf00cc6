/* The cell size that each part of a surface requests. */
#pragma once

#include "geometry/facet_tree.h"
#include "geometry/surface.h"

typedef struct {
    double wall_size;       /* where the wall is flat */
    double finest_size;     /* at sharp edges */
    double flat_radius;     /* below this radius of curvature the size falls in proportion to it */
    double feature_degrees; /* the feature angle */
} WallSizes;

/* A sharp edge, or in 2-D a corner. `across` are the unit vectors from it into its two facets. */
typedef struct {
    Vec3 a, b, across[2];
} FeatureEdge;

typedef struct {
    FacetTree tree;    /* the facets, the feature edges, and bridges over narrow gaps */
    double wall_cells; /* about how many cells touch the wall */
    double area;
    int feature_edge_count, free_edge_count;
    FeatureEdge *feature_edges;
    Facet *free_edges; /* edges with only one facet */
} SizedSurface;

Status size_surface(const Surface *surface, WallSizes sizes, SizedSurface *sized, Arena *arena,
                    Run *run);
