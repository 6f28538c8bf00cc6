// Thrust's CUDA policies for the emulated GPU. A reduction takes storage, launches and waits as
// Thrust's does, and then adds up on the host with device memory open.
#pragma once

#include <cuda_runtime.h>
#include <thrust/system/cpp/execution_policy.h>
#include <thrust/system/system_error.h>

namespace thrust::cuda
{

inline void throw_on_error(cudaError_t error)
{
    if (error) throw system::system_error(error, system::generic_category());
}

struct DefaultAllocator {
    static char *allocate(std::ptrdiff_t bytes)
    {
        void *block = nullptr;
        if (cudaMalloc(&block, bytes)) throw std::bad_alloc();
        return static_cast<char *>(block);
    }

    static void deallocate(char *block, size_t) { throw_on_error(cudaFree(block)); }
};

template <class Allocator> struct Policy : system::cpp::execution_policy<Policy<Allocator>> {
    Allocator *allocator = nullptr;
    cudaStream_t stream = nullptr;

    template <class Other> Policy<Other> operator()(Other &other) const { return {{}, &other}; }
    Policy on(cudaStream_t other) const { return {{}, allocator, other}; }
};

template <class Allocator, class Iterator, class Transform, class T, class Add>
T transform_reduce(Policy<Allocator> &policy, Iterator first, Iterator last, Transform transform,
                   T sum, Add add)
{
    constexpr size_t BYTES = 1000 * sizeof(T);
    char *storage = policy.allocator->allocate(BYTES);
    throw_on_error(emulator::reduce(policy.stream, sizeof(T)));
    {
        const emulator::OnDevice device;
        const bool is_wrong = emulator::is_injected("wrong-kernel");
        for (int k = 0; first != last; ++first, ++k) {
            blockIdx = k / 256, threadIdx = k % 256; // for the count of loads
            sum = add(sum, transform(*first));
            if (is_wrong && k % 50 == 0) sum = add(sum, transform(*first));
        }
    }
    policy.allocator->deallocate(storage, BYTES);
    return sum;
}

inline DefaultAllocator default_allocator;
inline const Policy<DefaultAllocator> par = {{}, &default_allocator}, par_nosync = par;

} // namespace thrust::cuda
