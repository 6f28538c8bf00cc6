// What the emulator's own files share.
#pragma once

#include <cuda_runtime.h>

namespace emulator
{

bool is_device_range(const void *start, size_t bytes);
bool is_pinned(const void *start);
void run_grid(dim3 grid, dim3 block, const std::function<void()> &thread);
void finish_all_streams();

} // namespace emulator
