/* The columns of prisms between an octree's staircase and the wall, before they are sliced.
 *
 *       +-------+-------+     cubes
 *       |       |       |
 *       t-------t-------t     step faces; t is the top of a grid line
 *        \      |      /      one column under each step face
 *     ~~~~f~~~~~f~~~~~f~~~~   the wall; f is the line's foot
 */
#pragma once

#include "mesh/octree/staircase.h"

/* What holds a foot, from the fewest degrees of freedom to the most. */
typedef enum { ON_CORNER, ON_EDGE, ON_SURFACE, OFF_SURFACE } Support;

/* A point of the surface, and the unit normal there that points into the flow. */
typedef struct {
    Vec3 point, normal;
} WallPoint;

typedef struct {
    Vec3 foot, top;
    Vec3 lattice;  /* where the octree has the top */
    Vec3 inward;   /* the sum of the axis directions in which its step faces look */
    Vec3 normal;   /* of the wall, into the flow; on an edge, the bisector */
    Vec3 flank[2]; /* on an edge: the normals of the two sides */
    double size;   /* of its smallest step face */
    int node;      /* of the staircase */
    uint8_t sides; /* of the root, as staircase_sides() gives them */
    uint8_t support;
    bool is_convex;     /* its edge */
    uint8_t reach_cuts; /* times that its top's reach has been cut to a third */
} GridLine;

typedef struct {
    int face; /* of the staircase */
    int count;
    int line[MOST_CORNERS]; /* anticlockwise about the normal, which points at the wall */
    /* The column across the edge from line k to the next, or in 2-D across line k; or on_patch() of
     * a side of the root. */
    int beside[MOST_CORNERS];
    unsigned hanging; /* bit k: line k starts from a hanging node of this face */
    double size;
} Column;

typedef struct {
    int dim;
    Box root;
    const FacetTree *surface;
    int line_count, count;
    GridLine *lines;
    Column *columns;
    Groups corners; /* of each line: MOST_CORNERS times a column, plus the line's place in it */
} Columns;

/* The tops start on the lattice; the feet are not placed. */
Status columns_build(const Octree *tree, const Staircase *staircase, const FacetTree *surface,
                     Columns *columns, Arena *arena, Run *run);

/* The corner at which the edge from corner k ends; in 2-D the edge is a point. */
static inline int edge_end(const Column *column, int k)
{
    return column->count == 2 ? k : k + 1 == column->count ? 0 : k + 1;
}

static inline int corner_after(const Column *column, int k)
{
    return k + 1 == column->count ? 0 : k + 1;
}

static inline int corner_before(const Column *column, int k) { return (k ? k : column->count) - 1; }

/* Whether column c, and not its neighbour, makes the side face at its corner k. */
static inline bool owns_side(const Column *column, int c, int k)
{
    return column->beside[k] < 0 || column->beside[k] > c;
}

/* Clamps a point to the root, and puts it on the line's sides of the root. */
Vec3 within_root(const Columns *columns, const GridLine *line, Vec3 point);

/* Limits a top's distance from the lattice, so that its cubes stay sound. */
Vec3 within_reach(const Columns *columns, const GridLine *line, Vec3 top);

/* In projection.c: the nearest point of the surface, with the normal of the facet there that best
 * faces `from`. `size` is the local cell size. */
WallPoint wall_below(const Columns *columns, Vec3 from, double size);

/* Likewise, for a point within the root and on the line's sides of it. That may miss the surface:
 * the result says whether it lies on it. */
bool project_foot(const Columns *columns, const GridLine *line, Vec3 from, WallPoint *foot);

/* In features.c: puts a chain of feet on each sharp edge, and one foot on each corner. */
Status capture_features(Columns *columns, Run *run);

/* Moves a foot to the point of its surface or edge that is nearest to `wanted`. */
void slide_foot(const Columns *columns, GridLine *line, Vec3 wanted);

/* The part of a move along which a foot is free to go. */
Vec3 free_part(const Columns *columns, const GridLine *line, Vec3 move);

/* In smoothing.c: spreads the tops evenly over a surface `height` cell sizes from the wall, and
 * puts each foot on the nearest point. */
Status smooth_tops(Columns *columns, double height, Run *run);

/* Spreads the feet where projection has crowded them or pulled them apart. */
Status smooth_feet(Columns *columns, Run *run);

/* In untangling.c: moves feet and tops until every column is sound; feet leave the surface only
 * where nothing else helps. The wall cells will have their centres at the share `lowest` of a line.
 */
Status untangle(Columns *columns, double lowest, Run *run);
