/* The host's side of the SIMPLE solver. Its units are the grid's length and the wind's speed and
 * density. Its grids are coarsened by conductance, and its solution is a running mean. */
#pragma once

#include "grid.h"
#include "physics/turbulence_models.h"

/* The production of k: nu_t S Omega, which vanishes at a stagnation point, or nu_t S^2. */
typedef enum { KATO_LAUNDER, PLAIN_STRAIN } Production;

/* An item's row of reals starts with its velocity. The dissipation is epsilon or omega.
 *
 * The initial field also gives the inflow and the velocity of each wall, and there the last real of
 * a boundary face is 1 for an outlet, and for a wall whose load counts. In the solution, a wall has
 * its shear stress in place of a velocity, and y+ as its last real. */
enum { AT_PRESSURE = 3, AT_K, AT_DISSIPATION, AT_EDDY_VISCOSITY, AT_EXTRA, ROW_SIZE };

/* The other inputs, by cell. The gradient factor falls from 1 to 0, first order, with skewness. */
enum { VOLUME_INPUT = 1, GRADIENT_FACTOR_INPUT, WALL_DISTANCE_INPUT };

typedef struct {
    double viscosity;
    TurbulenceModel model;
    Production production;
    bool is_closed;  /* there is no outlet to set the level of the pressure */
    bool has_layers; /* of prisms, which take shorter steps where they are thin */
} IncompressibleProblem;

typedef struct {
    double relaxation; /* of momentum; 0 only projects the flow onto a potential one */
    double damping;    /* the gain of selective frequency damping */
    bool is_simplec;   /* SIMPLEC, not SIMPLE */
    double weight;     /* of the state after these iterations, in the running mean */
} IncompressibleStep;
