// The SLAU flux (Shima and Kitamura, AIAA Journal 49, 2011), whose dissipation falls with the Mach
// number and has no constant to tune. Through a face it carries
//
//   mass m,   and momentum m u + p n, with u from the side that m comes from.
#pragma once

#include "physics/gas.cuh"

namespace BUILD
{

struct SlauFlux {
    Real mass, pressure;
};

template <int DIM, class Stagnation>
KERNEL_FN SlauFlux slau(Gas<DIM, Stagnation> gas, const Real *left, const Real *right,
                        const Real *normal)
{
    const real half = real(0.5);
    const Real v_left = dot<DIM>(left, normal), v_right = dot<DIM>(right, normal);
    const Real rho_left = gas.density(left), rho_right = gas.density(right);
    const Real per_sound = 1 / sqrt(half * (gas.sound_squared(left) + gas.sound_squared(right)));
    const Real m_left = clamp(v_left * per_sound, -1, 1),
               m_right = clamp(v_right * per_sound, -1, 1);
    const Real speed = sqrt(half * (dot<DIM>(left, left) + dot<DIM>(right, right)));
    const Real chi = square(1 - fmin(speed * per_sound, splat(1)));
    const Real jump = right[DIM] - left[DIM];

    const Real mean =
        (rho_left * fabs(v_left) + rho_right * fabs(v_right)) / (rho_left + rho_right);
    const Real expansion = -fmin(m_left, Real{}) * fmax(m_right, Real{});
    const Real forward = v_left + mean + expansion * (fabs(v_left) - mean);
    const Real backward = v_right - mean - expansion * (fabs(v_right) - mean);

    // The pressure splitting functions: beta+ = 1/2 + beta_left, and beta- = 1/2 - beta_right.
    const Real beta_left = real(0.25) * m_left * (3 - square(m_left));
    const Real beta_right = real(0.25) * m_right * (3 - square(m_right));
    const Real gauge = half * (left[DIM] + right[DIM]);
    return {half * (rho_left * forward + rho_right * backward - chi * per_sound * jump),
            gauge - half * (beta_left + beta_right) * jump +
                (1 - chi) * (beta_left - beta_right) * (FREE_PRESSURE + gauge)};
}

} // namespace BUILD
