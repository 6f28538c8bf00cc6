/* What the derivatives of a measured velocity say of it. */
#pragma once

#include "solve/frame.h"

/* Of each component, by central differences; across the levels of a volume, one-sided ones if need
 * be. False, and zero, beside the edge or the mask. The frame is a plane, or lies among its levels.
 */
bool velocity_gradient(const Frame *frame, int node, Vec3 rows[3]);

/* On a thinned copy of a large frame's nodes. Values are NaN where they are not known. */
typedef struct {
    Block block;
    int *nodes;                     /* the frame's */
    double *vorticity, *divergence; /* in 1/s */
    double *is_three_dimensional; /* 1 where the flow leaves or enters a plane, beyond its noise */
    double divergence_share;      /* its rms over that of the velocity gradient */
    double unexplained_share;     /* of the acceleration, likewise */
    double three_dimensional_share; /* of the nodes; NaN in a volume */
} FlowQuality;

Status assess_flow(const Frame *frame, double density, FlowQuality *quality, Arena *arena,
                   Run *run);

/* The uniform velocity at which a snapshot's pattern is carried. */
Status convection_velocity(Volume volume, Vec3 *velocity, Run *run);
