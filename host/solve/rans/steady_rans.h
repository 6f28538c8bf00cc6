/* Iterates the SIMPLE solver until the loads settle, or until their mean does. */
#pragma once

#include "layout/grids.h"
#include "solve/march.h"
#include "solve/rans/rans_zones.h"

/* What a patch is to the flow. Velocities are over the wind's speed. */
typedef struct {
    Vec3 velocity; /* of a wall, or of the flow in through the far field */
    bool is_outlet;
    bool counts_in_loads; /* a wall whose load is wanted */
} PatchCondition;

typedef struct {
    Vec3 velocity, rate; /* the latter angular, in 1/m */
} WallMotion;

typedef struct {
    const PatchCondition *conditions; /* by patch */
    Vec3 first_guess;
    double reynolds, intensity; /* the former on the grids' unit of length */
    TurbulenceModel model;
    Production production;
    bool is_simplec;
    double relaxation;
    double tolerance; /* of the loads, over the drag */
    bool may_oscillate;
    int most_iterations;
    double area; /* that the coefficients are by */
    /* A first guess from another mesh, or NULL: its rows, and the number of one for each of our
     * cells.
     */
    const void *start_rows;
    const int *start_items;
    FlowCheckpoint checkpoint;
    const WallMotion *wall_motion; /* by boundary face, beside its patch's; or NULL */
    RansZones zones;
    bool is_judged_by_torque; /* about z, which takes the drag's place in the history */
} RansCase;

typedef struct {
    const Grids *grids;
    bool converged;
    const char *trouble; /* if it did not */
    int iterations;
    History history;
    int first_averaged; /* the fields are the mean of that row's and the later ones */
    void *rows;
    ZoneLoad *zone_loads; /* averaged as the fields are */
    Arena arena;
} RansFlow;

/* Implicit lines, if much of the wall has thin cells. */
Coarsening rans_coarsening(const PolyMesh *mesh);

/* `flow->arena` is the caller's to free, whatever the result. `mesh` is that of the grids; it goes
 * without its measures while the solver needs the room. */
Status solve_rans(Device *device, PolyMesh *mesh, const Grids *grids, const RansCase *problem,
                  RansFlow *flow, Run *run);

/* One real of a row of the result, as incompressible/problem.h describes them. */
double cell_value(const RansFlow *flow, int cell, int place);
double face_value(const RansFlow *flow, int face, int place);

Vec3 cell_velocity(const RansFlow *flow, int cell);
Vec3 wall_shear(const RansFlow *flow, int face);

/* The standard deviation of the averaged records' force along an axis; 0 in a steady flow. */
double force_rms(const RansFlow *flow, int axis);

/* How far the iteration may have left that force from its end: half the 95% interval of its mean,
 * or else the most that it has moved over the last quarter of the run. */
double force_uncertainty(const RansFlow *flow, int axis);
