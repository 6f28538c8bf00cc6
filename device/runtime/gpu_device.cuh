// The GPU as a whole: CUDA's errors, and whether this build can run on it.
#pragma once

#include <atomic>
#include <cstdio>

namespace BUILD
{

// CUDA also keeps an error as the thread's last, where Thrust would find it in a later case.
inline void check(cudaError_t error)
{
    if (error == cudaSuccess) return;
    cudaGetLastError();
    throw DeviceError{cudaGetErrorString(error)};
}

// The text lasts until this thread's next error.
template <class... Values> DeviceError device_error(const char *format, Values... values)
{
    thread_local char text[256];
    std::snprintf(text, sizeof text, format, values...);
    return {text};
}

// CUDA keeps a current device for each thread, so each queue makes this one its thread's.
inline std::atomic<int> chosen_device{0};

inline void check_driver()
{
    int version = 0;
    check(cudaDriverGetVersion(&version));
    if (!version) throw DeviceError{"there is no NVIDIA driver"};
    if (version / 1000 >= CUDART_VERSION / 1000) return; // minor versions are compatible
    throw device_error("the NVIDIA driver is for CUDA %d.%d, and this build needs one for CUDA %d",
                       version / 1000, version % 1000 / 10, CUDART_VERSION / 1000);
}

inline cudaDeviceProp choose_device(int local_rank)
{
    int count = 0;
    cudaDeviceProp device;
    check_driver();
    check(cudaGetDeviceCount(&count));
    check(cudaGetDeviceProperties(&device, chosen_device = local_rank % count));
    return device;
}

inline void check_launch(cudaError_t error)
{
    if (error != cudaErrorNoKernelImageForDevice && error != cudaErrorUnsupportedPtxVersion)
        return check(error);
    cudaDeviceProp device;
    cudaGetLastError();
    check(cudaGetDeviceProperties(&device, chosen_device));
    throw device_error("this build has no code that the driver can load on %.100s, of compute "
                       "capability %d.%d",
                       device.name, device.major, device.minor);
}

inline void name_device(int local_rank, char *name, size_t name_size)
{
    std::snprintf(name, name_size, "%.*s", int(name_size) - 1, choose_device(local_rank).name);
}

} // namespace BUILD
