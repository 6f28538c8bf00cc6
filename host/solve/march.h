/* The one loop that takes a solver to a steady state or through time. It makes and destroys the
 * solver, resumes, counts the work and writes checkpoints; the flow's driver plans each step and
 * judges its result. */
#pragma once

#include "io/record/record.h"
#include "layout/mesh_order.h"
#include "solve/device.h"

/* Where a march keeps its state. Without `load`, it keeps none. */
typedef struct FlowCheckpoint {
    Status (*load)(struct FlowCheckpoint *self, Serialiser *serialise, void *state, bool *found,
                   Run *run);
    /* Also when the run is asked to stop, which gives FUDO_STOPPED. */
    Status (*save_if_due)(struct FlowCheckpoint *self, Serialiser *serialise, void *state,
                          Run *run);
    void (*save_restart)(struct FlowCheckpoint *self, Serialiser *serialise, void *state);
    const struct Checkpoints *store;
    int point, stage, attempt;
    bool is_last; /* it gives the point's answer, so its end is kept for a run with other limits */
    double saved_at;
} FlowCheckpoint;

typedef struct March March;

/* A driver's own state follows this in a larger struct. */
struct March {
    Device *device;
    Problem problem;
    MeshOrder order;
    FlowCheckpoint checkpoint;
    void *solution; /* gets the solver's at the end; may be the initial field, or NULL */
    int *progress;  /* the iterations or time steps so far */
    const char *progress_unit;
    Step (*plan)(March *march);
    Status (*assess)(March *march, const Step *step, const Reading *reading, Run *run);
    Serialiser *serialise; /* the driver's own state, given the March */
    bool is_done;          /* `assess` sets it */
    Solver *solver;
};

Status march_flow(March *march, Run *run);

/* Takes one step, which `assess` may also do. */
Status march_step(March *march, const Step *step, Reading *reading, Run *run);

/* The history of a march to a steady state. */
enum { ITERATIONS_PER_READING = 5 };

typedef struct {
    int iteration;
    double cfl;
    double imbalance, residual, speed; /* root mean squares of the terms of a Reading */
    Vec3 force, moment;                /* coefficients, on the mesh's axes */
} HistoryRow;

typedef struct {
    HistoryRow *rows;
    int count;
    bool has_momentum; /* else its residual is that of the mass */
} History;

static inline const HistoryRow *last_row(const History *history)
{
    return &history->rows[history->count - 1];
}

/* `per_load` turns the solver's forces and moments into coefficients. */
HistoryRow history_row(const Reading *reading, int cells, double per_load);

Status history_add(History *history, HistoryRow row, Arena *arena, Run *run);
Status serialise_history(Record *record, History *history, Arena *arena, Run *run);
