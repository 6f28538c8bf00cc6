// Pinned host memory. A copy from it is not staged, so writing to it too soon gives a wrong result.
#include "emulator.h"

#include <cstdlib>
#include <map>
#include <mutex>

static std::mutex guard;
static std::map<const char *, size_t, std::greater<>> sizes;

bool emulator::is_pinned(const void *start)
{
    const std::lock_guard lock(guard);
    const char *at = static_cast<const char *>(start);
    const auto found = sizes.lower_bound(at);
    return found != sizes.end() && at < found->first + found->second;
}

cudaError_t cudaMallocHost(void **pointer, size_t bytes)
{
    const std::lock_guard lock(guard);
    ++emulator::counts.allocations;
    *pointer = std::malloc(bytes);
    if (!*pointer) return cudaErrorMemoryAllocation;
    sizes[static_cast<char *>(*pointer)] = bytes;
    return cudaSuccess;
}

cudaError_t cudaFreeHost(void *pointer)
{
    emulator::finish_all_streams();
    const std::lock_guard lock(guard);
    if (!sizes.erase(static_cast<char *>(pointer))) return cudaErrorInvalidValue;
    std::free(pointer);
    return cudaSuccess;
}
