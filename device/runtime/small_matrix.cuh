// N x N matrices, row by row, one in each lane.
#pragma once

#include "runtime/lanes.cuh"

namespace BUILD
{

// Gauss-Jordan in place, without pivoting: for matrices that are definite or diagonally dominant.
template <int N> KERNEL_FN void invert(Real (&a)[N * N])
{
    EACH(k, N) {
        const Real per_pivot = 1 / a[k * N + k];
        a[k * N + k] = splat(1);
        EACH(j, N) a[k * N + j] *= per_pivot;
        EACH(i, N) {
            if (i == k) continue;
            const Real factor = a[i * N + k];
            a[i * N + k] = Real{};
            EACH(j, N) a[i * N + j] -= factor * a[k * N + j];
        }
    }
}

template <int N> KERNEL_FN void multiply(const Real (&a)[N * N], const Real *x, Real *product)
{
    EACH(i, N) product[i] = dot<N>(a + i * N, x);
}

} // namespace BUILD
