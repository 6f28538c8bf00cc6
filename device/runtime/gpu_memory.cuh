// The device memory of one Queue.
#pragma once

#include "runtime/gpu_device.cuh"

namespace BUILD
{

// After an allocation has failed, later ones are only counted, and give null. So the error, which
// check_enough() throws, can say how much the whole solver needs.
class DeviceMemory
{
  public:
    DeviceMemory() = default;
    DeviceMemory(const DeviceMemory &) = delete;
    DeviceMemory &operator=(const DeviceMemory &) = delete;

    ~DeviceMemory()
    {
        for (void *block : blocks) cudaFree(block);
        for (void *block : pinned) cudaFreeHost(block);
        cudaGetLastError();
    }

    void *allocate(size_t bytes)
    {
        needed += bytes;
        if (is_short() || !bytes) return nullptr;
        void *&block = blocks.emplace_back();
        const cudaError_t error = cudaMalloc(&block, bytes);
        if (error == cudaErrorMemoryAllocation) return cudaGetLastError(), block = nullptr;
        check(error);
        held += bytes;
        return block;
    }

    void *allocate_pinned(size_t bytes)
    {
        check(cudaMallocHost(&pinned.emplace_back(), bytes));
        return pinned.back();
    }

    bool is_short() const { return !blocks.empty() && !blocks.back(); }

    void check_enough() const
    {
        size_t spare = 0, total = 0;
        if (!is_short()) return;
        check(cudaMemGetInfo(&spare, &total));
        throw device_error(OUT_OF_GPU_MEMORY ": the solver needs %.1f MB, and %.1f of %.0f MB are "
                                             "free",
                           1e-6 * double(needed), 1e-6 * double(spare + held),
                           1e-6 * double(total));
    }

  private:
    std::vector<void *> blocks, pinned;
    size_t needed = 0, held = 0;
};

// Thrust's temporary storage: one block that serves every sum. Thrust's own allocator would call
// cudaMalloc and cudaFree for each, and abort if the latter failed.
class ThrustStorage
{
  public:
    using value_type = char;

    explicit ThrustStorage(DeviceMemory &from) : memory(from) { grow(USUAL_BYTES); }

    char *allocate(std::ptrdiff_t bytes)
    {
        if (size_t(bytes) > size) grow(bytes);
        memory.check_enough();
        return block;
    }

    void deallocate(char *, size_t) {}

  private:
    // A reduction keeps one partial sum for each block of its grid: under 10,000, of 48 bytes.
    static constexpr size_t USUAL_BYTES = size_t(512) * 1024;

    void grow(size_t bytes) { block = static_cast<char *>(memory.allocate(size = bytes)); }

    DeviceMemory &memory;
    char *block = nullptr;
    size_t size = 0;
};

} // namespace BUILD
