/* Several bodies as one closed curve, which runs to and fro along a branch cut between each pair of
 * neighbours. One O-grid can then wrap them all. */
#pragma once

#include "geometry/outline.h"

enum { NO_BODY = -1, NO_CUT = -1 };

/* Where an edge starts. */
typedef struct {
    Vec3 at;
    int body; /* whose wall the edge is; NO_BODY on a cut */
    int cut;  /* the same on both sides of one; NO_CUT on a wall */
} LoopPoint;

/* Clockwise from its most upwind point. */
typedef struct {
    int count;
    LoopPoint *points;
} Loop;

/* The bodies must lie apart. */
Status join_bodies(const Outlines *bodies, Loop *loop, Arena *arena, Run *run);
