/* Finds the grid that a list of points lies on. */
#pragma once

#include "mesh/structured/block.h"

typedef struct {
    int count;
    const double *x, *y;
    int row_length;     /* if the file gives it; else 0 */
    const Block *known; /* a grid that they may be a part of, or NULL */
} PointList;

/* Points on straight rows and columns may come in any order, with rounded coordinates, and with
 * some missing. The block then runs up x and up y. Points on a curved grid must all be there, row
 * by row or back and forth. Two points may share a node. If there is no such grid, nx is 0. */
Status fit_block(const PointList *points, Block *block, int *node_of_point, Arena *arena, Run *run);
