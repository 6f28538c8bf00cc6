/* The cell size that each part of a surface requests. */
#pragma once

#include "geometry/facet_tree.h"
#include "geometry/surface.h"
#include "mesh/octree/gaps.h"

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

/* An edge with only one facet. It is free, or else a bridge joins it to another across a gap. */
typedef struct {
    Vec3 ends[2];
    bool is_free;
} RimEdge;

typedef struct {
    FacetTree tree;    /* the facets, the feature edges, and bridges over narrow gaps */
    double wall_cells; /* about how many cells touch the wall */
    double area;
    int feature_edge_count, rim_edge_count;
    bool has_free_edge;
    FeatureEdge *feature_edges;
    RimEdge *rim_edges;
    Vec3 centre;          /* of its bounds */
    bool is_symmetric[3]; /* about the planes through the centre, by their normals; never x */
    NarrowPlaces narrow;  /* empty until refine_gaps() */
} SizedSurface;

Status size_surface(const Surface *surface, WallSizes sizes, SizedSurface *sized, Arena *arena,
                    Run *run);
