#include "solve/device.h"

#include <omp.h>

static void say_device(const Device *device, Run *run)
{
    const char *digits = device->backend->real_size == sizeof(float) ? "single" : "double";
    if (device->kind == GPU)
        run_say(run, FUDO_NOTE, "Device: %s, %s precision", device_name(device), digits);
    else
        run_say(run, FUDO_NOTE, "Device: %s, %d thread%s, %s precision%s%s", device_name(device),
                device->threads, device->threads > 1 ? "s" : "", digits,
                *device->no_gpu ? "; no GPU: " : "", device->no_gpu);
}

static void take_cpu(Device *device, Precision precision, const char *no_gpu)
{
    const Backend *backend = precision == SINGLE ? &fudo_cpu_single : &fudo_cpu_double;
    snprintf(device->no_gpu, sizeof device->no_gpu, "%s", no_gpu);
    backend->probe(0, device->names[CPU], sizeof device->names[CPU]);
    device->kind = CPU;
    device->backend = backend;
}

/* Returns why there is no GPU to use, if there is none. */
static const char *take_gpu(Device *device, Precision precision, int place)
{
#ifdef WITH_GPU
    device->kind = GPU;
    device->backend = precision == SINGLE ? &fudo_gpu_single : &fudo_gpu_double;
    return device->backend->probe(place, device->names[GPU], sizeof device->names[GPU]);
#else
    (void)precision, (void)place, (void)device;
    return "this fudo was built without CUDA";
#endif
}

Status device_open(DeviceKind wanted, Precision precision, int threads, Device *device, Run *run)
{
    *device = (Device){.wanted = wanted, .threads = threads};
    const char *no_gpu =
        wanted == CPU ? "" : take_gpu(device, precision, run->team ? run->team->place : 0);
    if (no_gpu && wanted == GPU)
        return BAD_INPUT(run, "--device gpu: no GPU can be used (%s); give --device cpu", no_gpu);
    if (no_gpu) take_cpu(device, precision, no_gpu);
    say_device(device, run);
    return FUDO_OK;
}

bool device_falls_back(Device *device, const Backend *tried, const char *failure, Run *run)
{
    const bool retries = failure && device->wanted == ANY_DEVICE && tried != &fudo_cpu_single &&
                         tried != &fudo_cpu_double;
#pragma omp critical(device_change)
    if (retries && device->backend == tried) {
        take_cpu(device, tried->real_size == sizeof(float) ? SINGLE : DOUBLE, failure);
        device->has_fallen_back = true;
    }
    /* A run says a note once, and the solve that met the failure may have been a silent one. */
    if (device->has_fallen_back) say_device(device, run);
    return retries;
}

void device_count(Device *device, double cell_iterations, double start)
{
#pragma omp critical(device_change)
    device->cell_iterations += cell_iterations, device->seconds += clock_seconds() - start;
}

int threads_for_batch(const Device *device, int cases)
{
    return device->kind == GPU ? cases : omp_get_max_threads();
}

static void keep_in_record(void *record, StateLayout layout, int width, void *values, size_t bytes)
{
    (void)layout, (void)width;
    carry_bytes(record, values, bytes);
}

StateKeeper keeper_of(Record *record)
{
    return (StateKeeper){record->is_read, keep_in_record, record};
}

Status device_check(const Device *device, const char *failure, Run *run)
{
    if (!failure) return FUDO_OK;
    return FAILURE(run, "the solver failed on %s: %s%s", device_name(device), failure,
                   device->kind == GPU ? "; --device cpu solves it without the GPU" : "");
}
