#include "solve/device.h"

#include <omp.h>

/* Returns why there is no GPU to use, if there is none. */
static const char *open_gpu(Precision precision, int place, Device *device)
{
#ifdef WITH_GPU
    *device = (Device){precision == SINGLE ? &fudo_gpu_single : &fudo_gpu_double, .kind = GPU};
    return device->backend->probe(place, device->name, sizeof device->name);
#else
    (void)precision, (void)place, (void)device;
    return "this fudo was built without CUDA";
#endif
}

Status device_open(DeviceKind wanted, Precision precision, int threads, Device *device, Run *run)
{
    const char *digits = precision == SINGLE ? "single" : "double";
    const char *no_gpu =
        wanted == CPU ? NULL : open_gpu(precision, run->team ? run->team->place : 0, device);
    if (wanted != CPU && !no_gpu) {
        run_say(run, FUDO_NOTE, "Device: %s, %s precision", device->name, digits);
        return FUDO_OK;
    }
    if (wanted == GPU)
        return BAD_INPUT(run, "--device gpu: no GPU can be used (%s); give --device cpu", no_gpu);
    *device = (Device){precision == SINGLE ? &fudo_cpu_single : &fudo_cpu_double, .kind = CPU};
    device->backend->probe(0, device->name, sizeof device->name);
    run_say(run, FUDO_NOTE, "Device: %s, %d thread%s, %s precision%s%s", device->name, threads,
            threads > 1 ? "s" : "", digits, no_gpu ? "; no GPU: " : "", no_gpu ? no_gpu : "");
    return FUDO_OK;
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
    return failure ? FAILURE(run, "the solver failed on %s: %s", device->name, failure) : FUDO_OK;
}
