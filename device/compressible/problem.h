/* The host's side of the compressible solver. Its initial field, in ITEM_ROWS, also gives the state
 * outside each far-field face. In its solution, a wall or symmetry face has the state on it. */
#pragma once

#include "grid.h"

#define HEAT_RATIO 1.4 /* of air */

/* A state is a row of four reals: the velocity, then (at index dim) the pressure above the free
 * stream's. The units are the free stream's density and speed of sound. */
enum { STATE_SIZE = 4 };

/* The inputs after the initial field, all in CELL_ROWS; the inviscid solver has no use for the
 * first. The second has rows like a state's, of sources of momentum, mass and enthalpy in the whole
 * cell. */
enum { CELL_MEASURES = 1, FORCING, ROTATING_FRAME };

/* A row of the last: the angular velocity, the cell's volume, and the grid's velocity at its
 * centre.
 */
enum { ROTATING_VOLUME = 3, GRID_VELOCITY, ROTATION_SIZE = 8 };

typedef enum { VENKATAKRISHNAN, BARTH_JESPERSEN } Limiter;

typedef struct {
    double mach;
    Limiter limiter;
    bool limits_evenly;   /* as much far from sonic flow as near it */
    bool stays_attached;  /* as euler.cuh's restore_total_pressure() has it */
    double stream[3];     /* the free stream's velocity */
    double pressure_rise; /* the most that the forcing adds to the total pressure */
} CompressibleProblem;

typedef struct {
    double cfl;
    double damping;       /* the least wave speed of the implicit operator, over that of sound */
    double relaxation;    /* the share of each change that is applied */
    double recovery;      /* the share of a rise in the limiter phi that one iteration applies */
    double fallback_rate; /* at which oscillating cells fall back to first order; 0 turns it off */
    bool rolls_back;      /* only go back to the state before the last step */
} CompressibleStep;
