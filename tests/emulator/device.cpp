// The emulated card and its driver: errors, injected faults and counts.
#include "emulator.h"

#include <cstdio>
#include <cstdlib>
#include <utility>

namespace emulator
{

static const char *const FAULT = std::getenv("FUDO_EMULATOR_FAULT");
static thread_local cudaError_t last_error = cudaSuccess;
std::atomic<cudaError_t> sticky_error = cudaSuccess;
Counts counts;

Counts::~Counts()
{
    if (!std::getenv("FUDO_EMULATOR_COUNTS")) return;
    std::fprintf(
        stderr,
        "emulated GPU: launches=%zu nodes=%zu waits=%zu allocations=%zu graphs=%zu bytes_up=%zu "
        "bytes_down=%zu\n",
        launches.load(), nodes.load(), waits.load(), allocations.load(), graphs.load(),
        bytes_up.load(), bytes_down.load());
}

cudaError_t fail(cudaError_t error) { return error ? last_error = error : error; }

bool is_injected(const char *fault)
{
    return FAULT && !std::strncmp(FAULT, fault, std::strlen(fault));
}

size_t fault_number(const char *kind)
{
    const char *colon = is_injected(kind) ? std::strchr(FAULT, ':') : nullptr;
    return colon ? size_t(std::strtod(colon + 1, nullptr)) : 0;
}

} // namespace emulator

using namespace emulator;

cudaError_t cudaGetLastError()
{
    const cudaError_t error = std::exchange(last_error, cudaSuccess);
    return sticky_error ? sticky_error.load() : error;
}

const char *cudaGetErrorString(cudaError_t error)
{
    switch (error) {
    case cudaSuccess:
        return "no error";
    case cudaErrorMemoryAllocation:
        return "out of memory";
    case cudaErrorInvalidConfiguration:
        return "invalid configuration argument";
    case cudaErrorLaunchOutOfResources:
        return "too many resources requested for launch";
    case cudaErrorIllegalAddress:
        return sticky_error ? "an illegal memory access was encountered"
                            : "a kernel was given a pointer to host memory";
    case cudaErrorStreamCaptureUnsupported:
        return "operation not permitted when stream is capturing";
    default:
        return "invalid argument";
    }
}

cudaError_t cudaDriverGetVersion(int *version)
{
    *version = is_injected("old-driver") ? 11040 : CUDART_VERSION;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count)
{
    *count = 1;
    return is_injected("old-driver") ? fail(cudaErrorInsufficientDriver) : cudaSuccess;
}

cudaError_t cudaSetDevice(int device) { return device == 0 ? cudaSuccess : cudaErrorInvalidValue; }

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device)
{
    *properties = {"an emulated GPU", is_injected("no-image") ? 6 : 7,
                   is_injected("no-image") ? 1 : 5};
    return device == 0 ? cudaSuccess : cudaErrorInvalidValue;
}
