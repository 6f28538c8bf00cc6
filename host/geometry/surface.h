/* A body's surface: triangles in 3-D or segments in 2-D, unconnected and unoriented. */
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
    double rounding;       /* the most that an STL's few digits may have moved a coordinate */
    long degenerate_count; /* of the facets that were skipped, until a reader reports them */
} Surface;

static inline int part_end(const Surface *surface, int part)
{
    return part + 1 < surface->part_count ? surface->parts[part + 1].first : surface->count;
}

/* Whether a user's name for parts, which may have the shell's wildcards, fits that of one. */
bool names_part(const char *pattern, const char *name);

/* For a message: the names of the parts, or of those that are `listed`, each once. */
typedef struct {
    char text[640];
} PartNames;
PartNames part_names(const Surface *surface, const bool *listed);

/* Degenerate facets are skipped. */
Status surface_add(Surface *surface, Facet facet, Run *run);

/* Adds the triangles abc and acd. */
Status surface_add_quad(Surface *surface, Vec3 a, Vec3 b, Vec3 c, Vec3 d, Run *run);

/* The facets that are added next belong to a part with a copy of this name. */
Status surface_start_part(Surface *surface, const char *name, Run *run);

/* Adds the image of each part in the plane x[axis] = at. */
Status surface_add_mirror_image(Surface *surface, int axis, double at, Run *run);

/* The area projected along x; in 2-D, the height. */
Status surface_frontal_area(const Surface *surface, double *area, Run *run);

Box surface_bounds(const Surface *surface);

/* Whether it ends at the plane x[axis] = 0, as a half model does. */
bool surface_ends_at(const Surface *surface, int axis);

/* Whether it ends at that plane and is open there. */
Status surface_is_open_at(const Surface *surface, int axis, bool *is_open, Run *run);

/* Clips at the plane x[axis] = 0, and keeps the half where x[axis] has the sign of `side`. */
Status surface_keep_half(Surface *surface, int axis, double side, Run *run);

/* Planform integrals of the chord c(s) over the span s. */
typedef struct {
    double area;       /* integral of c ds */
    double mean_chord; /* integral of c^2 ds / area */
    double quarter_x;  /* x of the quarter point of the mean aerodynamic chord */
} Planform;

/* Over the stations `from` to `to` of `span_axis`. */
Planform surface_planform(const Surface *surface, int span_axis, double from, double to);
