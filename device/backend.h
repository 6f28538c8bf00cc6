/* The one interface between the host and the kernels. Each build of the kernels, for a device and
 * a precision, exports one Backend. A call returns NULL, or a constant text that says what failed.
 */
#pragma once

#include "compressible/problem.h"
#include "incompressible/problem.h"
#include "ogrid/problem.h"
#include "piv/problem.h"

#include <stddef.h>

/* How the text of that failure starts. */
#define OUT_OF_GPU_MEMORY "out of GPU memory"

typedef struct {
    size_t real_size;
    /* Names the device and runs a kernel on it, or says why it cannot. The ranks of a machine take
     * its GPUs in turn, by their `place` on it. */
    const char *(*probe)(int place, char *name, size_t name_size);
    /* In bytes a second, of a = b + c on arrays that no cache holds. */
    const char *(*measure_bandwidth)(double *bandwidth);
    const EulerCalls *euler;
    const PoissonCalls *poisson;
    const PseudoCalls *pseudo;
    const SimpleCalls *simple;
} Backend;

#ifdef __cplusplus
extern "C" {
#endif
extern const Backend fudo_cpu_single, fudo_cpu_double, fudo_gpu_single, fudo_gpu_double;
#ifdef __cplusplus
}
#endif
