// One kernel source for two machines.
//
// A kernel body handles LANES consecutive items and computes with `Real`. On a GPU, LANES is 1 and
// a Real is one thread's number. On a CPU a Real is one SIMD register, so vectorisation does not
// depend on the optimiser. Branch with `condition ? a : b`, which works on both.
//
// Two layouts reach memory:
//   tiles  SLICE items of one component, then of the next: for data read in item order
//   rows   an item's N numbers side by side: for data read through an index. N is a multiple of 4.
#pragma once

#include "grid.h"

#include <cmath>
#include <cstddef>
#include <cstring>

#ifdef ON_GPU
#include <cuda_runtime.h>
#define ON_DEVICE __device__
#define ON_BOTH __host__ __device__
#define KERNEL_FN __device__ __forceinline__
#else
#define ON_DEVICE
#define ON_BOTH
#define KERNEL_FN inline __attribute__((always_inline))
#endif

#ifdef __CUDACC__
#define UNROLL _Pragma("unroll")
// Before a template that is for the host or for the device, as its runner is.
#define FOR_RUNNERS _Pragma("nv_exec_check_disable")
#else
#define UNROLL _Pragma("GCC unroll 16")
#define FOR_RUNNERS
#endif

#ifndef COUNT_LOAD // the emulated GPU has its own
#define COUNT_LOAD(at, bytes) void()
#endif

#define EACH(k, n) UNROLL for (int k = 0; (k) < (n); ++(k))

namespace BUILD
{
using real = REAL;
}

#if defined(ON_GPU) || defined(ONE_LANE)
#include "runtime/one_lane.cuh"
#else
#include "runtime/simd_lanes.cuh"
#endif

namespace BUILD
{

constexpr real TINY = real(1e-30); // keeps a denominator from zero

KERNEL_FN Real splat(real x) { return Real{} + x; }
KERNEL_FN Real square(Real x) { return x * x; }
KERNEL_FN Real clamp(Real x, real low, real high) { return fmin(fmax(x, splat(low)), splat(high)); }

template <int N> KERNEL_FN Real dot(const Real *a, const Real *b)
{
    Real sum = a[0] * b[0];
    EACH(d, N - 1) sum += a[d + 1] * b[d + 1];
    return sum;
}

// `way` is -1 in a loop that runs backwards through the items.
template <int N> KERNEL_FN void load_tile(const real *tiles, unsigned i, Real (&x)[N], int way = 1)
{
    EACH(k, N) x[k] = load(tiles + tile_index(i, N) + k * SLICE, way);
}

template <int N> KERNEL_FN void store_tile(real *tiles, unsigned i, const Real (&x)[N])
{
    EACH(k, N) store(tiles + tile_index(i, N) + k * SLICE, x[k]);
}

// The length of the shortest row that holds N numbers.
template <int N> constexpr int PADDED = (N + 3) / 4 * 4;

// Every access to the first N numbers of a row goes through this. A WIDTH of 0 stands for N.
template <int WIDTH, int N> struct RowLayout {
    // NOLINTNEXTLINE(bugprone-branch-clone): WIDTH may be N
    static constexpr int STRIDE = WIDTH ? WIDTH : N;
    static_assert(N % 4 == 0 && STRIDE % 4 == 0, "a row's length must be a multiple of 4");
    static_assert(N <= STRIDE, "the access is wider than the row");
};

template <int WIDTH = 0, int N> KERNEL_FN void load_row(const real *rows, int i, Real (&x)[N])
{
    constexpr int STRIDE = RowLayout<WIDTH, N>::STRIDE;
    read_rows_ahead<STRIDE>(rows + size_t(i) * STRIDE);
    load_rows<STRIDE>(x, rows, [=](int lane) { return size_t(i) + lane; });
}

template <int WIDTH = 0, int N> KERNEL_FN void store_row(real *rows, int i, const Real (&x)[N])
{
    constexpr int STRIDE = RowLayout<WIDTH, N>::STRIDE;
    if (N > 8) read_rows_ahead<STRIDE>(rows + size_t(i) * STRIDE); // short ones were just read
    store_rows<STRIDE>(rows, i, x);
}

// Without prefetching: for rows that are near in memory, and indices with no LOOK_AHEAD.
template <int WIDTH = 0, int N>
KERNEL_FN void gather_near(const real *rows, const int *at, Real (&x)[N])
{
    COUNT_LOAD(at, sizeof *at);
    load_rows<RowLayout<WIDTH, N>::STRIDE>(x, rows, [=](int lane) { return size_t(at[lane]); });
}

template <int WIDTH = 0, int N>
KERNEL_FN void gather_row(const real *rows, const int *index, Real (&x)[N])
{
    prefetch_rows<RowLayout<WIDTH, N>::STRIDE, N>(rows, index);
    gather_near<WIDTH>(rows, index, x);
}

} // namespace BUILD
