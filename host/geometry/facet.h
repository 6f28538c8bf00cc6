/* A triangle, or a segment: a facet whose last two corners are the same point. */
#pragma once

#include "geometry/vector.h"

#include <stdint.h>

typedef struct {
    Vec3 corner[3];
} Facet;

static inline Facet segment(Vec3 a, Vec3 b) { return (Facet){{a, b, b}}; }
static inline bool is_segment(const Facet *f) { return same_point(f->corner[1], f->corner[2]); }

static inline Vec3 facet_centre(const Facet *f)
{
    return between(f->corner[0], between(f->corner[1], f->corner[2], 0.5),
                   is_segment(f) ? 0.5 : 2.0 / 3);
}

/* Twice the area, along the normal; zero for a segment. */
static inline Vec3 facet_normal(const Facet *f)
{
    return cross(minus(f->corner[1], f->corner[0]), minus(f->corner[2], f->corner[0]));
}

/* Of any length. In 2-D a segment is a wall; in 3-D it is only an edge, and this is zero. */
static inline Vec3 wall_normal(const Facet *f, int dim)
{
    return dim == 2 ? cross(minus(f->corner[1], f->corner[0]), axis_vector(2)) : facet_normal(f);
}

/* The area of a triangle, or the length of a segment. */
double facet_measure(const Facet *facet);

Vec3 facet_nearest(const Facet *facet, Vec3 point);

static inline double facet_distance_squared(const Facet *facet, Vec3 point)
{
    return squared(minus(facet_nearest(facet, point), point));
}

/* Whether the facet meets the closed cube of that centre and half side. */
bool facet_meets_cube(const Facet *facet, Vec3 centre, double half);

/* A hash of the exact coordinates. Distinct points collide with probability 2^-64. */
uint64_t point_key(Vec3 point);
