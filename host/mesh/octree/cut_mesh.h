/* A cut-cell mesh under construction. A step face is a wall face of the staircase. A projection
 * line runs from a node of a step face to the nearest point of the surface. */
#pragma once

#include "mesh/octree/staircase.h"

/* Where step faces meet: the edge from node a to node b, or in 2-D the node a = b. */
typedef struct {
    int a, b;
    int cell, other_cell;
    int sharers;   /* the number of step faces that meet here */
    bool is_start; /* in 2-D: it is the first node of the step face of `cell` */
} StepEdge;

typedef struct {
    const Octree *tree;
    FluidCells fluid;
    Staircase staircase;
    uint8_t *hops;  /* by octant, in a local pass: 1 + leaves from the nearest change */
    int *wall_node; /* by staircase node of a step face: its projection; else 0 */
    int step_edge_count;
    StepEdge *step_edges;
    int added_count;
    CutFace *added; /* to the staircase's faces */
} CutMesh;

/* A local pass meshes the cells within MESHED_HOPS of a change, and checks those within
 * CHECKED_HOPS. */
enum { CHECKED_HOPS = 3, MESHED_HOPS = 6 };

static inline bool is_checked(const CutMesh *cut, int cell)
{
    return !cut->hops || cut->hops[cut->fluid.leaf_of[cell]] <= CHECKED_HOPS;
}

static inline double size_of(const CutMesh *cut, int cell)
{
    return leaf_size(cut->tree, cut->fluid.leaf_of[cell]);
}

/* In cut_cell.c: the nearest point of the surface that lies on these sides of the root. */
Vec3 project_to_surface(const Octree *tree, const FacetTree *surface, Vec3 point, unsigned sides);

/* In feature_snapping.c, after the step faces are projected. Adds nodes and faces. */
Status snap_to_features(CutMesh *cut, const FacetTree *surface, PolyMesh *mesh, Arena *scratch,
                        Run *run);
