#include "solve/device.h"

#include <string.h>

/* A GPU takes this long to start, and its launches alone take as long as a core's work on so many
 * cells. Both are from the model in docs/performance.md. */
static const double GPU_START_SECONDS = 0.5, CELLS_OF_LAUNCHES = 2500;

static void say_device(const Device *device, const char *remark, Run *run)
{
    const char *digits = device->factory.real_size == sizeof(float) ? "single" : "double";
    const char *no_gpu = device->factory.no_gpu;
    char threads[32] = "";
    if (device->kind == CPU)
        snprintf(threads, sizeof threads, " %d thread%s,", device->threads,
                 device->threads > 1 ? "s" : "");
    run_say(run, FUDO_NOTE, "Device: %s,%s %s precision%s%s", device_name(device), threads, digits,
            *no_gpu ? "; no GPU: " : remark, no_gpu);
}

static void take_cpu(Device *device, const char *no_gpu)
{
    const Backend *backend =
        device->factory.real_size == sizeof(float) ? &fudo_cpu_single : &fudo_cpu_double;
    snprintf(device->factory.no_gpu, sizeof device->factory.no_gpu, "%s", no_gpu);
    backend->probe(0, device->names[CPU], sizeof device->names[CPU]);
    device->backend = backend;
    device->kind = CPU;
}

/* Returns why there is no GPU to use, if there is none. */
static const char *take_gpu(Device *device, int local_rank)
{
#ifdef WITH_GPU
    device->kind = GPU;
    device->backend =
        device->factory.real_size == sizeof(float) ? &fudo_gpu_single : &fudo_gpu_double;
    return device->backend->probe(local_rank, device->names[GPU], sizeof device->names[GPU]);
#else
    (void)local_rank, (void)device;
    return "this fudo was built without CUDA";
#endif
}

bool device_fall_back(Device *device, const char *failure)
{
    if (!failure || device->wanted != ANY_DEVICE) return false;
#pragma omp critical(device_change)
    if (device->kind == GPU) take_cpu(device, failure);
    return true;
}

static const char *create_here(SolverFactory *factory, const Problem *problem, Solver **solver)
{
    Device *device = (Device *)factory;
    const bool is_on_gpu = device->kind == GPU;
    const char *failure = device->backend->create(problem, solver);
    /* A part of a split mesh can start again only before its first message, as for want of memory.
     */
    const bool may_retry = failure && is_on_gpu &&
                           (!problem->grids || !problem->grids->halo.communicator ||
                            strstr(failure, OUT_OF_GPU_MEMORY));
    return may_retry && device_fall_back(device, failure) ? device->backend->create(problem, solver)
                                                          : failure;
}

Status device_open(DeviceKind wanted, Precision precision, int threads, Device *device, Run *run)
{
    *device = (Device){{create_here, precision == SINGLE ? sizeof(float) : sizeof(double), ""},
                       .wanted = wanted,
                       .threads = threads};
#ifdef WITH_GPU
    if (wanted == FASTER_DEVICE && !run->team) return take_cpu(device, ""), FUDO_OK;
#endif
    if (wanted == FASTER_DEVICE) device->wanted = ANY_DEVICE;
    const char *no_gpu =
        wanted == CPU ? "" : take_gpu(device, run->team ? run->team->local_rank : 0);
    if (no_gpu && wanted == GPU)
        return BAD_INPUT(run, "--device gpu: no GPU can be used (%s); give --device cpu", no_gpu);
    if (no_gpu) take_cpu(device, no_gpu);
    say_device(device, "", run);
    return FUDO_OK;
}

void device_choose(Device *device, Workload workload, Run *run)
{
    if (device->wanted != FASTER_DEVICE) return;
    const bool gains = workload.core_seconds > GPU_START_SECONDS * device->threads &&
                       workload.cells > CELLS_OF_LAUNCHES * device->threads;
    const char *no_gpu = gains ? take_gpu(device, 0) : NULL;
    if (no_gpu) take_cpu(device, no_gpu);
    device->wanted = gains ? ANY_DEVICE : CPU;
    say_device(device,
               gains || !workload.core_seconds ? "" : "; the case is too small to gain from a GPU",
               run);
}

Status device_create(Device *device, const Problem *problem, Solver **solver, Run *run)
{
    Team *team = device->team;
    Problem timed = *problem;
    timed.timings = device->timings;
    const char *failure = team ? team->create(team, &device->factory, &timed, solver)
                               : create_here(&device->factory, &timed, solver);
    /* A run gives a note once, and the solve that met the failure may have been a silent one. */
    if (has_lost_gpu(device)) say_device(device, "", run);
    return device_check(device, failure, run);
}

void device_count(Device *device, double cell_iterations, double start)
{
#pragma omp critical(device_change)
    device->cell_iterations += cell_iterations, device->seconds += clock_seconds() - start;
}

Status device_check(Device *device, const char *failure, Run *run)
{
    if (!failure) return FUDO_OK;
    run_set_error(run, "the solver failed on %s: %s%s", device_name(device), failure,
                  device->kind == GPU ? "; --device cpu solves it without the GPU" : "");
    device_fall_back(device, failure);
    return FUDO_FAILED;
}
