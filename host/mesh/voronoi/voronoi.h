/* A body-fitted Voronoi mesh, from layers of seeds overlaid on a background of seeds. */
#pragma once

#include "mesh/octree/octree.h"
#include "mesh/octree/sizing.h"
#include "mesh/poly/poly_mesh.h"

/* The background seeds are the centres of the tree's leaves, and the root bounds the mesh.
 * `in_flow` is a point in the fluid. The patches are those of poly_mesh_finish(). */
Status voronoi_mesh(Octree *tree, const SizedSurface *sized, Vec3 in_flow, PolyMesh *mesh,
                    Run *run);

typedef struct {
    Vec3 at;
    double size;      /* about that of its cell */
    bool is_solid;    /* inside the body: it gets no cell */
    double clearance; /* to any earlier seed, in its own size; a closer one drops it */
    Vec3 normal;      /* of a wall site, into the flow */
} Seed;

typedef struct {
    int count;
    Seed *at;
} Seeds;

/* In voronoi_seeds.c. */
Status place_seeds(Octree *tree, const SizedSurface *sized, Vec3 in_flow, Seeds *seeds,
                   Arena *arena, Run *run);

/* A tree of facets that are single points, whose numbers are those of the seeds. */
Status seed_tree(const Seeds *seeds, FacetTree *tree, Arena *arena, Run *run);
