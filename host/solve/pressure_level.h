/* Velocities fix only differences of pressure. This is what fixes its level, region by region. */
#pragma once

#include "solve/frame.h"

typedef enum { NO_EDGE, ALL_EDGES, LEFT_EDGE, RIGHT_EDGE, BOTTOM_EDGE, TOP_EDGE } HeldEdge;

typedef struct {
    PressureMethod method;
    HeldEdge edge;
    bool has_reference;
    Vec3 reference;         /* x, y, and the pressure there */
    double reference_level; /* in a volume; NaN for its first */
    double free_stream;     /* its speed, or NaN */
    double density;
} LevelRule;

/* Finds its regions and its reference node. */
Status find_regions(Volume volume, const LevelRule *rule, Run *run);

/* For the paper's method: the pressure that each node is held at, or NaN if it is free. A region
 * with no held edge is pinned at the reference node, or else at its first. */
Status hold_nodes(const Frame *frame, const LevelRule *rule, double *held, Run *run);

/* For the gradient method: the reference node gets its pressure, or the air that enters the main
 * region the free stream's total pressure. Other regions get a mean of zero. */
Status set_levels(Volume volume, const LevelRule *rule, Run *run);

/* How far the main region's lowest pressure lies below the mean round its rim. */
double depression_of(const Frame *frame, const double *pressure);
