/* A cut-cell mesh while it is made. A ray runs from a node of the staircase to its foot. */
#pragma once

#include "mesh/octree/staircase.h"

/* What stairs share: in 3-D the edge from corner k to the next, in 2-D corner k itself. */
typedef struct {
    int a, b;
    int cell;
    int sharers;
    int other_cell;
    bool is_start;
} Ridge;

typedef struct {
    const Octree *tree;
    FluidCells fluid;
    Staircase stairs;
    int layers;
    bool *is_bare;    /* by octant: its cell keeps all that it grows, and has no layers */
    uint8_t *steps;   /* by octant, if only the cells near a change are made: how near */
    int *ray_of;      /* by staircase node: 1 + the number of its ray, or 0 if it is on no stair */
    int *ray_nodes;   /* by ray and level */
    int *first_layer; /* by cell: the lowest of the cells under it, or 0 */
    int ridge_count;
    Ridge *ridges;
    int added_count;
    DraftFace *added; /* to the staircase's faces */
} Draft;

static inline bool is_stair(const DraftFace *face) { return face->sides.right == on_patch(STAIR); }

static inline int node_on(const Draft *draft, int node, int level)
{
    return level > draft->layers
               ? node
               : draft->ray_nodes[(draft->ray_of[node] - 1) * (draft->layers + 1) + level];
}

/* The cell above that level, in the column of `cell`. */
static inline int cell_on(const Draft *draft, int cell, int level)
{
    return cell < 0 || level == draft->layers || !draft->first_layer[cell]
               ? cell
               : draft->first_layer[cell] + level;
}

/* Of those steps: up to where cells are judged, and up to where they are made to surround them. */
enum { JUDGED_STEPS = 3, MADE_STEPS = 6 };

static inline bool is_judged(const Draft *draft, int cell)
{
    return !draft->steps || draft->steps[draft->fluid.leaf_of[cell]] <= JUDGED_STEPS;
}

static inline double size_of(const Draft *draft, int cell)
{
    return leaf_size(draft->tree, draft->fluid.leaf_of[cell]);
}

/* In cut_cell.c: the nearest point of the surface that lies on these sides of the root. */
Vec3 find_foot(const Octree *tree, const FacetTree *surface, Vec3 point, unsigned sides);

/* In wall_features.c, once the stairs lie on the wall. Adds to the mesh's nodes and to the faces.
 */
Status snap_to_features(Draft *draft, const FacetTree *surface, PolyMesh *mesh, Arena *scratch,
                        Run *run);

/* In prism_layers.c. Adds the layers' cells to the mesh's count, and sets `first_layer`. */
Status number_layers(Draft *draft, PolyMesh *mesh, Arena *scratch, Run *run);

/* Layers that fold, as in a tight corner, go back into the cells above them: it sets `is_bare`, and
 * says whether there were any. Unless `is_fussy`, those that are only bent stay. */
bool give_up_crooked_layers(const Draft *draft, const PolyMesh *mesh, bool is_fussy);
