/* A body-fitted mesh from an octree: cubes in the field, and columns of prisms at the wall. */
#pragma once

#include "mesh/octree/octree.h"
#include "mesh/poly/poly_mesh.h"

enum { MOST_LAYERS = 200 };

/* For the plan of the octree: leaves whose centre is nearer to the wall make room for the prisms.
 */
#define LAYER_CLEARANCE 1.0

/* Over the layers, one more cell joins them to the cubes. */
typedef struct {
    int count;
    double wall_spacing; /* the height of the first; if 0, they are shares of the column */
} WallLayers;

/* The usual ratio of a layer's height to the last one's. */
#define LAYER_GROWTH 1.2

/* How many layers grow by that ratio from that spacing, to make room for cells of that size. */
int layers_to_fill(double wall_spacing, double growth, double cell_size);

/* For a mesh whose resolution has been halved that many times. */
WallLayers coarser_layers(WallLayers layers, int halvings);

typedef struct {
    PatchKind sides[6]; /* of the root box */
    Vec3 seed;          /* a point in the flow */
    WallLayers layers;
} LayeredOptions;

/* The cubes come first, then each column's cells from the wall up. */
Status layered_mesh(Octree *tree, const FacetTree *surface, const LayeredOptions *options,
                    PolyMesh *mesh, Run *run);
