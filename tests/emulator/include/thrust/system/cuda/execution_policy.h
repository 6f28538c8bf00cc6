// thrust::cuda::par.on(stream) for the emulated GPU: waits for the stream, then runs Thrust's C++
// system with device memory open.
#pragma once

#include <cuda_runtime.h>
#include <thrust/system/cpp/execution_policy.h>

namespace thrust::cuda
{

struct OnStream : system::cpp::execution_policy<OnStream> {
    explicit OnStream(cudaStream_t stream) { cudaStreamSynchronize(stream); }
    emulator::OnDevice device;
};

struct Parallel {
    static OnStream on(cudaStream_t stream) { return OnStream(stream); }
};

constexpr Parallel par = {};

} // namespace thrust::cuda
