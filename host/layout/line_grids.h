/* An O-grid and its multigrid levels, laid out as device/ogrid/problem.h describes. */
#pragma once

#include "mesh/structured/o_grid.h"
#include "ogrid/problem.h"

typedef struct {
    const OGrid *mesh;
    const double *drag; /* of the furniture in each cell, row by row; or NULL */
    double smagorinsky; /* the Smagorinsky constant, or 0 */
    size_t real_size;
    bool needs_wall_distances;

    int count;
    LineGrid grid[MOST_GRIDS]; /* finest first */
    int *first_item;           /* of each of the block's lines */
    void *wall_distances;      /* by item, if they are needed */
    Arena arena;
} LineGrids;

/* The caller sets the first five members; this fills in the rest. */
Status line_grids_build(LineGrids *grids, Run *run);

/* The modes of a gust w across a wind at the angle alpha, with x along that wind: cos(k x) and then
 * sin(k x) for each of the wavenumbers k. */
Status lay_out_gust(const LineGrids *grids, double alpha, const double *wavenumbers, int count,
                    void **modes, Arena *arena, Run *run);
