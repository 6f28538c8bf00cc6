/* Chooses the build of the kernels that a run uses. */
#pragma once

#include "ranks/team.h"
#include "run/checkpoint.h"

typedef enum { ANY_DEVICE, GPU, CPU } DeviceKind;
typedef enum { SINGLE, DOUBLE } Precision;

typedef struct {
    const Backend *_Atomic backend;
    _Atomic DeviceKind kind;
    _Atomic bool has_fallen_back;
    DeviceKind wanted;
    int threads;
    char names[CPU + 1][256], no_gpu[256]; /* the latter says why */
    Timings *timings;                      /* of its kernels, if they are wanted */
    Team *team;                            /* if the cells of a mesh are split between its ranks */
    double cell_iterations, seconds;       /* of the solvers' iterations alone, over all threads */
} Device;

static inline const char *device_name(const Device *device) { return device->names[device->kind]; }

/* Says which device it took and, if that is not the GPU, why. */
Status device_open(DeviceKind wanted, Precision precision, int threads, Device *device, Run *run);

/* Takes the result of making a solver on the backend `tried`, and returns whether to make it again:
 * if the GPU has failed under --device auto, the CPU takes over for the rest of the run. */
bool device_falls_back(Device *device, const Backend *tried, const char *failure, Run *run);

/* Counts the iterations that began at that time. */
void device_count(Device *device, double cell_iterations, double start);

/* For that many cases side by side: a GPU needs a thread for each one's stream. */
int threads_for_batch(const Device *device, int cases);

/* Writes a solver's state to the record, or reads it from there. */
StateKeeper keeper_of(Record *record);

/* Turns the result of a backend's call into a status. */
Status device_check(const Device *device, const char *failure, Run *run);
