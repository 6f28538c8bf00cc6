// Work on a stream is put off until something waits for it. A capture keeps it as a graph instead.
#include "emulator.h"

#include <atomic>

#include <memory>
#include <mutex>
#include <set>
#include <utility>
#include <vector>

namespace emulator
{

using Work = std::vector<std::function<void()>>;

struct Graph {
    std::shared_ptr<Work> work = std::make_shared<Work>();
};

struct Stream {
    Work waiting;
    std::unique_ptr<Graph> capture;
};

namespace
{

thread_local std::set<Stream *> streams;

cudaError_t enqueue(Stream *stream, std::function<void()> work)
{
    if (sticky_error) return fail(sticky_error);
    if (!streams.count(stream)) return cudaErrorInvalidValue;
    (stream->capture ? *stream->capture->work : stream->waiting).push_back(std::move(work));
    return cudaSuccess;
}

void finish(Stream *stream)
{
    if (stream->waiting.empty()) return;
    const OnDevice device;
    for (const auto &work : std::exchange(stream->waiting, {})) work();
}

bool is_within(dim3 size, dim3 limit)
{
    return size.x && size.y && size.z && size.x <= limit.x && size.y <= limit.y &&
           size.z <= limit.z;
}

} // namespace

void finish_all_streams()
{
    for (Stream *stream : streams) finish(stream);
}

// The limits are those of compute capability 7.5.
cudaError_t launch(const cudaLaunchConfig_t &config, std::function<void()> thread)
{
    const dim3 grid = config.gridDim, block = config.blockDim;
    if (!is_within(grid, {2147483647, 65535, 65535}) || !is_within(block, {1024, 1024, 64}) ||
        block.x * block.y * block.z > 1024)
        return cudaErrorInvalidConfiguration;
    if (config.dynamicSmemBytes > size_t(48) * 1024) return cudaErrorInvalidValue;
    const bool is_cooperative = config.numAttrs && config.attrs->val.cooperative;
    if (is_cooperative && (grid.x > MULTIPROCESSORS || is_injected("no-cooperation")))
        return fail(cudaErrorCooperativeLaunchTooLarge);
    static std::atomic<size_t> tried = 0;
    const size_t number = ++tried;
    if (is_injected("no-image")) return fail(cudaErrorNoKernelImageForDevice);
    if (number == fault_number("launch")) return fail(cudaErrorLaunchOutOfResources);
    if (number == fault_number("execution"))
        return enqueue(config.stream, [] { sticky_error = cudaErrorIllegalAddress; });
    if (config.stream && !config.stream->capture) ++counts.launches;
    return enqueue(config.stream,
                   [=, body = std::move(thread)] { run_grid(grid, block, is_cooperative, body); });
}

// Two kernels and a wait, and then a copy and another wait, whatever the policy.
cudaError_t reduce(cudaStream_t stream, size_t result_bytes)
{
    static std::atomic<size_t> tried = 0;
    if (++tried == fault_number("reduction")) fail(cudaErrorLaunchOutOfResources);
    if (const cudaError_t left = cudaGetLastError()) return fail(left);
    counts.launches += 2, counts.bytes_down += result_bytes, ++counts.waits;
    return cudaStreamSynchronize(stream);
}

} // namespace emulator

using namespace emulator;

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int)
{
    *value = attribute == cudaDevAttrMultiProcessorCount ? MULTIPROCESSORS
                                                         : !is_injected("no-cooperation");
    return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void *at, int value, size_t bytes, cudaStream_t stream)
{
    if (!is_device_range(at, bytes)) return cudaErrorInvalidValue;
    return enqueue(stream, [=] { std::memset(at, value, bytes); });
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream)
{
    if (is_device_range(to, bytes) != (kind != cudaMemcpyDeviceToHost) ||
        is_device_range(from, bytes) != (kind != cudaMemcpyHostToDevice))
        return cudaErrorInvalidValue;
    if (kind != cudaMemcpyDeviceToDevice && stream && stream->capture)
        return cudaErrorStreamCaptureUnsupported;
    if (kind == cudaMemcpyDeviceToHost) counts.bytes_down += bytes;
    if (kind != cudaMemcpyHostToDevice)
        return enqueue(stream, [=] { std::memcpy(to, from, bytes); });
    counts.bytes_up += bytes;
    if (is_pinned(from)) return enqueue(stream, [=] { std::memcpy(to, from, bytes); });
    const char *first = static_cast<const char *>(from); // pageable memory is staged at once
    return enqueue(stream, [=, staged = std::vector<char>(first, first + bytes)] {
        std::memcpy(to, staged.data(), bytes);
    });
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned)
{
    if (sticky_error) return fail(sticky_error);
    streams.insert(*stream = new Stream);
    return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream)
{
    if (!streams.count(stream)) return cudaErrorInvalidValue;
    if (stream->capture) return cudaErrorStreamCaptureUnsupported;
    ++counts.waits;
    finish(stream);
    return fail(sticky_error);
}

cudaError_t cudaStreamDestroy(cudaStream_t stream)
{
    if (!streams.erase(stream)) return cudaErrorInvalidValue;
    finish(stream);
    delete stream;
    return cudaSuccess;
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode)
{
    if (!streams.count(stream) || stream->capture) return cudaErrorIllegalState;
    stream->capture = std::make_unique<Graph>();
    return cudaSuccess;
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t *graph)
{
    if (!streams.count(stream) || !stream->capture) return cudaErrorIllegalState;
    *graph = stream->capture.release();
    return cudaSuccess;
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t *runnable, cudaGraph_t graph,
                                          unsigned long long)
{
    ++counts.graphs;
    *runnable = new Graph(*graph);
    return cudaSuccess;
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t runnable, cudaStream_t stream)
{
    ++counts.launches, counts.nodes += runnable->work->size();
    return enqueue(stream, [all = runnable->work] {
        for (const auto &work : *all) work();
    });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph)
{
    delete graph;
    return cudaSuccess;
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t runnable) { return cudaGraphDestroy(runnable); }
