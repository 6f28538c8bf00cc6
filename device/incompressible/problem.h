/* The host's side of the SIMPLE solver. Its units are the grid's length and the wind's speed and
 * density. */
#pragma once

#include "core/timings.h"
#include "grid.h"
#include "state.h"

#include <stdbool.h>

#define C_MU 0.09

typedef enum { K_EPSILON, K_OMEGA_SST, LAMINAR } TurbulenceModel;

/* What makes k: nu_t S Omega, which is nothing at a stagnation point, or nu_t S^2. */
typedef enum { KATO_LAUNDER, PLAIN_STRAIN } Production;

/* An item's row of reals starts with its velocity. The dissipation is epsilon or omega. */
enum { AT_PRESSURE = 3, AT_K, AT_DISSIPATION, AT_EDDY_VISCOSITY, AT_SPARE, ROW_SIZE };

/* In a problem, the spare of a ghost is 1 for an outlet, and for a wall whose load counts. In a
 * result, a wall has its shear stress in place of a velocity, and y+ as its spare. */

typedef struct {
    const Grid *grids; /* finest first, coarsened by conductance; they outlive the solver */
    int grid_count;
    double viscosity;
    TurbulenceModel model;
    Production production;
    bool is_closed;   /* there is no outlet to set the level of the pressure */
    const void *rows; /* by item: the first guess, the inflow, and the velocity of each wall */
    const void *volume, *wall_distance; /* by cell */
    const void *trust; /* by cell: the share of its gradients that is used; 0 if it is crooked */
    Timings *timings;  /* may be NULL */
} SimpleProblem;

typedef struct {
    int iterations;
    double relaxation;  /* 0 only turns the flow into a potential one */
    double damping;     /* of swings, which leaves a steady state as it is */
    bool is_consistent; /* SIMPLEC, not SIMPLE */
    double weight;      /* of the state after these iterations, in the running mean */
} SimpleSteps;

typedef struct {
    double imbalance; /* sum over the cells of (net flux / surface)^2 */
    double residual;  /* likewise of (momentum residual / its diagonal)^2 */
    double energy;    /* likewise of speed^2 */
    double force[3], moment[3];
} SimpleReading;

typedef struct SimpleSolver SimpleSolver;

typedef struct {
    const char *(*create)(const SimpleProblem *problem, SimpleSolver **solver);
    const char *(*advance)(SimpleSolver *solver, const SimpleSteps *steps, SimpleReading *reading);
    const char *(*read)(SimpleSolver *solver, void *rows); /* the running mean */
    const char *(*keep)(SimpleSolver *solver, const StateKeeper *keeper);
    void (*destroy)(SimpleSolver *solver);
} SimpleCalls;
