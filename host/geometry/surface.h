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

static inline int part_end(const Surface *surface, int part)
{
    return part + 1 < surface->part_count ? surface->parts[part + 1].first : surface->count;
}

/* A facet of no area or length is passed over. */
Status surface_add(Surface *surface, Facet facet, Run *run);

/* Adds the triangles abc and acd. */
Status surface_add_quad(Surface *surface, Vec3 a, Vec3 b, Vec3 c, Vec3 d, Run *run);

/* The facets that are added next belong to a part with a copy of this name. */
Status surface_start_part(Surface *surface, const char *name, Run *run);

/* Adds the image of each part in the plane x[axis] = at. */
Status surface_add_mirror_image(Surface *surface, int axis, double at, Run *run);

/* The area of its shadow along x; in 2-D, its height. */
Status surface_frontal_area(const Surface *surface, double *area, Run *run);

Box surface_bounds(const Surface *surface);

/* Whether it ends at the plane x[axis] = 0, as a half model does. */
bool surface_ends_at(const Surface *surface, int axis);

/* Whether it does so in an open rim. */
Status surface_is_open_at(const Surface *surface, int axis, bool *is_open, Run *run);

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
