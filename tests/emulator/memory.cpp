// Device memory starts as NaN, ends at a guard page, and is locked outside kernels and copies.
#include "emulator.h"

#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <mutex>
#include <sys/mman.h>
#include <unistd.h>

namespace emulator
{
namespace
{

const size_t PAGE = sysconf(_SC_PAGESIZE);
const size_t GUARD = 16 * PAGE;

struct Buffer {
    char *pages; // a guard lies on each side of them
    size_t page_bytes, bytes;

    char *start() const { return pages + page_bytes - bytes; }
};

std::recursive_mutex device;
std::map<const char *, Buffer> buffers; // by the end of the upper guard
int depth = 0;

const Buffer *buffer_near(const void *address)
{
    const auto found = buffers.upper_bound(static_cast<const char *>(address));
    return found != buffers.end() && address >= found->second.pages - GUARD ? &found->second
                                                                            : nullptr;
}

void protect_all(int protection)
{
    for (const auto &[end, buffer] : buffers) mprotect(buffer.pages, buffer.page_bytes, protection);
}

void explain_fault(int, siginfo_t *fault, void *)
{
    const char *text = !buffer_near(fault->si_addr) ? ""
                       : depth ? "emulated GPU: a kernel ran outside its buffer\n"
                               : "emulated GPU: the host touched device memory\n";
    if (write(STDERR_FILENO, text, std::strlen(text)) < 0) std::abort();
}

void watch_for_faults()
{
    struct sigaction action = {};
    action.sa_sigaction = explain_fault;
    action.sa_flags = SA_SIGINFO | SA_RESETHAND; // the fault then repeats, and kills
    sigaction(SIGSEGV, &action, nullptr);
}

} // namespace

OnDevice::OnDevice()
{
    device.lock();
    if (depth++ == 0) protect_all(PROT_READ | PROT_WRITE);
}

OnDevice::~OnDevice()
{
    if (--depth == 0) protect_all(PROT_NONE);
    device.unlock();
}

bool is_device_range(const void *start, size_t bytes)
{
    const std::lock_guard lock(device);
    const Buffer *buffer = buffer_near(start);
    return buffer && start >= buffer->start() &&
           static_cast<const char *>(start) + bytes <= buffer->start() + buffer->bytes;
}

bool holds_host_pointer(const void *bytes, size_t size)
{
    const std::lock_guard lock(device);
    for (size_t at = 0; at + sizeof(char *) <= size; at += sizeof(char *)) {
        char *word = nullptr;
        unsigned char resident = 0;
        std::memcpy(static_cast<void *>(&word), static_cast<const char *>(bytes) + at, sizeof word);
        const auto address = reinterpret_cast<uintptr_t>(word);
        if (address >> 32 && !buffer_near(word) && !mincore(word - address % PAGE, 1, &resident))
            return true;
    }
    return false;
}

} // namespace emulator

using namespace emulator;

cudaError_t cudaMemGetInfo(size_t *spare, size_t *total)
{
    const std::lock_guard lock(device);
    *spare = *total = is_injected("memory") ? fault_number("memory") : size_t(8) << 30;
    for (const auto &[end, buffer] : buffers) *spare -= buffer.bytes;
    return cudaSuccess;
}

cudaError_t cudaMalloc(void **pointer, size_t bytes)
{
    const std::lock_guard lock(device);
    size_t spare = 0, total = 0;
    cudaMemGetInfo(&spare, &total);
    if (sticky_error) return fail(sticky_error);
    if (++counts.allocations == fault_number("allocation") || bytes > spare)
        return fail(cudaErrorMemoryAllocation);
    const size_t page_bytes = (bytes + PAGE - 1) / PAGE * PAGE;
    void *mapped =
        mmap(nullptr, page_bytes + 2 * GUARD, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) return cudaErrorMemoryAllocation;
    const Buffer buffer = {static_cast<char *>(mapped) + GUARD, page_bytes, bytes};
    if (mprotect(buffer.pages, page_bytes, PROT_READ | PROT_WRITE))
        return cudaErrorMemoryAllocation;
    std::memset(buffer.pages, 0xff, page_bytes);
    mprotect(buffer.pages, page_bytes, PROT_NONE);
    if (buffers.empty()) watch_for_faults();
    buffers[buffer.pages + page_bytes + GUARD] = buffer;
    *pointer = buffer.start();
    return cudaSuccess;
}

cudaError_t cudaFree(void *pointer)
{
    if (!pointer) return cudaSuccess;
    finish_all_streams();
    const std::lock_guard lock(device);
    const Buffer *found = buffer_near(pointer);
    if (!found || found->start() != pointer) return cudaErrorInvalidValue;
    const Buffer buffer = *found;
    buffers.erase(buffer.pages + buffer.page_bytes + GUARD);
    munmap(buffer.pages - GUARD, buffer.page_bytes + 2 * GUARD);
    return fail(sticky_error);
}
