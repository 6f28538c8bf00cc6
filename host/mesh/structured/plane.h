/* A measured plane of velocities, in SI. */
#pragma once

#include "mesh/structured/block.h"

typedef struct {
    const char *path;
    Block block;
    int axes[3];   /* the file's axes that are the block's x and y, and its normal */
    double level;  /* along that normal; NaN if the file has no such coordinate */
    bool is_slice; /* of a volume */
    enum { NO_TIME, TIME_WITHOUT_UNIT, TIME_IN_SECONDS } clock;
    double time;

    /* By node, and zero where it is not `known`. */
    uint8_t *known;
    double *velocity[3]; /* along `axes`; the last may be NULL, as may all that follows */
    double *stress[6];   /* the means of u'u', u'v', v'v', u'w', v'w' and w'w' */
    double *acceleration[3], *uncertainty[3]; /* the latter of the velocity */
    double *pressure;

    /* If it is fitted to scattered vectors: how many, and their rms distance from the fit, in m/s.
     */
    int particles, dropped; /* the second are outliers, counted with the first level */
    double fit_error;

    Arena arena;
} Plane;

/* The `axes` of a plane with that normal. */
static inline void plane_axes(int normal, int axes[3])
{
    axes[0] = normal == 0, axes[1] = normal == 2 ? 1 : 2, axes[2] = normal;
}

/* Of one of its vector fields; a component that it lacks is zero. */
static inline Vec3 plane_vector(double *const field[3], int node)
{
    return vec3(field[0][node], field[1][node], field[2] ? field[2][node] : 0);
}

void forget_node(Plane *plane, int node); /* masks it */

/* The root mean square of the speed in the plane; 1 if nothing moves. */
double plane_speed(const Plane *plane);

/* The noise level: the median of |u - the mean of its two neighbours| over a sample of vectors. At
 * least 2% of the speed, the typical PIV error of 0.1 pixel in a displacement of 5. */
double plane_noise(const Plane *plane);

static inline bool is_at_level(const Plane *plane, double level)
{
    return !(fabs(plane->level - level) > 0.01 * block_spacing(&plane->block));
}
