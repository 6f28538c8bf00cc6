// The Queue of a GPU: one CUDA stream.
#pragma once

#include "runtime/line_scan.cuh"

#include <thrust/iterator/counting_iterator.h>
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system/system_error.h>
#include <thrust/transform_reduce.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <vector>

namespace BUILD
{

inline void check(cudaError_t error)
{
    if (error != cudaSuccess) throw DeviceError{cudaGetErrorString(error)};
}

// CUDA keeps a current device for each thread, so each queue makes this one its thread's.
inline std::atomic<int> chosen_device{0};

inline const char *probe(int place, char *name, size_t name_size)
{
    return guarded([=] {
        int count = 0;
        const cudaError_t error = cudaGetDeviceCount(&count);
        if (error == cudaErrorInsufficientDriver)
            throw DeviceError{"the NVIDIA driver is missing, or older than this build's CUDA"};
        check(error);
        cudaDeviceProp device;
        check(cudaGetDeviceProperties(&device, chosen_device = place % count));
        if (10 * device.major + device.minor < 75)
            throw DeviceError{"the GPU is older than compute capability 7.5"};
        std::snprintf(name, name_size, "%.*s", int(name_size) - 1, device.name);
    });
}

constexpr int BLOCK_SIZE = 128;

template <class Body>
__global__ void __launch_bounds__(BLOCK_SIZE) run_items(int begin, int end, Body body)
{
    const int i = begin + int(blockIdx.x * blockDim.x + threadIdx.x);
    if (i < end) body(i);
}

template <int N, class Body> struct TermsOf {
    Body body;
    __device__ Totals<N> operator()(int i) const
    {
        Real terms[N];
        body(i, terms);
        Totals<N> totals;
        EACH(k, N) totals.of[k] = lane_of(terms[k], 0);
        return totals;
    }
};

template <int N> struct AddTotals {
    __host__ __device__ Totals<N> operator()(Totals<N> a, const Totals<N> &b) const
    {
        for (int k = 0; k < N; ++k) a.of[k] += b.of[k];
        return a;
    }
};

// Thread i of `threads` adds up the items begin + i, begin + i + threads, ...
template <int N, class Terms> struct StridedSum {
    Terms terms;
    int begin, end, threads;
    double *totals;
    __device__ void operator()(int i) const
    {
        Totals<N> sum = {};
        for (int item = begin + i; item < end; item += threads)
            sum = AddTotals<N>{}(sum, terms(item));
        EACH(k, N) totals[i * N + k] = sum.of[k];
    }
};

template <int N> struct StoredTotals {
    const double *totals;
    __device__ Totals<N> operator()(int i) const
    {
        Totals<N> one;
        EACH(k, N) one.of[k] = totals[i * N + k];
        return one;
    }
};

class Queue
{
  public:
    static constexpr bool HAS_OWN_MEMORY = true;

    explicit Queue(Timings *timings, int /* folds */ = 1) : watch(timings)
    {
        check(cudaSetDevice(chosen_device));
        check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
    }
    Queue(const Queue &) = delete;
    Queue &operator=(const Queue &) = delete;

    ~Queue()
    {
        cudaStreamSynchronize(stream);
        if (recording) cudaGraphExecDestroy(recording);
        for (void *block : blocks) cudaFree(block);
        for (void *block : pinned) cudaFreeHost(block);
        cudaStreamDestroy(stream);
    }

    template <class T> T *allocate(size_t count)
    {
        if (count == 0) return nullptr;
        void *&block = blocks.emplace_back();
        check(cudaMalloc(&block, count * sizeof(T)));
        clear(static_cast<T *>(block), count);
        return static_cast<T *>(block);
    }

    template <class T> T *allocate_pinned(size_t count)
    {
        void *&block = pinned.emplace_back();
        check(cudaMallocHost(&block, (count + 1) * sizeof(T)));
        return static_cast<T *>(block);
    }

    template <class T> void clear(T *at, size_t count)
    {
        check(cudaMemsetAsync(at, 0, count * sizeof(T), stream));
    }

    template <class T> const T *share(const T *host, size_t count)
    {
        T *device = allocate<T>(host ? count : 0);
        if (device) upload(device, host, count);
        return device;
    }

