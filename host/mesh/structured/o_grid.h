/* An O-grid round a polygon, marched outwards from the wall. */
#pragma once

#include "geometry/outline.h"
#include "mesh/structured/block.h"

typedef struct {
    int around, outward; /* cells */
    double wall_spacing, far_field;
} OGridPlan;

/* Row 0 is the wall, clockwise, and each row's last node repeats its first. If marching fails, the
 * status is bad input and `failed_at` is the place on the wall. */
Status o_grid_build(const Outline *outline, OGridPlan plan, Block *block, Vec3 *failed_at,
                    Arena *arena, Run *run);

/* In wall_points.c: `count` points round the outline, clockwise, with one on every corner. */
Status spread_wall_points(const Outline *outline, int count, Vec3 *points, Run *run);
