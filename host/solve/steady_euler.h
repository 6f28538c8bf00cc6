/* Drives the Euler kernels to a steady state. */
#pragma once

#include "layout/grids.h"
#include "solve/march.h"

/* In units of the free stream's density and speed of sound. */
typedef struct {
    Vec3 velocity;
    double pressure; /* above the free stream's */
} GasState;

/* A flow with a first-order fallback that matters is not worth more digits. */
#define FALLBACK_TOLERANCE 5e-3

typedef struct {
    double mach;
    Vec3 drag, lift, pitch; /* unit vectors: along the wind, across it, and the nose-up axis */
    double area;            /* of reference */
    Limiter limiter;
    int most_iterations;
    GasState (*outside)(Vec3 point); /* in place of the uniform stream, unless NULL */
    double tolerance; /* of the loads, over their size; with 0 it runs all its iterations */
    FlowCheckpoint checkpoint;
} EulerCase;

typedef struct {
    const Grids *grids;
    EulerCase problem;
    double mach;
    void *states;
    History history; /* its residual is a cell's net mass flux, over rho U times its surface */
    int iterations;
    bool converged;
    bool is_at_rounding; /* it has converged, but the precision could not meet the tolerance */
    double spread;       /* of the loads over the last quarter of the history, as a share of them */
    struct {
        int cells, example; /* how many are first order, and one: on the wall, if any is */
        bool matters;       /* they are enough to move the loads */
    } fallback;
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

/* Whether the flow's history meets a tolerance. `scale` is the coefficient that the body would have
 * for 1 on its own area. */
bool euler_has_settled(const EulerFlow *flow, double scale, double tolerance, size_t real_size);

/* An increment is what a solve adds to its first guess: STATE_SIZE numbers for each cell of the
 * mesh. That of a neighbouring point improves the guess, if it `is_known`. Between these calls the
 * array holds the guess. */
void apply_increment(EulerFlow *flow, float *increment, bool is_known);
void store_increment(const EulerFlow *flow, float *increment);

GasState cell_state(const EulerFlow *flow, int cell);
GasState wall_state(const EulerFlow *flow, int face);

typedef struct {
    double cl, cd, cm;
} Coefficients;

static inline Coefficients in_wind_axes(const EulerCase *problem, Vec3 force, Vec3 moment)
{
    return (Coefficients){dot(force, problem->lift), dot(force, problem->drag),
                          dot(moment, problem->pitch)};
}

static inline Coefficients last_coefficients(const EulerFlow *flow)
{
    const HistoryRow *last = last_row(&flow->history);
    return in_wind_axes(&flow->problem, last->force, last->moment);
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

/* As the writers and the maps take them: `flow` is an EulerFlow. */
static inline double cell_mach(const void *flow, int cell)
{
    return local_mach(((const EulerFlow *)flow)->mach, cell_state(flow, cell));
}

static inline double wall_cp(const void *flow, int face)
{
    return pressure_coefficient(((const EulerFlow *)flow)->mach, wall_state(flow, face));
}
