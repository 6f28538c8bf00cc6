/* Finds the grid that a list of points lies on. */
#pragma once

#include "mesh/structured/block.h"

typedef struct {
    int count;
    const double *x, *y;
    int row_length;     /* if the file gives it; else 0 */
    const Block *known; /* a grid that they may be a part of, or NULL */
    bool may_be_few;    /* and of however small a part */
} PointList;

/* Points of a rectilinear grid may come in any order, with rounded coordinates and with some
 * missing; i then runs along +x and j along +y. Points of a curvilinear grid must all be present,
 * in row or serpentine order. Two points may share a node. If no grid fits, nx is 0. */
Status fit_block(const PointList *points, Block *block, int *node_of_point, Arena *arena, Run *run);
