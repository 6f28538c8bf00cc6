/* Iterates the SIMPLE solver until the loads settle, or until their mean does. */
#pragma once

#include "layout/grids.h"
#include "solve/march.h"

/* What a patch is to the flow. Velocities are over the wind's speed. */
typedef struct {
    Vec3 velocity; /* of a wall, or of the flow in through the far field */
    bool is_outlet;
    bool counts_in_loads; /* a wall whose load is wanted */
} PatchCondition;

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
    /* A first guess from another mesh, or NULL: rows by item, and for each cell of ours its item.
     */
    const void *start_rows;
    const int *start_items;
    FlowCheckpoint checkpoint;
} RansCase;

typedef struct {
    const Grids *grids;
    bool converged;
    const char *trouble; /* if it did not */
    int iterations;
    History history;
    int first_averaged; /* the fields are the mean of that row's and the later ones */
    void *rows;
    Arena arena;
} RansFlow;

/* `flow->arena` is the caller's to free, whatever the result. `mesh` is that of the grids; it goes
 * without its measures while the solver needs the room. */
Status solve_rans(Device *device, PolyMesh *mesh, const Grids *grids, const RansCase *problem,
                  RansFlow *flow, Run *run);

/* Makes the flow on a coarser mesh of the same tree the case's first guess, which the arena holds.
 */
Status guess_from(const RansFlow *coarser, const PolyMesh *mesh, RansCase *problem, Arena *arena,
                  Run *run);

/* One real of a row of the result, as incompressible/problem.h describes them. */
double cell_value(const RansFlow *flow, int cell, int place);
double face_value(const RansFlow *flow, int face, int place);

Vec3 cell_velocity(const RansFlow *flow, int cell);
Vec3 wall_shear(const RansFlow *flow, int face);

/* The standard deviation of the averaged records' force along an axis; 0 in a steady flow. */
double force_rms(const RansFlow *flow, int axis);
