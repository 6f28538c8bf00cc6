// The Queue of a GPU: one CUDA stream.
#pragma once

#include <thrust/iterator/counting_iterator.h>
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system/system_error.h>
#include <thrust/transform_reduce.h>

#include <cstdio>
#include <vector>

namespace BUILD
{

inline void check(cudaError_t error)
{
    if (error != cudaSuccess) throw DeviceError{cudaGetErrorString(error)};
}

inline const char *probe(char *name, size_t name_size)
{
    return guarded([=] {
        int count = 0;
        const cudaError_t error = cudaGetDeviceCount(&count);
        if (error == cudaErrorInsufficientDriver)
            throw DeviceError{"the NVIDIA driver is missing, or older than this build's CUDA"};
        check(error);
        cudaDeviceProp device;
        check(cudaGetDeviceProperties(&device, 0));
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

class Queue
{
  public:
    Queue() { check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking)); }
    Queue(const Queue &) = delete;
    Queue &operator=(const Queue &) = delete;

    ~Queue()
    {
        cudaStreamSynchronize(stream);
        if (recording) cudaGraphExecDestroy(recording);
        for (void *block : blocks) cudaFree(block);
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

    // From pageable memory, which CUDA has read by the time the call returns.
    template <class T> void upload(T *to, const T *from, size_t count)
    {
        check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyHostToDevice, stream));
    }

    template <class T> void download(T *to, const T *from, size_t count)
    {
        check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyDeviceToHost, stream));
        check(cudaStreamSynchronize(stream));
    }

    template <class T> void copy(T *to, const T *from, size_t count)
    {
        check(cudaMemcpyAsync(to, from, count * sizeof(T), cudaMemcpyDeviceToDevice, stream));
    }

    template <class Body> void for_each(int begin, int end, Body body)
    {
        if (end <= begin) return;
        cudaLaunchConfig_t launch = {};
        launch.gridDim = dim3((end - begin + BLOCK_SIZE - 1) / BLOCK_SIZE);
        launch.blockDim = dim3(BLOCK_SIZE);
        launch.stream = stream;
        check(cudaLaunchKernelEx(&launch, run_items<Body>, begin, end, body));
    }

    template <class Body> void for_each_line(int begin, int end, Body body)
    {
        for_each(begin, end, body);
    }

    template <int N, class Body> Totals<N> sum(int begin, int end, Body body)
    {
        try {
            return thrust::transform_reduce(thrust::cuda::par.on(stream),
                                            thrust::counting_iterator<int>(begin),
                                            thrust::counting_iterator<int>(end),
                                            TermsOf<N, Body>{body}, Totals<N>{}, AddTotals<N>{});
        } catch (const thrust::system::system_error &error) {
            throw DeviceError{cudaGetErrorString(cudaError_t(error.code().value()))};
        }
    }

    // The first call records the work as a graph, which then costs one launch each time.
    template <class Work> void repeat(int times, Work work)
    {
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
    cudaStream_t stream = nullptr;
    cudaGraphExec_t recording = nullptr;
    std::vector<void *> blocks;
};

} // namespace BUILD