    // CUDA has read pageable memory by the time the call returns, and pinned memory by the next
    // wait.
    template <class T> void upload(T *to, const T *from, size_t count)
    {
        check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyHostToDevice, stream));
    }

    template <class T> void download(T *to, const T *from, size_t count)
    {
        check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyDeviceToHost, stream));
        wait();
    }

    void wait() { check(cudaStreamSynchronize(stream)); }

    template <class T> void copy(T *to, const T *from, size_t count)
    {
        check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyDeviceToDevice, stream));
    }

    template <class Body> void for_each(int begin, int end, Body body, const char *name = CALLER)
    {
        if (!window.clip(begin, end)) return;
        launch(name, (end - begin + BLOCK_SIZE - 1) / BLOCK_SIZE, BLOCK_SIZE, end - begin,
               run_items<Body>, begin, end, body);
    }

    template <int N, class Out, class In, class Keep>
    void solve_lines(int begin, int end, int depth, Out out, In in, Keep keep,
                     const char *name = CALLER)
    {
        const int lines = end - begin, threads = std::min(depth, LINE_THREADS);
        launch(name, lines, threads, lines * depth, scan_lines<N, Out, Keep>, begin, depth, false,
               out, keep);
        launch(name, lines, threads, lines * depth, scan_lines<N, In, Keep>, begin, depth, true, in,
               keep);
    }

    template <class Body>
    void for_each_line(int begin, int end, Body body, const char *name = CALLER)
    {
        for_each(begin, end, body, name);
    }

    template <int N, class Body>
    Totals<N> sum(int begin, int end, Body body, const char *name = CALLER)
    {
        try {
            Totals<N> totals = {};
            watch.time(name, end - begin, [&] {
                totals = thrust::transform_reduce(
                    thrust::cuda::par.on(stream), thrust::counting_iterator<int>(begin),
                    thrust::counting_iterator<int>(end), TermsOf<N, Body>{body}, Totals<N>{},
                    AddTotals<N>{});
            });
            return totals;
        } catch (const thrust::system::system_error &error) {
            throw DeviceError{cudaGetErrorString(cudaError_t(error.code().value()))};
        }
    }

    // Thrust would wait for its result, which a graph cannot record.
    template <int N, class Body>
    void sum_into(double *totals, int begin, int end, Body body, const char *name = CALLER)
    {
        static_assert(N <= MOST_TERMS);
        int count = std::min(end - begin, SUM_THREADS);
        double *from = partial_sums, *to = from + size_t(SUM_THREADS) * MOST_TERMS;
        for_each(0, count, StridedSum<N, TermsOf<N, Body>>{{body}, begin, end, count, from}, name);
        for (int fewer = 0; fewer != 1; count = fewer, std::swap(from, to)) {
            fewer = (count + SUM_FAN - 1) / SUM_FAN;
            for_each(
                0, fewer,
                StridedSum<N, StoredTotals<N>>{{from}, 0, count, fewer, fewer > 1 ? to : totals},
                name);
        }
    }

    void prepare_sums() { partial_sums = allocate<double>(size_t(2) * SUM_THREADS * MOST_TERMS); }

    void forgo_graphs() { makes_graphs = false; }

    template <class Work> void within(int begin, int end, Work &work)
    {
        window.confine(begin, end, work);
    }

    // The first call records the work as a graph, which then costs one launch each time.
    template <class Work> void repeat(int times, Work work)
    {
        if (watch.is_on() || !makes_graphs) { // a graph would hide its kernels from the watch
            while (times-- > 0) work();
            return;
        }
        if (!recording) {
            cudaGraph_t graph = nullptr;
            check(cudaStreamBeginCapture(stream, cudaStreamCaptureModeThreadLocal));
            const char *failure = guarded(work);
            cudaError_t error = cudaStreamEndCapture(stream, &graph);
            if (!failure && !error) error = cudaGraphInstantiateWithFlags(&recording, graph, 0);
            if (graph) cudaGraphDestroy(graph);
            if (failure) throw DeviceError{failure};
            check(error);
        }
        while (times-- > 0) check(cudaGraphLaunch(recording, stream));
    }

  private:
    template <class... Arguments>
    void launch(const char *name, int grid, int threads, int items, void (*kernel)(Arguments...),
                Arguments... arguments)
    {
        if (items <= 0) return;
        cudaLaunchConfig_t config = {};
        config.gridDim = dim3(grid);
        config.blockDim = dim3(threads);
        config.stream = stream;
        watch.time(name, items, [&] {
            check(cudaLaunchKernelEx(&config, kernel, arguments...));
            if (watch.is_on()) check(cudaStreamSynchronize(stream));
        });
    }

    static constexpr int SUM_FAN = 40, SUM_THREADS = SUM_FAN * SUM_FAN * SUM_FAN, MOST_TERMS = 4;

    Stopwatch watch;
    Window window;
    bool makes_graphs = true;
    double *partial_sums = nullptr;
    cudaStream_t stream = nullptr;
    cudaGraphExec_t recording = nullptr;
    std::vector<void *> blocks, pinned;
};

} // namespace BUILD
