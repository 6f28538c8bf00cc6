/* A closed curve in the plane, given by points round it in either direction. */
#pragma once

#include "geometry/surface.h"

typedef struct {
    int count;
    Vec3 *points;
    int *lines;        /* the line of each point in its file, for messages */
    const char *layer; /* in its drawing; NULL if it is not from one */
    bool has_curves;   /* its points follow arcs or splines closely, and need no smoothing */
} Outline;

typedef struct {
    int count;
    Outline *at;
} Outlines;

Status outline_add(Outline *outline, Vec3 point, int line, Arena *arena, Run *run);

/* Appends an empty outline. `added` is valid until the next call. */
Status outlines_add(Outlines *outlines, Outline **added, Arena *arena, Run *run);

Box outline_bounds(const Outline *outline);

/* Positive if the points run anticlockwise. */
double polygon_area(const Vec3 *points, int count);

static inline double outline_area(const Outline *outline)
{
    return fabs(polygon_area(outline->points, outline->count));
}

/* The point of the edge from a to b that is nearest to p. */
static inline Vec3 nearest_on_edge(Vec3 a, Vec3 b, Vec3 p)
{
    return between(a, b, clamped(dot(minus(p, a), minus(b, a)) / squared(minus(b, a)), 0, 1));
}

/* By the number of its edges that a ray from the point crosses. */
bool outline_holds(const Outline *outline, Vec3 p);

/* Whether `inner` lies inside `outer` or on it, by up to 64 of its points and its bounds. */
bool outline_encloses(const Outline *outer, const Outline *inner);

/* Whether their edges cross, or come within 1e-5 of the larger's size. */
bool outlines_touch(const Outline *a, const Outline *b);

/* Finds the first two edges that cross by more than `margin`. Edge i starts at point i. */
bool polygon_crosses_itself(const Vec3 *points, int count, double margin, int edges[2]);

/* Removes repeated points, closes a tail whose sides cross by a hair, and rejects an outline that
 * has no area or crosses itself. With `must_close`, also rejects one whose ends are so far apart
 * that the file may be truncated. */
Status outline_check(Outline *outline, bool must_close, const char *path, Run *run);

/* Adds the smooth curve through the points to a 2-D surface. Corners stay corners. */
Status outline_to_surface(const Outline *outline, Surface *surface, Run *run);
