/* Scattered vectors, as of particle tracking, fitted to a grid under continuity. */
#pragma once

#include "mesh/structured/plane.h"
#include "mesh/structured/scattered.h"

enum { LEAST_PARTICLES = 30 };

typedef struct {
    Box box;
    int size[3]; /* its nodes; 1 across a plane, and 0 before it is laid out */
} TrackGrid;

typedef struct {
    /* The caller's, in SI and along the plane's axes. The third of each, and all accelerations, may
     * be NULL. */
    int count;
    Vec3 *points;
    double *velocity[3], *acceleration[3];

    Cloud cloud;
    double spacing;
    FitOrder velocity_order, acceleration_order;
    int outliers;
    double error, variation; /* rms: of a vector from its neighbours' fit, and from the mean */
} Tracks;

/* Chooses the fits by cross-validation, and drops the vectors that lie `outlier_threshold` times
 * further from theirs than is usual; none if that is 0. Points in a thin sheet count as a plane. */
Status tracks_prepare(Tracks *tracks, double outlier_threshold, Arena *arena, Run *run);

/* Keeps a grid that suits these tracks too, so that a series has one. `spacing` may be NaN. */
void lay_out_track_grid(const Tracks *tracks, double spacing, TrackGrid *grid);

/* Gives the plane its nodes, its level, its vectors and which of them are known. */
Status fit_tracks(const Tracks *tracks, const TrackGrid *grid, int layer, Plane *plane, Run *run);
