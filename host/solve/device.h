/* Chooses the build of the kernels that a run uses, and makes its solvers. */
#pragma once

#include "ranks/team.h"

/* As --device names them. ANY_DEVICE is the GPU if it works, and else the CPU. */
typedef enum { FASTER_DEVICE, GPU, CPU, ANY_DEVICE } DeviceKind;
typedef enum { SINGLE, DOUBLE } Precision;

typedef struct {
    SolverFactory factory;
    const Backend *_Atomic backend;
    _Atomic DeviceKind kind;
    DeviceKind wanted;
    int threads;
    char names[CPU + 1][256];
    Timings *timings;                /* of its kernels, if they are wanted */
    const char *paging_folder;       /* where a large mesh is paged out, or NULL */
    Team *team;                      /* if the cells of a mesh are split between its ranks */
    double cell_iterations, seconds; /* of the solvers' iterations alone, over all threads */
} Device;

static inline const char *device_name(const Device *device) { return device->names[device->kind]; }

static inline bool has_lost_gpu(const Device *device)
{
    return *device->names[GPU] && *device->factory.no_gpu;
}

/* Says which device it took and, if that is not the GPU, why. The FASTER_DEVICE is the CPU until
 * device_choose(). */
Status device_open(DeviceKind wanted, Precision precision, int threads, Device *device, Run *run);

typedef struct {
    double cells;        /* that are solved at once */
    double core_seconds; /* that one CPU core would take for the whole run, roughly */
} Workload;

/* Settles which the FASTER_DEVICE is. It leaves any other, and a settled one, as it is. */
void device_choose(Device *device, Workload workload, Run *run);

/* If the GPU cannot make the solver, and --device is not gpu, the CPU takes over for the rest of
 * the run. */
Status device_create(Device *device, const Problem *problem, Solver **solver, Run *run);

/* For a GPU that has failed later than that. Returns whether the CPU takes over. */
bool device_fall_back(Device *device, const char *failure);

/* Counts the iterations that began at that time. */
void device_count(Device *device, double cell_iterations, double start);

/* Turns the result of a solver's call into a status. After a GPU's failure, the CPU takes over as
 * above. */
Status device_check(Device *device, const char *failure, Run *run);
