// The fields of an Euler solve on its finest grid.
#pragma once

#include "compressible/gas.cuh"
#include "runtime/cells.cuh"

namespace BUILD
{

// What the host changes between iterations. It lives on the device, where a recorded graph sees it.
struct Controls {
    real cfl, damping, relaxation, recovery, fallback_rate;
};

// A state, then its derivative along each axis.
template <int DIM> constexpr int PROFILE_SIZE = STATE_SIZE *(DIM + 1);

template <int DIM> struct Flow {
    Gas<DIM> gas;
    Limiter limiter;
    real noise[STATE_SIZE]; // the size of a wiggle that Venkatakrishnan's limiter leaves alone
    const Controls *controls;
    real *states;      // rows, by item
    real *profiles;    // rows, by item; a ghost's is flat
    real *cuts;        // tiles, by cell: the share of each gradient that the limiter has taken off
    real *oscillation; // by cell: the least share that is taken off
};

// The state at `offset` from the centre of a cell.
template <int DIM>
KERNEL_FN void extrapolate(const Real *profile, const real *offsets, int at, State &state)
{
    Real offset[DIM];
    load_tile(offsets, at, offset);
    EACH(v, DIM + 1) {
        state[v] = profile[v];
        EACH(d, DIM) state[v] += profile[STATE_SIZE * (d + 1) + v] * offset[d];
    }
}

} // namespace BUILD
