// Small CUDA programs, one sound and the others each with a fault that the emulator must expose.
// `planted NAME` prints the first number of a buffer that starts as 0, 1, 2, ...
#include <cuda_runtime.h>

#include <cstdio>
#include <numeric>
#include <string>
#include <vector>

constexpr int COUNT = 128;

static __global__ void add_up(float *x)
{
    __shared__ float of_warp[COUNT / 32];
    float sum = x[threadIdx.x];
    for (unsigned delta = 16; delta; delta /= 2) sum += __shfl_down_sync(~0U, sum, delta);
    if (threadIdx.x % 32 == 0) of_warp[threadIdx.x / 32] = sum;
    __syncthreads();
    if (threadIdx.x == 0) x[0] = std::accumulate(of_warp, of_warp + COUNT / 32, 0.0F);
}

static __global__ void race(float *x) { x[threadIdx.x] += x[(threadIdx.x + 1) % COUNT]; }
static __global__ void overrun(float *x) { x[threadIdx.x + 1] = 0; }

int main(int count, char **words)
{
    const std::string fault = count > 1 ? words[1] : "none";
    std::vector<float> host(COUNT);
    std::iota(host.begin(), host.end(), 0.0F);
    cudaStream_t stream = nullptr;
    void *memory = nullptr;
    cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
    cudaMalloc(&memory, COUNT * sizeof(float));
    auto *device = static_cast<float *>(memory);
    if (fault != "unset")
        cudaMemcpyAsync(device, host.data(), COUNT * sizeof(float), cudaMemcpyHostToDevice, stream);

    const cudaLaunchConfig_t config = {1, fault == "big-block" ? 1025 : COUNT, 0, stream, nullptr,
                                       0};
    const auto kernel = fault == "race" ? race : fault == "overrun" ? overrun : add_up;
    const cudaError_t error =
        cudaLaunchKernelEx(&config, kernel, fault == "host-pointer" ? host.data() : device);
    if (error != cudaSuccess) return std::puts(cudaGetErrorString(error)) > 0;

    cudaMemcpyAsync(host.data(), device, sizeof(float), cudaMemcpyDeviceToHost, stream);
    if (fault != "no-wait") cudaStreamSynchronize(stream);
    std::printf("%g\n", fault == "host-read" ? device[0] : host[0]);
    return 0;
}
