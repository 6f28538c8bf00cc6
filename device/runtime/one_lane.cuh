// The lanes of a GPU thread, and of the scalar build that the benchmark compares with.
#pragma once

namespace BUILD
{

constexpr int LANES = 1;
using Real = real;

struct alignas(16) Quad {
    real x[4];
};

KERNEL_FN void read_ahead(const void *, int = 1) {}
template <int STRIDE> KERNEL_FN void read_rows_ahead(const real *) {}
template <int STRIDE, int N> KERNEL_FN void prefetch_rows(const real *, const int *) {}
KERNEL_FN Real load(const real *at, int = 1) { return COUNT_LOAD(at, sizeof *at), *at; }

// Without prefetching: for a stencil, in which another load has done that.
KERNEL_FN Real load_near(const real *at) { return load(at); }

KERNEL_FN void store(real *at, Real x) { *at = x; }
KERNEL_FN Real gather(const real *values, const int *index)
{
    return COUNT_LOAD(index, sizeof *index), load(values + *index);
}
KERNEL_FN double lane_of(Real x, int) { return x; }

// 1 where the index is at least `bound`, else 0.
KERNEL_FN Real at_least(const int *index, int bound) { return *index >= bound ? 1 : 0; }

// 1 where the index is `first` plus the lane's number, else 0.
KERNEL_FN Real equals(const int *index, int first) { return *index == first ? 1 : 0; }

// Whether any lane is above zero.
KERNEL_FN bool any(Real x) { return x > 0; }

// Of the 2 LANES consecutive items in a and b, those at even places, and those at odd ones.
KERNEL_FN Real evens(Real a, Real) { return a; }
KERNEL_FN Real odds(Real, Real b) { return b; }

// Each of the first LANES / 2 items twice.
KERNEL_FN Real doubled(Real x) { return x; }

// value(lane) in each lane, for work that has no SIMD form.
template <class Value> KERNEL_FN Real by_lane(Value value) { return value(0); }

// 1 in the lanes where `first` + lane is even, else 0.
KERNEL_FN Real alternating(int first) { return real(~first & 1); }

#ifndef __CUDACC__
using std::fabs;
using std::log;
using std::sqrt;
KERNEL_FN Real fmin(Real a, Real b) { return a < b ? a : b; }
KERNEL_FN Real fmax(Real a, Real b) { return a > b ? a : b; }
#endif

#ifdef __CUDACC__
KERNEL_FN Real inverse_root(Real x) { return rsqrt(x); }
#else
KERNEL_FN Real inverse_root(Real x) { return 1 / sqrt(x); }
#endif

KERNEL_FN Real rough_inverse_root(Real x) { return inverse_root(x); }

// The first N numbers of row row_of(lane), in each lane.
template <int STRIDE, int N, class RowOf>
KERNEL_FN void load_rows(Real (&x)[N], const real *rows, RowOf row_of)
{
    COUNT_LOAD(rows + row_of(0) * STRIDE, sizeof x);
    EACH(k, N / 4) {
        const Quad quad = reinterpret_cast<const Quad *>(rows + row_of(0) * STRIDE)[k];
        EACH(j, 4) x[4 * k + j] = quad.x[j];
    }
}

template <int STRIDE, int N> KERNEL_FN void store_rows(real *rows, int i, const Real (&x)[N])
{
    EACH(k, N / 4)
        reinterpret_cast<Quad *>(rows + size_t(i) * STRIDE)[k] =
            Quad{{x[4 * k], x[4 * k + 1], x[4 * k + 2], x[4 * k + 3]}};
}

// A weighted sum of whole rows.
template <int N> struct RowSums {
    static_assert(N == 4 || N == 8 || N == 16, "RowSums takes rows of 4, 8 or 16");
    Real of[N] = {};

    KERNEL_FN void add(const real *rows, const int *index, const real *weight)
    {
        Real row[N];
        const Real factor = load(weight);
        COUNT_LOAD(index, sizeof *index);
        load_rows<N>(row, rows, [=](int) { return size_t(*index); });
        EACH(k, N) of[k] += factor * row[k];
    }

    KERNEL_FN void read(Real (&x)[N]) const { memcpy(x, of, sizeof x); }
};

} // namespace BUILD
