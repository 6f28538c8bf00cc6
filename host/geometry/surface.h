/* A body's skin: loose triangles in 3-D, loose segments in 2-D, in no order or direction. */
#pragma once

#include "core/memory.h"
#include "geometry/facet.h"

typedef struct {
    int dim;
    int count;
    Facet *facets;
    Arena arena;
} Surface;

/* A facet of no area or length is passed over. */
Status surface_add(Surface *surface, Facet facet, Run *run);

Box surface_bounds(const Surface *surface);

/* Cuts at the plane x[axis] = 0, and keeps what lies to the side of the sign of `side`. */
Status surface_keep_half(Surface *surface, int axis, double side, Run *run);

/* The wing as seen from above, from its chord c(s) at each station s of the span. */
typedef struct {
    double area;       /* integral of c ds */
    double mean_chord; /* integral of c^2 ds / area */
    double quarter_x;  /* x of the mean chord's quarter point */
} Planform;

/* Over the stations `from` to `to` of `span_axis`. */
Planform surface_planform(const Surface *surface, int span_axis, double from, double to);
