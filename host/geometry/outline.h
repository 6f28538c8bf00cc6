/* A closed curve in the plane, given by points round it in either direction. */
#pragma once

#include "geometry/surface.h"

typedef struct {
    int count;
    Vec3 *points;
    int *lines; /* where each point stands in its file */
} Outline;

/* Removes repeated points, and refuses an outline that has no inside or crosses itself. */
Status outline_check(Outline *outline, const char *path, Run *run);

/* Adds the smooth curve through the points to a 2-D surface. Corners stay corners. */
Status outline_to_surface(const Outline *outline, Surface *surface, Run *run);
