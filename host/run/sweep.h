/* The points of a run: their order, threads or ranks, resuming, and a point that fails. */
#pragma once

#include "run/summary.h"

/* The first member of a job's own point, whose other members start as zeros. */
typedef struct {
    int index;
    bool is_last; /* no other point is solved beside it or after it */
} SweepPoint;

typedef char PointTitle[200];

/* Each function is given the job's own state, and then its point. */
typedef struct {
    size_t point_size;
    Status (*prepare)(void *job, Run *run); /* what the points share; may be NULL */

    /* One point, on any thread if they go side by side; or else all of a batch at once. */
    Status (*solve)(void *job, void *point, Run *run);
    Status (*solve_together)(void *job, void *points, int count, Run *run);

    /* Adds a solved point to the summary, and writes its files and figures. */
    Status (*describe)(void *job, void *point, Run *run);

    /* What the summary says of a point that failed; may be NULL with `solve_together`. */
    json_t *(*conditions)(void *job, void *point, PointTitle title);

    void (*release)(void *job, void *point);

    /* The job's own part of a point's checkpoint; may be NULL. It is read back when a resumed run
     * skips the point or, with `reads_at_end`, when the points are collected. */
    Serialiser *serialise;
    bool reads_at_end;
    double least_seconds; /* a run keeps no checkpoints of points until it has taken so long */
} Sweep;

/* How many points to solve side by side, where one is too small to fill the device: each by one
 * thread, and on a GPU in its own stream. */
int side_by_side(const Summary *summary);

/* Settles --device auto, and whether to page, once the mesh is known. The last figure is a rough
 * one, for one point. */
void choose_device(Summary *summary, int cells, double points, bool are_side_by_side,
                   double core_seconds_a_cell, Run *run);

/* Solves and describes those points from `first` to `past` that are this rank's and not yet done,
 * `batch` at a time. */
Status sweep_points(const Sweep *sweep, void *job, Summary *summary, int first, int past, int batch,
                    Run *run);

/* Puts the summary and the report's figures together, if some points come from checkpoints. */
Status sweep_collect(const Sweep *sweep, void *job, Summary *summary, Run *run);

/* Prepares, solves and collects all of the summary's points. */
Status sweep_run(const Sweep *sweep, void *job, Summary *summary, int batch, Run *run);
