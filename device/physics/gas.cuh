// A perfect gas in steady flow from a uniform stream.
//
// The energy equation of such a flow says only that total enthalpy is the same everywhere, shocks
// included. So it is used in its solved form, and mass and momentum are the equations that remain:
//
//   c^2 = c0^2 - (gamma - 1) |u|^2 / 2,      rho = gamma p / c^2.
//
// The free stream has rho = c = 1. A state holds p - 1 / gamma, which keeps its digits at low
// speed.
#pragma once

#include "runtime/cells.cuh"

namespace BUILD
{

constexpr real GAMMA = real(HEAT_RATIO);
constexpr real FREE_PRESSURE = 1 / GAMMA;

// Floors, far below any flow that the solver is meant for, that keep a diverging iterate finite.
constexpr real MIN_PRESSURE = real(1e-4), MIN_SOUND_SQUARED = real(0.02);

// The isentropic pressure ratio for a ratio of temperatures: its power gamma / (gamma - 1) = 3.5.
KERNEL_FN Real isentropic_ratio(Real ratio) { return ratio * square(ratio) * sqrt(ratio); }

// In a rotating frame c0 differs from face to face, and is a Real.
template <int DIM, class Stagnation = real> struct Gas {
    Stagnation stagnation; // c0^2

    KERNEL_FN Real sound_squared(const Real *velocity) const
    {
        return fmax(stagnation - (GAMMA - 1) / 2 * dot<DIM>(velocity, velocity),
                    splat(MIN_SOUND_SQUARED));
    }

    KERNEL_FN Real pressure(const Real *state) const
    {
        return fmax(FREE_PRESSURE + state[DIM], splat(MIN_PRESSURE));
    }

    KERNEL_FN Real density(const Real *state) const
    {
        return GAMMA * pressure(state) / sound_squared(state);
    }

    // The change in pressure that goes with `change`: rho du, then d rho.
    KERNEL_FN Real pressure_change(const Real *velocity, const Real *change) const
    {
        return sound_squared(velocity) * (1 / GAMMA) * change[DIM] -
               (GAMMA - 1) / GAMMA * dot<DIM>(velocity, change);
    }
};

} // namespace BUILD
