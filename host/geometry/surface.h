/* A body's skin: loose triangles in 3-D, loose segments in 2-D, in no order or direction. */
#pragma once

#include "core/memory.h"
#include "geometry/facet.h"

/* The facets from `first` to the next part's. Several parts may have one name. */
typedef struct {
    const char *name;
    int first;
} Part;

typedef struct {
    int dim;
    int count;
    Facet *facets;
    int part_count;
    Part *parts;
    Arena arena;
} Surface;

/* A facet of no area or length is passed over. */
Status surface_add(Surface *surface, Facet facet, Run *run);

/* The facets that are added next belong to a part with a copy of this name. */
Status surface_start_part(Surface *surface, const char *name, Run *run);

/* Adds the image of each part in the plane x[axis] = 0. */
Status surface_add_mirror_image(Surface *surface, int axis, Run *run);

/* The area of its shadow along x; in 2-D, its height. */
Status surface_frontal_area(const Surface *surface, double *area, Run *run);

Box surface_bounds(const Surface *surface);

/* Cuts at the plane x[axis] = 0, and keeps what lies to the side of the sign of `side`. The
 * parts are forgotten. */
Status surface_keep_half(Surface *surface, int axis, double side, Run *run);

/* The wing as seen from above, from its chord c(s) at each station s of the span. */
typedef struct {
    double area;       /* integral of c ds */
    double mean_chord; /* integral of c^2 ds / area */
    double quarter_x;  /* x of the mean chord's quarter point */
} Planform;

/* Over the stations `from` to `to` of `span_axis`. */
Planform surface_planform(const Surface *surface, int span_axis, double from, double to);
