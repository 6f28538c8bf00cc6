/* An O-grid and its multigrid levels, laid out as device/ogrid/problem.h describes. */
#pragma once

#include "mesh/structured/o_grid.h"
#include "ogrid/problem.h"

typedef struct {
    const Block *block;
    const double *drag; /* of the furniture in each cell, row by row; or NULL */
    double smagorinsky; /* the Smagorinsky constant, or 0 */
    size_t real_size;

    int count;
    LineGrid grid[MOST_GRIDS]; /* finest first */
    int *first_item;           /* of each of the block's lines */
    Arena arena;
} LineGrids;

/* The caller sets the first four members; this fills in the rest. */
Status line_grids_build(LineGrids *grids, Run *run);
