// A recurrence x_j = M_j x_(j-1) + b_j along a line, with a thread for each j.
//
// Such maps compose, so the block finds every x_j in log2 of its threads' steps (Hillis and
// Steele).
#pragma once

#include "runtime/lanes.cuh"

namespace BUILD
{

// Lines lie side by side in memory, and eight of them fill a sector of 32 bytes.
constexpr int LINES_IN_BLOCK = 8, STRETCH = 32;

template <int N> struct AffineMap {
    real column[N + 1][N]; // M, and then b

    template <class Step> __device__ static AffineMap of(Step step, int line, int j)
    {
        AffineMap map;
        EACH(c, N + 1) {
            real x[N];
            EACH(k, N) x[k] = real(k == c);
            step(line, j, x, map.column[c]);
        }
        EACH(c, N)
            EACH(k, N) map.column[c][k] -= map.column[N][k];
        return map;
    }

    __device__ AffineMap after(const AffineMap &first) const
    {
        AffineMap both;
        EACH(c, N + 1)
            EACH(k, N) {
                both.column[c][k] = c == N ? column[N][k] : 0;
                EACH(m, N) both.column[c][k] += column[m][k] * first.column[c][m];
            }
        return both;
    }
};

// A line is taken a stretch at a time.
template <int N, class Step, class Keep>
__global__ void __launch_bounds__(LINES_IN_BLOCK *STRETCH)
    scan_lines(int begin, int end, int depth, bool is_inwards, Step step, Keep keep)
{
    __shared__ AffineMap<N> maps[2][STRETCH][LINES_IN_BLOCK];
    const int lane = int(threadIdx.x % LINES_IN_BLOCK),
              line = begin + int(blockIdx.x) * LINES_IN_BLOCK + lane;
    const int own = int(threadIdx.x / LINES_IN_BLOCK), threads = int(blockDim.x / LINES_IN_BLOCK);
    AffineMap<N> so_far = {};
    for (int first = 0; first < depth; first += threads) {
        const bool is_cell = first + own < depth && line < end;
        const int j = is_inwards ? depth - 1 - first - own : first + own;
        AffineMap<N> map = is_cell ? AffineMap<N>::of(step, line, j) : AffineMap<N>{};
        if (own == 0) map = map.after(so_far);
        int turn = 0;
        for (int reach = 1;; reach *= 2, turn ^= 1) {
            maps[turn][own][lane] = map;
            __syncthreads();
            if (reach >= threads) break;
            if (own >= reach) map = map.after(maps[turn][own - reach][lane]);
        }
        if (is_cell) keep(line, j, map.column[N]);
        so_far = maps[turn][threads - 1][lane];
        if (first + threads < depth) __syncthreads();
    }
}

} // namespace BUILD
