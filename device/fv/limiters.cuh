// Slope limiters. The value on a face is  q_i + phi g . r,  where r leads from the cell's centre.
#pragma once

#include "runtime/queue.cuh"

namespace BUILD
{

// For the increment b = |g . r|, and the distance a >= 0 to the neighbours' extremum on that side:
//
//   Barth and Jespersen  phi = a / b
//   Venkatakrishnan      phi = (a^2 + 2 a b + eps^2) / (a^2 + a b + 2 b^2 + eps^2)
//
// The caller caps phi at 1. Variations well below eps count as smooth.
KERNEL_FN Real limiter_function(Limiter limiter, Real a, Real b, Real eps)
{
    const Real rounding = real(1e-3) * eps;
    if (limiter == BARTH_JESPERSEN) return (a + rounding) / (b + rounding);
    const Real common = a * (a + b) + eps * eps;
    return (common + a * b) / (common + 2 * b * b);
}

// phi g . r for a velocity, with van Albada's  phi = 2 a . b / (a . a + b . b)  for all components:
// a is the difference along the step d between the centres, and b = 2 g . d - a the one upwind of
// it. On a skewed face r leaves that line, so the increment is also bounded by a share of a.
// A third of the slope along d is taken from a, as in third-order MUSCL.
template <int DIM>
KERNEL_FN void van_albada_increment(const Real (&g)[DIM][DIM], const Real *a, const Real *d,
                                    const Real *r, Real (&increment)[DIM])
{
    constexpr real EPS_SQUARED = real(1e-3); // differences under 3% of the wind are smooth
    constexpr real MAX_SHARE = real(0.7);
    const Real share = dot<DIM>(r, d) / (3 * dot<DIM>(d, d) + TINY);
    Real twice_ab = {}, aa = {}, bb = {};
    EACH(v, DIM) {
        const Real b = 2 * dot<DIM>(g[v], d) - a[v];
        twice_ab += 2 * a[v] * b;
        aa += a[v] * a[v];
        bb += b * b;
        increment[v] = dot<DIM>(g[v], r) + share * (a[v] - b) / 2;
    }
    const Real phi = (fmax(twice_ab, Real{}) + EPS_SQUARED) / (aa + bb + EPS_SQUARED);
    const Real bound = sqrt((aa + EPS_SQUARED / 100) / (dot<DIM>(increment, increment) + TINY));
    EACH(v, DIM) increment[v] *= fmin(phi, MAX_SHARE * bound);
}

} // namespace BUILD
