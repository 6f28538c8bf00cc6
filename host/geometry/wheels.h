/* The wheels of a vehicle, told by their shape: round shells, and what lies inside them. */
#pragma once

#include "geometry/surface.h"

/* The part of a cylinder about a wheel's axis: `low` and `high` are along that from its centre. */
typedef struct {
    double radius, low, high;
} Drum;

typedef struct {
    Vec3 centre, axis; /* the axis points to the right */
    Drum tyre;
    Drum spokes; /* what is no surface of revolution; of no radius if nothing is */
    int part;    /* of the tyre */
} Wheel;

enum { NO_WHEEL = -1 };

typedef struct {
    int count;
    Wheel *at;     /* from the nose, and then from the left */
    int *of_facet; /* the wheel that it turns with, or NO_WHEEL */
} Wheels;

/* Among the parts that are `wanted`. If that is NULL: among all, but only wheels that reach down to
 * about the height `bottom`. */
Status find_wheels(const Surface *surface, const bool *wanted, double bottom, Wheels *wheels,
                   Arena *arena, Run *run);

bool is_in_drum(const Wheel *wheel, Drum drum, double margin, Vec3 point);
