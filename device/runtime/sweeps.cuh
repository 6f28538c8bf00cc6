// The order in which Gauss-Seidel takes the colours of a grid, and how threads share its cells.
#pragma once

#include "runtime/lanes.cuh"

namespace BUILD
{

// The colours from `first` up to `past`, so many times.
struct Sweeps {
    int first, past, times = 1;
    bool is_backwards = false;

    ON_BOTH int steps() const { return times * (past - first); }
    ON_BOTH int colour(int step) const
    {
        return is_backwards ? past - 1 - step % (past - first) : first + step % (past - first);
    }
};

// Which of a cell's faces a thread takes: every `parts`-th, from `part` on.
struct FaceShare {
    int part = 0, parts = 1;

    // Returns whether this thread has the totals, and goes on with the cell.
    template <int N> KERNEL_FN bool add_up([[maybe_unused]] Real (&sums)[N]) const
    {
#ifdef ON_GPU
        for (int apart = parts / 2; apart; apart /= 2)
            EACH(k, N) sums[k] += __shfl_down_sync(~0U, sums[k], apart);
#endif
        return part == 0;
    }
};

// A sweep's body(i, share), whose faces a GPU may deal out to several threads.
template <class Body> struct ByFaces {
    Body body;
    KERNEL_FN void operator()(int i, FaceShare share = {}) const { body(i, share); }
};

template <class Body> ON_BOTH ByFaces<Body> by_faces(Body body) { return {body}; }

template <class Body> constexpr bool IS_BY_FACES = false;
template <class Body> constexpr bool IS_BY_FACES<ByFaces<Body>> = true;

} // namespace BUILD
