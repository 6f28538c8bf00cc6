/* The host's side of the viscous compressible solver, whose units are the inviscid one's. Its
 * initial field, in ITEM_ROWS, also gives the state outside each far-field face. */
#pragma once

#include "compressible/problem.h"

#define PRANDTL 0.72
#define TURBULENT_PRANDTL 0.9

/* A state is the velocity, then at index dim the pressure above the free stream's, then
 * (gamma - 1) times the total enthalpy likewise, then nu~ and for free transition n, or k and
 * omega. Its last real is mu_t in a cell. On a wall it is tau_w over the speed along the wall in
 * the cell beside it. */
enum { VISCOUS_STATE_SIZE = 8, LAST_OF_STATE = VISCOUS_STATE_SIZE - 1 };

/* A row of CELL_MEASURES. Thinness is from 0 to 1, as poly_mesh.h has it; ahead of a trip the
 * intermittency is 0, and elsewhere 1. */
enum { VOLUME_OF_CELL, WALL_DISTANCE, THINNESS, INTERMITTENCY, MEASURES_SIZE };

typedef enum { VISCOUS_SA, VISCOUS_SST, VISCOUS_LAMINAR } ViscousModel;

typedef struct {
    double mach;
    double viscosity;  /* of the free stream: the Mach number over the Reynolds number */
    double sutherland; /* Sutherland's temperature over the free stream's */
    double critical_amplification; /* N of the e^N method, with free transition or a trip; else 0 */
    ViscousModel model;
    Limiter limiter;
    bool has_qcr, has_transition; /* the second: free, or at a trip */
    double stream[3];             /* its velocity, for a rotating frame */
} ViscousProblem;

typedef struct {
    double cfl;
    double damping;    /* the least wave speed of the implicit operator, over the reference speed */
    double relaxation; /* the share of each change that is applied */
    double recovery;   /* the share of a rise in the limiter phi that one iteration applies */
    /* A cell whose velocity changes by more than this share of its speed falls back to first order
     * and shorter steps, for good. 0 turns it off. */
    double fallback_above;
    /* Selective frequency damping, before the step: a running mean moves by the first share towards
     * the state, and the state by the second towards it. Without the second, the mean is the state.
     */
    double filter, feedback;
    double wind_change[3]; /* which the far field and the flow take before the step */
    bool rolls_back;       /* only go back to that mean */
} ViscousStep;
