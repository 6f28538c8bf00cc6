/* The host's side of the Euler solver. */
#pragma once

#include "core/timings.h"
#include "grid.h"
#include "state.h"

#include <stdbool.h>

#define HEAT_RATIO 1.4 /* of air */

/* A state is a row of four reals: the velocity, then (at index dim) the pressure above the free
 * stream's. The units are the free stream's density and speed of sound. */
enum { STATE_SIZE = 4 };

typedef enum { VENKATAKRISHNAN, BARTH_JESPERSEN } Limiter;

typedef struct {
    const Grid *grids; /* finest first; they outlive the solver */
    int grid_count;
    double mach;
    Limiter limiter;
    const void *states; /* of each item: the first guess, and what lies outside the far field */
    Timings *timings;   /* may be NULL */
} EulerProblem;

typedef struct {
    int iterations;
    double cfl;
    double damping;    /* the least wave speed of the implicit operator, over that of sound */
    double relaxation; /* the share of each change that is applied */
    double recovery;   /* the share of a rise in a cell's limiter that one iteration lets through */
    double fallback_rate; /* how fast a cell that keeps changing turns first order for good; mostly
                             0 */
} EulerSteps;

typedef struct {
    double imbalance;           /* sum over the cells of (net mass flux / surface)^2 */
    double force[3], moment[3]; /* on the walls; about the grid's origin */
} EulerReading;

typedef struct EulerSolver EulerSolver;

typedef struct {
    const char *(*create)(const EulerProblem *problem, EulerSolver **solver);
    const char *(*advance)(EulerSolver *solver, const EulerSteps *steps, EulerReading *reading);
    const char *(*undo)(EulerSolver *solver); /* the last advance */
    /* The state of each item. That of a wall's or a mirror's ghost is the state on its face. */
    const char *(*read)(EulerSolver *solver, void *states);
    const char *(*keep)(EulerSolver *solver, const StateKeeper *keeper);
    void (*destroy)(EulerSolver *solver);
} EulerCalls;
