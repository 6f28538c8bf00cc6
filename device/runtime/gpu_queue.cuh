// The Queue of a GPU: one CUDA stream.
#pragma once

#include "runtime/gpu_memory.cuh"
#include "runtime/line_scan.cuh"

#include <cooperative_groups.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system/system_error.h>
#include <thrust/transform_reduce.h>
#include <thrust/version.h>

#include <string>

namespace BUILD
{

#if THRUST_VERSION >= 101600
#define THRUST_POLICY thrust::cuda::par_nosync
#else // that of CUDA 11.8 has no other
#define THRUST_POLICY thrust::cuda::par
#endif

constexpr int BLOCK_SIZE = 128;

template <class Body>
__global__ void __launch_bounds__(BLOCK_SIZE) run_items(int begin, int end, Body body)
{
    const int i = begin + int(blockIdx.x * blockDim.x + threadIdx.x);
    if (i < end) body(i);
}

// All its blocks are resident at once, and wait for each other between the colours.
template <class Body>
__global__ void __launch_bounds__(BLOCK_SIZE)
    run_colours(const int *starts, Sweeps sweeps, int begin, int end, int parts, Body body)
{
    const int thread = int(blockIdx.x * blockDim.x + threadIdx.x), own = thread / parts;
    const int at_once = int(gridDim.x * blockDim.x) / parts;
    for (int step = 0; step < sweeps.steps(); ++step) {
        if (step) cooperative_groups::this_grid().sync();
        const int *start = starts + sweeps.colour(step), past = start[1] < end ? start[1] : end;
        for (int i = (start[0] > begin ? start[0] : begin) + own; i < past; i += at_once) {
            if constexpr (IS_BY_FACES<Body>)
                body(i, {thread % parts, parts});
            else
                body(i);
        }
    }
}

// The most threads that leave each of them all the registers that it can have.
constexpr int LONE_BLOCK_SIZE = 256;

template <class Work> __global__ void __launch_bounds__(LONE_BLOCK_SIZE) run_block(Work work)
{
    work();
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

class Queue : public Window
{
  public:
    static constexpr bool HAS_OWN_MEMORY = true;

    explicit Queue(Timings *timings, int /* passes */ = 1) : watch(timings) {}

    template <class T> T *allocate(size_t count)
    {
        T *block = static_cast<T *>(memory.allocate(count * sizeof(T)));
        if (block) clear(block, count);
        return block;
    }

    template <class T> T *allocate_pinned(size_t count)
    {
        return static_cast<T *>(memory.allocate_pinned((count + 1) * sizeof(T)));
    }

    template <class T> void clear(T *at, size_t count)
    {
        if (takes(at, count)) check(cudaMemsetAsync(at, 0, count * sizeof(T), stream.handle));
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
        transfer(to, from, count * sizeof(T), cudaMemcpyHostToDevice);
    }

    template <class T> void download(T *to, const T *from, size_t count)
    {
        transfer(to, from, count * sizeof(T), cudaMemcpyDeviceToHost);
        wait();
    }

    void wait()
    {
        memory.check_enough();
        check(cudaStreamSynchronize(stream.handle));
    }

    template <class T> void copy(T *to, const T *from, size_t count)
    {
        transfer(to, from, count * sizeof(T), cudaMemcpyDeviceToDevice);
    }

    template <class Body> void for_each(int begin, int end, Body body, const char *name = CALLER)
    {
        if (!clip(begin, end)) return;
        launch({name, (end - begin + BLOCK_SIZE - 1) / BLOCK_SIZE, BLOCK_SIZE, double(end - begin)},
               run_items<Body>, begin, end, body);
    }

    template <class Body>
    void sweep(const int *starts, const int *shared_starts, Sweeps sweeps, Body body,
               const char *name = CALLER)
    {
        int begin = starts[sweeps.first], end = starts[sweeps.past], largest = 0, resident = 0;
        if (!clip(begin, end)) return;
        for (int c = sweeps.first; c < sweeps.past; ++c)
            largest = std::max(largest, starts[c + 1] - starts[c]);
        check_launch(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&resident, run_colours<Body>,
                                                                   BLOCK_SIZE, 0));
        const int parts = IS_BY_FACES<Body> && largest <= MOST_CELLS_BY_FACES ? THREADS_A_CELL : 1;
        const int blocks = std::min((parts * largest + BLOCK_SIZE - 1) / BLOCK_SIZE,
                                    resident * stream.multiprocessors);
        const auto take = [&](Sweeps part) {
            launch({name, blocks, BLOCK_SIZE,
                    double(starts[part.past] - starts[part.first]) * part.times * parts,
                    part.steps()},
                   run_colours<Body>, shared_starts, part, begin, end, parts, body);
        };
        // Two calls, since GCC 12.2 at -O3 miscompiles a choice between the two Sweeps.
        if (stream.cooperates) return take(sweeps);
        for (int step = 0; step < sweeps.steps(); ++step)
            take({sweeps.colour(step), sweeps.colour(step) + 1});
    }

    // Every thread of one block calls work().
    template <class Work> void in_one_block(Work work, const char *name = CALLER)
    {
        launch({name, 1, LONE_BLOCK_SIZE, 1}, run_block<Work>, work);
    }

    template <int N, class Next, class Keep>
    void sweep_lines(int begin, int end, int depth, bool is_inwards, Next step, Keep keep,
                     const char *name = CALLER)
    {
        const int lines = end - begin, threads = LINES_IN_BLOCK * std::min(depth, STRETCH);
        launch(
            {name, (lines + LINES_IN_BLOCK - 1) / LINES_IN_BLOCK, threads, double(lines) * depth},
            scan_lines<N, Next, Keep>, begin, end, depth, is_inwards, step, keep);
    }

    template <class Body>
    void for_each_line(int begin, int end, Body body, const char *name = CALLER)
    {
        for_each(begin, end, body, name);
    }

    template <int N, class Body>
    Totals<N> sum(int begin, int end, Body body, const char *name = CALLER)
    {
        memory.check_enough();
        try {
            Totals<N> totals = {};

            watch.time(name, end - begin, [&] {
                totals = thrust::transform_reduce(
                    THRUST_POLICY(storage).on(stream.handle), thrust::counting_iterator<int>(begin),
                    thrust::counting_iterator<int>(end), TermsOf<N, Body>{body}, Totals<N>{},
                    AddTotals<N>{});
            });
            return totals;
        } catch (const thrust::system::system_error &error) {
            cudaGetLastError();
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

    // The work becomes a graph, which costs one launch each time. It is first run dry, to list its
    // kernels and their arguments; if they differ from the graph's, it is recorded again.
    template <class Work> void repeat(int times, Work work)
    {
        memory.check_enough();
        if (watch.is_on() || !makes_graphs) { // a graph would hide its kernels from the watch
            while (times-- > 0) work();
            return;
        }
        listed.clear();
        is_listing = true;
        const char *failure = guarded(work);
        is_listing = false;
        if (failure) throw DeviceError{failure};
        if (!stream.graph || listed != recorded) record(work);
        while (times-- > 0) check(cudaGraphLaunch(stream.graph, stream.handle));
    }

  private:
    struct Stream {
        cudaStream_t handle = nullptr;
        cudaGraphExec_t graph = nullptr;
        int multiprocessors = 0, cooperates = 0;

        Stream()
        {
            check(cudaSetDevice(chosen_device));
            check(cudaDeviceGetAttribute(&multiprocessors, cudaDevAttrMultiProcessorCount,
                                         chosen_device));
            check(cudaDeviceGetAttribute(&cooperates, cudaDevAttrCooperativeLaunch, chosen_device));
            check(cudaStreamCreateWithFlags(&handle, cudaStreamNonBlocking));
        }
        Stream(const Stream &) = delete;
        Stream &operator=(const Stream &) = delete;

        ~Stream()
        {
            cudaStreamSynchronize(handle);
            if (graph) cudaGraphExecDestroy(graph);
            cudaStreamDestroy(handle);
            cudaGetLastError();
        }
    };

    template <class Work> void record(Work &work)
    {
        cudaGraph_t graph = nullptr;
        if (stream.graph) check(cudaGraphExecDestroy(std::exchange(stream.graph, nullptr)));
        check(cudaStreamBeginCapture(stream.handle, cudaStreamCaptureModeThreadLocal));
        const char *failure = guarded(work);
        cudaError_t error = cudaStreamEndCapture(stream.handle, &graph);
        if (!failure && !error) error = cudaGraphInstantiateWithFlags(&stream.graph, graph, 0);
        if (graph) cudaGraphDestroy(graph);
        if (failure) throw(cudaGetLastError(), DeviceError{failure});
        check(error);
        recorded = listed;
    }

    template <class T> void list(T argument)
    {
#if __has_builtin(__builtin_clear_padding) // else stale padding only costs a needless recording
        __builtin_clear_padding(&argument);
#endif
        // NOLINTNEXTLINE(bugprone-sizeof-expression): an argument may be a pointer
        listed.append(reinterpret_cast<const char *>(&argument), sizeof argument);
    }

    // Whether an operation with these arguments is to go to the stream.
    template <class... Arguments> bool takes(const Arguments &...arguments)
    {
        if (is_listing) (list(arguments), ...);
        return !is_listing && !memory.is_short();
    }

    void transfer(void *to, const void *from, size_t bytes, cudaMemcpyKind kind)
    {
        if (takes(to, from, bytes)) check(cudaMemcpyAsync(to, from, bytes, kind, stream.handle));
    }

    struct Launch {
        const char *name;
        int blocks, threads;
        double items;
        int steps = 1; // with a barrier of the whole grid between them
    };

    template <class... Arguments>
    void launch(Launch how, void (*kernel)(Arguments...), Arguments... arguments)
    {
        if (how.items <= 0 || !takes(kernel, how.blocks, how.threads, arguments...)) return;
        cudaLaunchAttribute together = {};
        together.id = cudaLaunchAttributeCooperative, together.val.cooperative = 1;
        cudaLaunchConfig_t config = {};
        config.gridDim = dim3(how.blocks);
        config.blockDim = dim3(how.threads);
        config.stream = stream.handle;
        config.attrs = &together, config.numAttrs = how.steps > 1;
        watch.time(
            how.name, how.items,
            [&] {
                check_launch(cudaLaunchKernelEx(&config, kernel, arguments...));
                if (watch.is_on()) wait();
            },
            how.steps);
    }

    // A smaller colour leaves most of a card idle, while each thread waits for its gathers in turn.
    static constexpr int MOST_CELLS_BY_FACES = 8192, THREADS_A_CELL = 4;
    static constexpr int SUM_FAN = 40, SUM_THREADS = SUM_FAN * SUM_FAN * SUM_FAN, MOST_TERMS = 4;

    Stopwatch watch;
    bool makes_graphs = true, is_listing = false;
    std::string listed, recorded; // the bytes of each operation's arguments
    double *partial_sums = nullptr;
    Stream stream;
    DeviceMemory memory; // cudaFree waits for the work that still uses it
    ThrustStorage storage{memory};
};

} // namespace BUILD
