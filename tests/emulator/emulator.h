// What the emulator's own files share.
#pragma once

#include <cuda_runtime.h>

#include <atomic>

namespace emulator
{

bool is_device_range(const void *start, size_t bytes);
bool is_pinned(const void *start);
constexpr int MULTIPROCESSORS = 2;
void run_grid(dim3 grid, dim3 block, bool is_cooperative, const std::function<void()> &thread);
void finish_all_streams();

struct Counts {
    std::atomic<size_t> launches = 0, nodes = 0, waits = 0, allocations = 0, graphs = 0,
                        bytes_up = 0, bytes_down = 0;
    ~Counts();
};
extern Counts counts;

// Keeps an error as the thread's last, and returns it.
cudaError_t fail(cudaError_t error);

// The error of a kernel, after which CUDA refuses every call.
extern std::atomic<cudaError_t> sticky_error;

// The number in FUDO_EMULATOR_FAULT=KIND:NUMBER, or 0 if another kind or none is injected.
size_t fault_number(const char *kind);

} // namespace emulator
