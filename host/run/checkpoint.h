/* The checkpoints of a run: records in one folder. */
#pragma once

#include "solve/march.h"

enum { WORTH_A_SYNC = 2 }; /* seconds of work */

typedef struct Checkpoints {
    const char *folder;
    const char *restart_folder; /* for each point's last flow, from which other limits go on */
    uint64_t case_key;
    uint64_t key;    /* likewise, without the limits of the iteration; a record with another is not
                        this run's */
    double interval; /* in seconds */
    bool resumes;
    Interrupt interrupt;
} Checkpoints;

/* The record that it replaces is kept too. With `syncs`, it and all files before it are on the disk
 * by the time it returns. */
Status checkpoint_save(const Checkpoints *store, const char *name, Serialiser *serialise,
                       void *state, bool syncs, Run *run);

/* Falls back on the record before a damaged one. */
Status checkpoint_load(const Checkpoints *store, const char *name, Serialiser *serialise,
                       void *state, bool *found, Run *run);

typedef enum { NO_RECORDS, OWN_RECORDS, OTHER_RECORDS } RecordsHeld;

RecordsHeld checkpoints_held(const Checkpoints *store);

/* Those whose names start so; with "", all of them and their folder. */
void checkpoints_remove(const Checkpoints *store, const char *prefix);

void restarts_remove(const Checkpoints *store);

/* Format 1 stored a flow in the kernels' own order, so one that was under way starts again. */
void discard_old_flows(const Checkpoints *store, Run *run);

/* FUDO_STOPPED if the caller has asked for that. */
Status check_for_stop(const Checkpoints *store, Run *run);

/* For one of the marches that a point takes. */
FlowCheckpoint flow_checkpoint(const Checkpoints *store, int point, int stage);
