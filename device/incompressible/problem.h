/* The host's side of the SIMPLE solver. Its units are the grid's length and the wind's speed and
 * density. Its grids are coarsened for the pressure, and its solution is a running mean. */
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

/* The other inputs. The gradient factor falls from 1 to 0, first order, with skewness. */
enum {
    VOLUME_INPUT = 1,
    GRADIENT_FACTOR_INPUT,
    WALL_DISTANCE_INPUT,
    FRAME_INPUT, /* only with rotating frames */

    /* Only with porous parts or fans. The last three are by slot, for the way from a cell's centre
     * to its neighbour's: the pressure falls along it by (viscous + inertial |u|) u, with u along
     * the face's normal; and it passes the fan of that number, from 1, which is negative against
     * the fan's axis. */
    CORE_INPUT,
    VISCOUS_LOSS_INPUT,
    INERTIAL_LOSS_INPUT,
    FAN_INPUT
};

/* A cell's tile of FRAME_INPUT: its frame's angular velocity, and that frame's velocity there. */
enum { FRAME_RATE, FRAME_VELOCITY = 3, FRAME_SIZE = 6 };

/* And of CORE_INPUT: 1 if the pressure jumps on any of its faces; then the axis of its porous core,
 * across which the cell takes a force of -(viscous + inertial |u|) u. */
enum { CORE_HAS_JUMP, CORE_AXIS, CORE_VISCOUS = 4, CORE_INERTIAL, CORE_SIZE };

/* The fields that the host reads beside the solution; the latter only with a CORE_INPUT. */
enum { FLUX_FIELD = 4, JUMP_FIELD = 6 };

enum { MOST_FANS = 8, MOST_CURVE_POINTS = 16 };

/* The rise of pressure against the speed along the axis: linear between the points and past the
 * last, and level before the first. */
typedef struct {
    float axis[3];
    int points;
    float speed[MOST_CURVE_POINTS], rise[MOST_CURVE_POINTS];
} FanCurve;

typedef struct {
    double viscosity;
    TurbulenceModel model;
    Production production;
    bool is_closed;     /* there is no outlet to set the level of the pressure */
    bool has_layers;    /* of prisms, which take shorter steps where they are thin */
    int pressure_steps; /* of conjugate gradients in each iteration */
    int fan_count;
    FanCurve fans[MOST_FANS];
} IncompressibleProblem;

typedef struct {
    double relaxation; /* of momentum; 0 only projects the flow onto a potential one */
    double damping;    /* the gain of selective frequency damping */
    bool is_simplec;   /* SIMPLEC, not SIMPLE */
    double weight;     /* of the state after these iterations, in the running mean */
} IncompressibleStep;
