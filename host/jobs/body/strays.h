/* What was saved with a body and is no part of it: a tunnel, a floor, or stray specks. */
#pragma once

#include "jobs/body/drawing.h"

/* Whether the box is drawn over a ground at height 0, as a vehicle is. */
static inline bool stands_over_zero(Box box, int up)
{
    return box.low.at[up] > -0.02 * box_size(box).at[up] && box.low.at[up] < box_size(box).at[up];
}

/* Removes them from a placed surface, each with a warning. `floor` becomes the height of the floor
 * or the tunnel's floor, or NaN; it is NULL for a body in free air. */
Status remove_strays(const Drawing *drawing, Surface *surface, double *floor, Run *run);
