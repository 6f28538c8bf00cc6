// A stand-in for the part of the CUDA runtime that fudo uses, which runs kernels on the host and is
// as unforgiving as a GPU. It shows that code is right, and says nothing of its speed.
//
//   FUDO_EMULATOR_REVERSE=1   runs blocks and threads last to first: other digits mean a race
//   FUDO_EMULATOR_COUNTS=1    prints the launches, graph nodes, waits and bytes at exit
//   FUDO_EMULATOR_LOADS=1     likewise how well loads coalesce, which is slow to count
//   FUDO_EMULATOR_FAULT=KIND  injects a fault:
//       no-cooperation         the card has no cooperative launches
//       old-driver, no-image   the driver is too old, or the card is unknown to the build
//       memory:BYTES           the card has no more
//       allocation:N, launch:N, reduction:N   the Nth of its kind fails, and no other
//       execution:N            the Nth launch meets an illegal address, which as on a GPU spoils
//                              every later call of the process
//       wrong-kernel           a reduction adds every 50th term twice
#pragma once

#include <cstddef>
#include <cstring>
#include <functional>
#include <tuple>

// NOLINTBEGIN(bugprone-reserved-identifier): these are CUDA's names
#define __host__
#define __device__
#define __global__
#define __forceinline__ inline __attribute__((always_inline))
#define __launch_bounds__(...)
#define __shared__ static // blocks run one at a time

#define CUDART_VERSION 12000

struct dim3 {
    unsigned x, y, z;
    dim3(unsigned nx = 1, unsigned ny = 1, unsigned nz = 1) : x(nx), y(ny), z(nz) {}
};

extern dim3 threadIdx, blockIdx, blockDim, gridDim;

enum cudaError_t {
    cudaSuccess = 0,
    cudaErrorInvalidValue = 1,
    cudaErrorMemoryAllocation = 2,
    cudaErrorInvalidConfiguration = 9,
    cudaErrorInsufficientDriver = 35,
    cudaErrorNoKernelImageForDevice = 209,
    cudaErrorUnsupportedPtxVersion = 222,
    cudaErrorIllegalState = 401,
    cudaErrorIllegalAddress = 700,
    cudaErrorLaunchOutOfResources = 701,
    cudaErrorCooperativeLaunchTooLarge = 720,
    cudaErrorStreamCaptureUnsupported = 900
};

enum cudaMemcpyKind {
    cudaMemcpyHostToDevice = 1,
    cudaMemcpyDeviceToHost,
    cudaMemcpyDeviceToDevice
};
enum cudaStreamCaptureMode { cudaStreamCaptureModeThreadLocal = 1 };
constexpr unsigned cudaStreamNonBlocking = 1;

namespace emulator
{
struct Stream;
struct Graph;

extern const bool IS_COUNTING;
void count_load(const void *at, size_t bytes);
} // namespace emulator

#define COUNT_LOAD(at, bytes) (emulator::IS_COUNTING ? emulator::count_load(at, bytes) : void())

using cudaStream_t = emulator::Stream *;
using cudaGraph_t = emulator::Graph *;
using cudaGraphExec_t = emulator::Graph *;

struct cudaDeviceProp {
    char name[256];
    int major, minor;
};

enum cudaDeviceAttr { cudaDevAttrMultiProcessorCount = 16, cudaDevAttrCooperativeLaunch = 95 };
enum cudaLaunchAttributeID { cudaLaunchAttributeCooperative = 2 };

struct cudaLaunchAttribute {
    cudaLaunchAttributeID id;
    struct {
        int cooperative;
    } val;
};

struct cudaLaunchConfig_t {
    dim3 gridDim, blockDim;
    size_t dynamicSmemBytes;
    cudaStream_t stream;
    cudaLaunchAttribute *attrs;
    unsigned numAttrs;
};

// The card has two multiprocessors, which hold a block each.
template <class Kernel>
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int *blocks, Kernel, int, size_t)
{
    return *blocks = 1, cudaSuccess;
}

const char *cudaGetErrorString(cudaError_t error);
cudaError_t cudaGetLastError();
cudaError_t cudaDriverGetVersion(int *version);
cudaError_t cudaGetDeviceCount(int *count);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device);

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int device);

cudaError_t cudaMalloc(void **pointer, size_t bytes);
cudaError_t cudaFree(void *pointer);
cudaError_t cudaMemGetInfo(size_t *spare, size_t *total);
cudaError_t cudaMallocHost(void **pointer, size_t bytes);
cudaError_t cudaFreeHost(void *pointer);
cudaError_t cudaMemsetAsync(void *at, int value, size_t bytes, cudaStream_t stream);
cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned flags);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode mode);
cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t *graph);
cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t *runnable, cudaGraph_t graph,
                                          unsigned long long flags);
cudaError_t cudaGraphLaunch(cudaGraphExec_t runnable, cudaStream_t stream);
cudaError_t cudaGraphDestroy(cudaGraph_t graph);
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t runnable);

namespace emulator
{

// While one lives, this thread alone has the device, and device memory can be touched.
struct OnDevice {
    OnDevice();
    OnDevice(const OnDevice &) = delete;
    OnDevice &operator=(const OnDevice &) = delete;
    ~OnDevice();
};

cudaError_t launch(const cudaLaunchConfig_t &config, std::function<void()> thread);
// Thrust's launch of a reduction, and the copy of its result. Like Thrust's, it fails on an error
// that an earlier call has left.
cudaError_t reduce(cudaStream_t stream, size_t result_bytes);
bool is_injected(const char *fault);
bool holds_host_pointer(const void *bytes, size_t size);

// Gives the `value` of the thread `lane` of this warp, or the caller's own if there is none.
void exchange(void *value, size_t size, int lane);
int own_lane();

template <class Argument> bool points_to_host([[maybe_unused]] Argument argument)
{
#if __has_builtin(__builtin_clear_padding) // padding may hold stale addresses
    __builtin_clear_padding(&argument);
    return holds_host_pointer(&argument, sizeof argument);
#else
    return false;
#endif
}

} // namespace emulator

void __syncthreads();

template <class T> T __shfl_sync(unsigned, T value, int lane)
{
    emulator::exchange(&value, sizeof value, lane % 32);
    return value;
}

template <class T> T __shfl_down_sync(unsigned, T value, unsigned delta)
{
    emulator::exchange(&value, sizeof value, emulator::own_lane() + int(delta));
    return value;
}
// NOLINTEND(bugprone-reserved-identifier)

template <class... Parameters, class... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t *config, void (*kernel)(Parameters...),
                               Arguments &&...arguments)
{
    static_assert((sizeof(Parameters) + ... + 0) <= 4096, "a kernel takes at most 4 KB");
    static_assert((std::is_trivially_copyable_v<Parameters> && ...), "arguments go as bytes");
    if ((emulator::points_to_host<Parameters>(arguments) || ...)) return cudaErrorIllegalAddress;
    return emulator::launch(*config, [kernel, copies = std::tuple<Parameters...>(arguments...)] {
        std::apply(kernel, copies);
    });
}
