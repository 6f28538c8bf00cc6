/* Sets of points that lie near one another. */
#pragma once

#include "core/memory.h"
#include "geometry/vector.h"

/* The whole coordinates of the point's cube, on a lattice of that size. */
static inline Vec3 bin_of(Vec3 point, double size)
{
    return vec3(round(point.x / size), round(point.y / size), round(point.z / size));
}

/* Numbers the connected sets of points, which are joined through touching bins of one class.
 * `class` may be NULL. */
Status find_clusters(const Vec3 *bins, const int *class, int count, int *set, int *set_count,
                     Run *run);
