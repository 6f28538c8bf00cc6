/* An O-grid round one polygon or several, marched outwards from the wall. */
#pragma once

#include "mesh/structured/block.h"
#include "mesh/structured/branch_cuts.h"

enum { MOST_LINES = 4096 };

typedef struct {
    int around, outward; /* cells; with a near wake, 0 leaves them to its spacing */
    double wall_spacing, far_field;

    /* Lines gather in a wake of this width, and cells stay small for four such widths from the
     * wall. `wake_spacing` is their size as they leave the boundary layer. If both are 0, they grow
     * in one geometric progression. */
    double wake_spacing, wake_width;
} OGridPlan;

/* Row 0 is the walls and the cuts, clockwise, and each row's last node repeats its first. */
typedef struct {
    Block block;
    int *body;   /* by line: whose wall it starts on, or NO_BODY */
    int *across; /* by line: the one beyond its cut, or itself */
} OGrid;

/* If marching fails, the status is bad input and `failed_at` is the place on the wall. */
Status o_grid_build(const Outlines *bodies, OGridPlan plan, OGrid *grid, Vec3 *failed_at,
                    Arena *arena, Run *run);

/* To the nearest wall. */
double o_grid_wall_distance(const OGrid *grid, Vec3 point);

/* In wall_points.c: makes a grid of its first row alone, with a point on every corner. */
Status spread_wall_points(const Loop *loop, OGridPlan plan, OGrid *grid, Arena *arena, Run *run);
