/* A steady compressible flow, inviscid or viscous: its case, its first guess and its values. */
#pragma once

#include "layout/grids.h"
#include "solve/gas/convergence.h"

#define SUTHERLAND_TEMPERATURE 110.4 /* of air, in K */
#define GAS_CONSTANT 287.05287       /* in J / kg K, as ISO 2533 has it */

/* In units of the free stream's density and speed of sound. */
typedef struct {
    Vec3 velocity;
    double pressure; /* above the free stream's */
    double heat;     /* likewise: (gamma - 1) times the total enthalpy */
} GasState;

/* A flow with a first-order fallback that matters is not worth more digits. */
#define FALLBACK_TOLERANCE 5e-3

typedef struct {
    double reynolds;    /* on the grids' unit of length; 0 for inviscid flow */
    double temperature; /* of the free stream, in K */
    ViscousModel model;
    bool has_qcr, has_transition; /* the second: free, or at a trip */
    double intensity; /* of the stream's turbulence, in percent, for free transition; else 0 */
    /* The march turns the wind about the pitch axis by at least the first and at most the second,
     * in radians. If it is trimmed, it looks for the target between them. */
    double least_turn, most_turn;
    bool is_trimmed;
    double target_cl, lift_slope; /* the second is an estimate, per radian */
} Viscosity;

typedef struct {
    double mach;
    Vec3 drag, lift, pitch; /* unit vectors: along the wind, across it, and the nose-up axis */
    double area;            /* of reference */
    Limiter limiter;
    int most_iterations;
    GasState (*outside)(Vec3 point); /* in place of the uniform stream, unless NULL */
    double tolerance; /* of the loads, over their size; with 0 it runs all its iterations */
    FlowCheckpoint checkpoint;
    Viscosity viscous;
    bool stays_attached;  /* inviscid flow is kept from separating by the scheme's own losses */
    const void *forcing;  /* as compressible/problem.h has it, or NULL */
    double pressure_rise; /* the most that it adds to the total pressure */
    const void *frame;    /* likewise, of a rotating frame */
} GasCase;

static inline bool is_viscous(const GasCase *problem) { return problem->viscous.reynolds > 0; }

static inline int state_size(const GasCase *problem)
{
    return is_viscous(problem) ? VISCOUS_STATE_SIZE : STATE_SIZE;
}

/* Of forces that oscillate. */
typedef struct {
    int first; /* iteration; 0 if there are no means */
    Vec3 force, moment;
    double cl_swing, cd_swing; /* rms */
} MeanLoads;

typedef struct {
    const Grids *grids;
    GasCase problem;
    double mach;
    void *states;
    History history; /* its residual is a cell's net mass flux, over rho U times its surface */
    int iterations;
    bool converged;
    bool is_at_rounding; /* it has converged, but the precision could not meet the tolerance */
    bool is_wandering;   /* likewise, but its loads keep moving within FALLBACK_TOLERANCE */
    double spread;       /* of the loads over the last quarter of the history, as a share of them */
    struct {
        int cells, example; /* how many are first order, and one: on the wall, if any is */
        bool matters;       /* they are enough to move the loads */
    } fallback;
    const char *trouble; /* why not, and what to try */
    bool has_diverged;
    bool is_warm; /* it started from another flow */
    MeanLoads mean;
    double turned; /* by the march, in radians, nose up; `problem` has turned with it */
    Arena arena;
} GasFlow;

/* Sets the first guess: `start`, which is on another mesh of the same tree, or else the stream. */
Status start_flow(const Grids *grids, const GasCase *problem, const GasFlow *start, GasFlow *flow,
                  Run *run);

/* What the solver of either kind is given: its kind's own problem is left to the caller. */
Problem gas_problem(const GasFlow *flow);

HistoryRow flow_history_row(const GasFlow *flow, const Reading *reading);

/* Sets the flow's `fallback`, from the solver of its march. */
Status count_fallback(const March *march, GasFlow *flow, Run *run);

/* The coefficient that the body would have for 1 on its own area. */
double load_scale(const GasFlow *flow);

typedef struct {
    Vec3 wind;
    double least; /* a smaller coefficient counts as this large */
} LoadSizes;

LoadSizes load_sizes(const GasFlow *flow, double scale);

/* For a LoadChange, whose context is a LoadSizes. */
double load_change(const HistoryRow *then, const HistoryRow *now, const void *context);

/* An increment is what a solve adds to its first guess: STATE_SIZE numbers for each cell of the
 * mesh. That of a neighbouring point improves the guess, if it `is_known`. Between these calls the
 * array holds the guess. */
void apply_increment(GasFlow *flow, float *increment, bool is_known);
void store_increment(const GasFlow *flow, float *increment);

GasState cell_state(const GasFlow *flow, int cell);
GasState wall_state(const GasFlow *flow, int face);

/* One real of the kernels' row. */
double item_value(const GasFlow *flow, int item, int place);
void set_item_value(GasFlow *flow, int item, int place, double value);

/* Over the dynamic pressure; zero in inviscid flow. */
Vec3 wall_friction(const GasFlow *flow, int face);

/* Its size, but negative where the flow is reversed. `flow` is a GasFlow, here and in the next. */
double wall_cf(const void *flow, int face);

/* At the centre of the cell beside the face. */
double wall_y_plus_of(const void *flow, int face);

static inline double wall_cell_height(const PolyMesh *mesh, int face)
{
    return fabs(dot(minus(mesh->face_centre[face], mesh->cell_centre[mesh->sides[face].left]),
                    unit(mesh->face_area[face])));
}

/* On a viscous wall, that of a flow which reached its pressure without loss. */
double wall_mach(const GasFlow *flow, int face);

double molecular_viscosity(const GasCase *problem, GasState state);

typedef struct {
    double cl, cd, cm;
} Coefficients;

static inline Coefficients in_wind_axes(const GasCase *problem, Vec3 force, Vec3 moment)
{
    return (Coefficients){dot(force, problem->lift), dot(force, problem->drag),
                          dot(moment, problem->pitch)};
}

/* The last row of the history, but with the mean loads if there are any. */
static inline HistoryRow final_row(const GasFlow *flow)
{
    HistoryRow row = *last_row(&flow->history);
    if (flow->mean.first) row.force = flow->mean.force, row.moment = flow->mean.moment;
    return row;
}

static inline Coefficients last_coefficients(const GasFlow *flow)
{
    const HistoryRow last = final_row(flow);
    return in_wind_axes(&flow->problem, last.force, last.moment);
}

static inline double sound_squared(double mach, GasState state)
{
    return greater(1 + state.heat + (HEAT_RATIO - 1) / 2 * (mach * mach - squared(state.velocity)),
                   1e-3);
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

/* As the writers and the maps take them: `flow` is a GasFlow. */
static inline double cell_mach(const void *flow, int cell)
{
    return local_mach(((const GasFlow *)flow)->mach, cell_state(flow, cell));
}

static inline double wall_cp(const void *flow, int face)
{
    return pressure_coefficient(((const GasFlow *)flow)->mach, wall_state(flow, face));
}
