// The lanes of a CPU: the widest SIMD register that the compiler targets.
#pragma once

#include <utility>

#ifdef __AVX__
#include <immintrin.h>
#endif

namespace BUILD
{

#if defined(__AVX512F__)
constexpr int SIMD_BYTES = 64;
#elif defined(__AVX__)
constexpr int SIMD_BYTES = 32;
#else
constexpr int SIMD_BYTES = 4 * sizeof(real);
#endif

constexpr int LANES = SIMD_BYTES / sizeof(real);
using Real = real __attribute__((vector_size(SIMD_BYTES)));
using Quad = real __attribute__((vector_size(4 * sizeof(real))));
using Indices = int __attribute__((vector_size(LANES * sizeof(int))));
using EachLane = std::make_index_sequence<LANES>;

template <class Vector> KERNEL_FN Vector load_vector(const void *at)
{
    Vector x;
    std::memcpy(&x, at, sizeof x);
    return x;
}

// A kernel reads more streams, in shorter steps, than the hardware's own prefetcher follows.
KERNEL_FN void read_ahead(const void *at, ptrdiff_t way = 1)
{
    __builtin_prefetch(static_cast<const char *>(at) + way * 4096);
}

KERNEL_FN Real load_near(const real *at) { return load_vector<Real>(at); }
KERNEL_FN Real load(const real *at, int way = 1) { return read_ahead(at, way), load_near(at); }
KERNEL_FN void store(real *at, Real x) { read_ahead(at), std::memcpy(at, &x, sizeof x); }
KERNEL_FN double lane_of(Real x, int lane) { return x[lane]; }

// 1 where the index is at least `bound`, else 0.
KERNEL_FN Real at_least(const int *index, int bound)
{
    return __builtin_convertvector(-(load_vector<Indices>(index) >= bound), Real);
}

// one_lane.cuh describes these two.
KERNEL_FN Real equals(const int *index, int first)
{
    Indices own = {};
    EACH(lane, LANES) own[lane] = lane;
    return __builtin_convertvector(-(load_vector<Indices>(index) == own + first), Real);
}

template <class = void> KERNEL_FN bool any(Real x)
{
    bool found = false;
    EACH(lane, LANES) found |= x[lane] > 0;
    return found;
}

#if defined(__AVX512F__)
KERNEL_FN bool any(__m512 x) { return _mm512_cmp_ps_mask(x, __m512{}, _CMP_GT_OQ); }
#elif defined(__AVX__)
KERNEL_FN bool any(__m256 x) { return _mm256_movemask_ps(_mm256_cmp_ps(x, __m256{}, _CMP_GT_OQ)); }
#endif

// GCC makes two instructions of the portable form; x86 has one that does exactly the same.
#if defined(__AVX512F__)
KERNEL_FN __m512 fmin(__m512 a, __m512 b) { return _mm512_mask_min_ps(a, -1, a, b); }
KERNEL_FN __m512 fmax(__m512 a, __m512 b) { return _mm512_mask_max_ps(a, -1, a, b); }
#elif defined(__AVX__)
KERNEL_FN __m256 fmin(__m256 a, __m256 b) { return _mm256_min_ps(a, b); }
KERNEL_FN __m256 fmax(__m256 a, __m256 b) { return _mm256_max_ps(a, b); }
#endif

template <class = void> KERNEL_FN Real fmin(Real a, Real b) { return a < b ? a : b; }
template <class = void> KERNEL_FN Real fmax(Real a, Real b) { return a > b ? a : b; }

KERNEL_FN Real fabs(Real a)
{
    using Bits = decltype(a < Real{});
    return Real(Bits(a) & ~Bits(-Real{}));
}

KERNEL_FN Real sqrt(Real x) // one instruction under -fno-math-errno
{
    Real root = {};
#pragma omp simd
    for (int lane = 0; lane < LANES; ++lane) root[lane] = std::sqrt(x[lane]);
    return root;
}

KERNEL_FN Real inverse_root(Real x) { return 1 / sqrt(x); }

// To 12 bits or more.
template <class = void> KERNEL_FN Real rough_inverse_root(Real x) { return inverse_root(x); }
#if defined(__AVX512F__)
KERNEL_FN __m512 rough_inverse_root(__m512 x) { return _mm512_maskz_rsqrt14_ps(-1, x); }
#elif defined(__AVX__)
KERNEL_FN __m256 rough_inverse_root(__m256 x) { return _mm256_rsqrt_ps(x); }
#endif

template <class Value> KERNEL_FN Real by_lane(Value value)
{
    Real x = {};
    for (int lane = 0; lane < LANES; ++lane) x[lane] = value(lane);
    return x;
}

KERNEL_FN Real log(Real x)
{
    return by_lane([=](int lane) { return std::log(x[lane]); });
}

template <int TIMES, int OVER, int PLUS, size_t... L>
KERNEL_FN Real spread(Real a, Real b, std::index_sequence<L...>)
{
    return __builtin_shufflevector(a, b, (L * TIMES / OVER + PLUS)...);
}

// one_lane.cuh describes these four.
KERNEL_FN Real evens(Real a, Real b) { return spread<2, 1, 0>(a, b, EachLane{}); }
KERNEL_FN Real odds(Real a, Real b) { return spread<2, 1, 1>(a, b, EachLane{}); }
KERNEL_FN Real doubled(Real x) { return spread<1, 2, 0>(x, x, EachLane{}); }

KERNEL_FN Real alternating(int first)
{
    Real odd = {};
    EACH(lane, LANES) odd[lane] = lane & 1;
    return first & 1 ? odd : 1 - odd;
}

// Within each group of four lanes, takes elements P, Q, R, S of (a, b), counted 0 to 7.
template <int P, int Q, int R, int S, size_t... L>
KERNEL_FN Real pick(Real a, Real b, std::index_sequence<L...>)
{
    constexpr int from[4] = {P, Q, R, S};
    return __builtin_shufflevector(a, b,
                                   (from[L % 4] / 4 * LANES + L / 4 * 4 + from[L % 4] % 4)...);
}

// Transposes the 4 x 4 block that x[0..3] hold in each group of four lanes.
KERNEL_FN void transpose(Real *x)
{
    const EachLane all;
    const Real a = pick<0, 4, 1, 5>(x[0], x[1], all), b = pick<0, 4, 1, 5>(x[2], x[3], all);
    const Real c = pick<2, 6, 3, 7>(x[0], x[1], all), d = pick<2, 6, 3, 7>(x[2], x[3], all);
    x[0] = pick<0, 1, 4, 5>(a, b, all);
    x[1] = pick<2, 3, 6, 7>(a, b, all);
    x[2] = pick<0, 1, 4, 5>(c, d, all);
    x[3] = pick<2, 3, 6, 7>(c, d, all);
}

template <class Half, size_t... L> KERNEL_FN auto join(Half a, Half b, std::index_sequence<L...>)
{
    return __builtin_shufflevector(a, b, L...);
}

// The quads at(lane), at(lane + 4), ... side by side in one register of COUNT numbers.
template <int COUNT, class Address> KERNEL_FN auto load_quads(Address at, int lane)
{
    if constexpr (COUNT == 4)
        return load_vector<Quad>(at(lane));
    else
        return join(load_quads<COUNT / 2>(at, lane), load_quads<COUNT / 2>(at, lane + COUNT / 2),
                    std::make_index_sequence<COUNT>{});
}

template <int N> struct VectorOf { // GCC drops a dependent size from a plain alias
    typedef real Type __attribute__((vector_size(N * sizeof(real))));
};

// Every other quad of (a, b), from the quad FIRST on.
template <int FIRST, size_t... L>
KERNEL_FN Real alternate_quads(Real a, Real b, std::index_sequence<L...>)
{
    return __builtin_shufflevector(a, b, (L / 4 * 8 + 4 * FIRST + L % 4)...);
}

template <int STRIDE, int N, class RowOf>
KERNEL_FN void load_rows(Real (&x)[N], const real *rows, RowOf row_of)
{
    constexpr int PAIRED = LANES == 16 ? N / 8 * 8 : 0; // two quads a load take fewer shuffles
    if constexpr (PAIRED > 0)
        EACH(k, PAIRED / 8)
            EACH(j, 4) {
                const auto two_rows = [=](int lane) {
                    using Half = typename VectorOf<LANES / 2 + 0 * N>::Type;
                    return join(load_vector<Half>(rows + row_of(lane) * STRIDE + 8 * k),
                                load_vector<Half>(rows + row_of(lane + 4) * STRIDE + 8 * k),
                                EachLane{});
                };
                const Real low = two_rows(j), high = two_rows(j + 8);
                x[8 * k + j] = alternate_quads<0>(low, high, EachLane{});
                x[8 * k + 4 + j] = alternate_quads<1>(low, high, EachLane{});
            }
    EACH(k, N / 4) {
        const auto at = [=](int lane) { return rows + row_of(lane) * STRIDE + 4 * k; };
        if (4 * k >= PAIRED)
            EACH(j, 4) x[4 * k + j] = load_quads<LANES>(at, j);
        transpose(x + 4 * k);
    }
}

constexpr int CACHE_LINE = 64 / sizeof(real);

template <int STRIDE> KERNEL_FN void read_rows_ahead(const real *rows)
{
    EACH(line, LANES * STRIDE / CACHE_LINE)
        __builtin_prefetch(rows + 4 * SLICE * STRIDE + line * CACHE_LINE);
}

// The first N numbers of each row that a later slot will gather.
template <int STRIDE, int N> KERNEL_FN void prefetch_rows(const real *rows, const int *index)
{
    constexpr bool MAY_STRADDLE = N > 4 && STRIDE % CACHE_LINE && CACHE_LINE % STRIDE;
    read_ahead(index);
    EACH(lane, LANES) {
        const real *row = rows + size_t(index[lane + LOOK_AHEAD]) * STRIDE;
        EACH(line, (N + CACHE_LINE - 1) / CACHE_LINE) __builtin_prefetch(row + line * CACHE_LINE);
        if (MAY_STRADDLE && (N - 4) % CACHE_LINE) __builtin_prefetch(row + N - 1);
    }
}

KERNEL_FN Real gather(const real *values, const int *index)
{
    Real x = {};
    read_ahead(index);
    EACH(lane, LANES) x[lane] = values[index[lane]];
    return x;
}

// Each lane adds whole rows, so that they are transposed once and not one by one.
template <int N> struct RowSums {
    static_assert(N == 4 || N == 8 || N == 16, "RowSums takes rows of 4, 8 or 16");
    using Row = typename VectorOf<N>::Type;
    Row of[LANES] = {};

    KERNEL_FN void add(const real *rows, const int *index, const real *weight)
    {
        prefetch_rows<N, N>(rows, index), read_ahead(weight);
        EACH(lane, LANES)
            of[lane] += weight[lane] * load_vector<Row>(rows + size_t(index[lane]) * N);
    }

    KERNEL_FN void read(Real (&x)[N]) const
    {
        real rows[LANES * N];
        EACH(lane, LANES) {
            const Row row = of[lane];
            std::memcpy(rows + N * size_t(lane), &row, sizeof row);
        }
        load_rows<N>(x, rows, [](int lane) { return size_t(lane); });
    }
};

template <int STRIDE, int N> KERNEL_FN void store_rows(real *rows, int i, const Real (&x)[N])
{
    EACH(k, N / 4) {
        Real block[4] = {x[4 * k], x[4 * k + 1], x[4 * k + 2], x[4 * k + 3]};
        transpose(block);
        EACH(j, 4)
            EACH(g, LANES / 4) {
                const Real &from = block[j];
                const Quad quad = {from[4 * g], from[4 * g + 1], from[4 * g + 2], from[4 * g + 3]};
                std::memcpy(rows + (size_t(i) + 4 * g + j) * STRIDE + 4 * k, &quad, sizeof quad);
            }
    }
}

} // namespace BUILD
