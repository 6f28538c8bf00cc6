// The order in which Gauss-Seidel takes the colours of a grid.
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

} // namespace BUILD
