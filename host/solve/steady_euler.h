/* Drives the Euler kernels to a steady state. */
#pragma once

#include "layout/grids.h"
#include "solve/device.h"

/* In units of the free stream's density and speed of sound. */
typedef struct {
    Vec3 velocity;
    double pressure; /* above the free stream's */
} GasState;

typedef struct {
    double mach;
    Vec3 drag, lift, pitch; /* unit vectors: along the wind, across it, and the nose-up axis */
    double area;            /* of reference */
    Limiter limiter;
    int most_iterations;
    GasState (*outside)(Vec3 point); /* in place of the uniform stream, unless NULL */
    double tolerance; /* of the loads, over their size; with 0 it runs all its iterations */
    Bookmark bookmark;
} EulerCase;

typedef struct {
    int iteration;
    double cfl;
    double residual; /* root mean square of a cell's net mass flux, over rho U times its surface */
    double cl, cd, cm;
    Vec3 force, moment; /* coefficients, on the mesh's axes */
} EulerRecord;

typedef struct {
    const Grids *grids;
    EulerCase problem;
    double mach;
    void *states;
    EulerRecord *history;
    int record_count, iterations;
    bool converged, has_fallback;
    const char *trouble; /* why not, and what to try */
    bool is_warm;        /* it started from another flow */
    Arena arena;
} EulerFlow;

/* Sets the first guess: `start`, which is on another mesh of the same tree, or else the stream. */
Status start_euler(const Grids *grids, const EulerCase *problem, const EulerFlow *start,
                   EulerFlow *flow, Run *run);

/* A flow that did not converge is no error: it holds the last finite state. Of the mesh's measures
 * it needs only those of the boundary. */
Status solve_euler(Device *device, EulerFlow *flow, Run *run);

/* A lead is what a solve adds to its first guess: STATE_SIZE numbers for each cell of the mesh.
 * That of a like case improves the guess, if it `is_known`. Between these calls it holds the guess.
 */
void take_lead(EulerFlow *flow, float *lead, bool is_known);
void note_lead(const EulerFlow *flow, float *lead);

GasState cell_state(const EulerFlow *flow, int cell);
GasState wall_state(const EulerFlow *flow, int face);

/* The coefficients of one patch alone. */
EulerRecord patch_loads(const EulerFlow *flow, const Patch *patch);

static inline const EulerRecord *last_record(const EulerFlow *flow)
{
    return &flow->history[flow->record_count - 1];
}

static inline double sound_squared(double mach, GasState state)
{
    return greater(1 + (HEAT_RATIO - 1) / 2 * (mach * mach - squared(state.velocity)), 1e-3);
}

static inline double density(double mach, GasState state)
{
    return greater(1 + HEAT_RATIO * state.pressure, 0) / sound_squared(mach, state);
}

static inline double local_mach(double mach, GasState state)
{
    return sqrt(squared(state.velocity) / sound_squared(mach, state));
}

static inline double pressure_coefficient(double mach, GasState state)
{
    return 2 * state.pressure / (mach * mach);
}
