/* First guesses of a RANS flow from another one. */
#pragma once

#include "solve/rans/steady_rans.h"

/* Makes the flow on a coarser mesh of the same tree the case's first guess, which the arena holds.
 */
Status guess_from(const RansFlow *coarser, const PolyMesh *mesh, RansCase *problem, Arena *arena,
                  Run *run);

/* What is kept of a flow after its mesh has gone. */
typedef struct {
    int cells;
    Vec3 *centres;
    void *rows; /* by cell */
    size_t real_size;
    Arena arena;
} KeptFlow;

/* Replaces what was kept. */
Status keep_flow(const RansFlow *flow, KeptFlow *kept, Run *run);

Status serialise_kept_flow(Record *record, KeptFlow *kept, Run *run);

/* Each cell starts from the nearest kept one. The kept wind is first turned by `yaw` radians. */
Status guess_from_kept(KeptFlow *kept, double yaw, const PolyMesh *mesh, RansCase *problem,
                       Arena *arena, Run *run);
