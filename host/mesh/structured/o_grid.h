/* An O-grid round a polygon, marched outwards from the wall. */
#pragma once

#include "geometry/outline.h"
#include "mesh/structured/block.h"

typedef struct {
    int around, outward; /* cells */
    double wall_spacing, far_field;
} OGridPlan;

/* Row 0 of the block is the wall, clockwise, and each row's last node repeats its first. If no grid
 * can wrap the outline, that is bad input, and `trouble` is the place on the wall. */
Status o_grid_build(const Outline *outline, OGridPlan plan, Block *block, Vec3 *trouble,
                    Arena *arena, Run *run);

/* In wall_points.c: `count` points round the outline, clockwise, with one on every corner. */
Status spread_wall_points(const Outline *outline, int count, Vec3 *points, Run *run);
