// Free transition by a transported amplification factor, after Coder and Maughmer (2014). It
// carries the envelope n of Drela and Giles's e^N method, which XFOIL uses, with only local values:
//
//   Dn/Dt = W F_crit D (1 + m) l / 2 dn/dRe_theta + div ((nu + nu_t) grad n).
//
// m, l, dn/dRe_theta and Re_theta0 are Drela's functions of the shape factor H. Waves grow once
// Re_v = S d^2 / (nu + nu_t) passes k_v Re_theta0. H(S d / U_e) and D(H) are fitted to the
// Falkner-Skan profiles: from H = 2.6 to 6.4, n reaches 9 within 11% of the envelope's Re_theta.
// Until n reaches N_crit, the term ft2 holds Spalart and Allmaras's model laminar.
#pragma once

#include "runtime/lanes.cuh"

namespace BUILD
{

struct Amplification {
    KERNEL_FN static real shape_factor(real local)
    {
        const real excess = local - real(0.547); // over the most in Blasius's profile
        return std::fmin(real(2.59) + excess * (real(2.35) + real(3.9) * excess), real(20));
    }

    // Dn/Dt over the vorticity. F_crit is a short ramp, since a step would never settle.
    KERNEL_FN static real growth(real local_shape, real reynolds)
    {
        const real h = shape_factor(local_shape), g = 1 / (h - 1);
        if (local_shape < real(0.4) || reynolds < 50) return 0;
        const real critical =
            (real(0.008886) + h * (real(-0.141831) + h * real(0.246175))) *
            std::pow(real(10), real(0.7) * std::tanh(14 * g - real(9.24)) +
                                   real(2.492) * std::pow(g, real(0.43)) + real(0.62));
        const real onset =
            std::fmin(std::fmax(real(2.5) * reynolds / critical - 2, real(0)), real(1));
        const real bell = real(3.87) * g - real(2.52);
        const real slope = real(0.028) * (h - 1) - real(0.0345) * std::exp(-bell * bell);
        const real shear = (real(6.54) * h - real(14.07)) / (h * h);             // l
        const real gradient = real(0.058) * (h - 4) * (h - 4) * g - real(0.068); // m l
        return onset * (3 + 30 * g * g) * std::fmax(shear + gradient, real(0)) / 2 *
               std::fmax(slope, real(0));
    }

    // For n less N_crit, and chi = nu~ / nu. nu~ has to grow a thousandfold before it counts, which
    // takes as long as n takes to rise by LEAD, so it starts that much sooner.
    KERNEL_FN static real ft2(real excess, real chi)
    {
        if (chi > 20) return 0;
        constexpr real LEAD = real(1.5);
        const real lag = std::fmin(excess + LEAD, real(1));
        return real(1.2) * (1 - std::exp(2 * lag)) * std::exp(real(-0.05) * chi * chi);
    }
};

} // namespace BUILD
