// Roe's flux with the low-speed preconditioning of Weiss, Maruszewski and Smith (1999). With D for
// the right state less the left, and means otherwise, a face carries
//
//   mass      m = rho u_n - (|u_n| D rho + M* rho D u_n + C_p D p) / 2
//   momentum  m u + p n - (|u_n| rho D u + (M* D p + C_u rho D u_n) n) / 2.
//
// Sound waves move at u' +- c', where u' = (1 - a) u_n, c'^2 = a^2 u_n^2 + U_r^2, a = (1 - U_r^2 /
// c^2) / 2, and U_r is the speed, kept between a floor and c. With c* the mean of their magnitudes
// and M* the difference over 2 c',
//
//   C_p = (c* - (1 - 2 a) |u_n| - a u_n M*) / U_r^2,      C_u = c* - |u_n| + a u_n M*.
//
// Total enthalpy goes with the mass, so that it stays uniform where nothing is viscous.
#pragma once

#include "runtime/cells.cuh"

namespace BUILD
{

// ROUGH is good to 12 bits, for a Jacobian.
template <int DIM, bool ROUGH> struct RoeWaves {
    Real u_n, mach, per_pressure, per_normal; // u_n, M*, C_p and C_u
    Real reference, per_reference_squared, per_sound_squared, fastest;

    KERNEL_FN static Real per_root(Real x)
    {
        return ROUGH ? rough_inverse_root(x) : inverse_root(x);
    }

    // Harten's entropy fix.
    KERNEL_FN static Real rounded(Real speed, Real per_acoustic, Real acoustic)
    {
        constexpr real WIDTH = real(0.2);
        const Real below = fmax(WIDTH * acoustic - fabs(speed), Real{});
        return fabs(speed) + square(below) * per_acoustic * (real(0.5) / WIDTH);
    }

    KERNEL_FN RoeWaves(const Real *u, Real sound_squared, const Real *n, real floor_squared)
        : u_n(dot<DIM>(u, n))
    {
        const Real squared = fmin(fmax(dot<DIM>(u, u), splat(floor_squared)), sound_squared);
        const Real per_reference = per_root(squared);
        reference = squared * per_reference, per_reference_squared = square(per_reference);
        per_sound_squared = ROUGH ? square(per_root(sound_squared)) : 1 / sound_squared;
        const Real ratio = squared * per_sound_squared, drift = real(0.5) * (1 - ratio) * u_n;
        const Real acoustic_squared = square(drift) + squared;
        const Real per_acoustic = per_root(acoustic_squared),
                   acoustic = acoustic_squared * per_acoustic;
        const Real ahead = rounded(u_n - drift + acoustic, per_acoustic, acoustic),
                   behind = rounded(u_n - drift - acoustic, per_acoustic, acoustic);
        const Real mean = real(0.5) * (ahead + behind);
        mach = real(0.5) * (ahead - behind) * per_acoustic;
        per_pressure = (mean - ratio * fabs(u_n) - drift * mach) * per_reference_squared;
        per_normal = mean - fabs(u_n) + drift * mach;
        fastest = fmax(ahead, behind);
    }
};

} // namespace BUILD
