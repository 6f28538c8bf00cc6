/* Chooses the build of the kernels that a run uses. */
#pragma once

#include "core/team.h"
#include "io/checkpoint.h"

typedef enum { ANY_DEVICE, GPU, CPU } DeviceKind;
typedef enum { SINGLE, DOUBLE } Precision;

typedef struct {
    const Backend *backend;
    DeviceKind kind;
    char name[256];
    Timings *timings; /* of its kernels, if they are wanted */
    Team *team;       /* if the cells of a mesh are split between its ranks */
} Device;

/* Says which device it took and, if that is not the GPU, why. */
Status device_open(DeviceKind wanted, Precision precision, int threads, Device *device, Run *run);

/* For that many cases side by side: a GPU needs a thread for each one's stream. */
int threads_for_batch(const Device *device, int cases);

/* Writes a solver's state to the record, or reads it from there. */
StateKeeper keeper_of(Record *record);

/* Turns the result of a backend's call into a status. */
Status device_check(const Device *device, const char *failure, Run *run);
