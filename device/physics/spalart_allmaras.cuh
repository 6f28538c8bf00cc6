// The negative Spalart-Allmaras model (Allmaras, Johnson and Spalart 2012), with chi = nu~ / nu:
//
//   D nu~/Dt = P - D + [div ((nu + fn nu~) grad nu~) + cb2 |grad nu~|^2] / sigma
//
//   nu~ >= 0:  P = cb1 (g - ft2) S~ nu~  D = (cw1 fw - cb1 ft2 / kappa^2) (nu~ / d)^2
//   nu~ <  0:  P = cb1 (1 - ct3) W nu~   D = -cw1 (nu~ / d)^2
//
// and nu_t = max(nu~, 0) fv1. W is the vorticity, d the wall distance, and g is 0 ahead of a trip.
// Only free transition uses ft2: it changes no turbulent answer, and can keep a trip from taking.
#pragma once

#include "physics/closure.cuh"

namespace BUILD
{

struct SpalartAllmaras {
    static constexpr real CB1 = real(0.1355), CB2 = real(0.622), SIGMA = real(2.0 / 3);
    static constexpr real KAPPA = real(0.41), CV1 = real(7.1), CW2 = real(0.3), CT3 = real(1.2);
    static constexpr real CW1 = CB1 / (KAPPA * KAPPA) + (1 + CB2) / SIGMA;

    KERNEL_FN static Real fv1(Real chi)
    {
        const Real cube = fmax(chi * square(chi), Real{});
        return cube / (cube + CV1 * CV1 * CV1);
    }

    // g [65 / (g^6 + 64)]^(1/6), which is constant to 1e-7 from r = 2. Newton's method finds the
    // root, from that of g^8 + 256.
    KERNEL_FN static Real fw(Real r)
    {
        r = fmin(r, splat(2));
        const Real g = r + CW2 * (square(r * square(r)) - r), sum = square(g * square(g)) + 64;
        Real root = sqrt(sqrt(sqrt(square(square(square(g))) + 256)));
        EACH(step, 3) root *= (5 + sum / square(root * square(root))) * real(1.0 / 6);
        return real(2.005174745150423) * g / root;
    }

    KERNEL_FN static Real eddy_viscosity(Real nu, Real value)
    {
        return fmax(value, Real{}) * fv1(value / nu);
    }

    // (nu + fn nu~) / sigma
    KERNEL_FN static Real diffusivity(Real nu, Real value)
    {
        const Real chi = fmin(value / nu, Real{}), cube = chi * square(chi);
        return (nu + value * (16 + cube) / (16 - cube)) * (1 / SIGMA);
    }

    // P - D
    KERNEL_FN static Real source(Real nu, Real value, Real vorticity, Real d, Real intermittency,
                                 Real ft2)
    {
        const Real chi = fmax(value / nu, Real{}), per_d = 1 / d;
        const Real scaled = value * square(per_d * (1 / KAPPA));
        const Real added = scaled * (1 - chi / (1 + chi * fv1(chi)));
        const Real clipped = (real(0.49) * vorticity + real(0.9) * added) /
                             fmax(real(-0.5) * vorticity - added, splat(TINY));
        const Real modified =
            vorticity + (added >= real(-0.7) * vorticity ? added : vorticity * clipped);
        const Real wall = CW1 * square(value * per_d);
        const Real r = fmax(scaled, Real{}) / fmax(modified, real(0.1) * scaled + TINY);
        return value >= 0
                   ? CB1 * value * ((intermittency - ft2) * modified + ft2 * scaled) - fw(r) * wall
                   : CB1 * (1 - CT3) * vorticity * value + wall;
    }

    // u+ of the model's own solution at a wall, from the same paper.
    KERNEL_FN static real wall_law(real y_plus)
    {
        constexpr real A1 = real(8.148221580), B1 = real(7.460087608);
        constexpr real A2 = real(-6.928709385), B2 = real(7.468145790);
        const real one = y_plus + A1, two = y_plus + A2;
        return real(5.033390879) + real(2.549677354) * std::log(one * one + B1 * B1) -
               real(1.330165159) * std::log(two * two + B2 * B2) -
               real(3.599459109) * std::atan2(B1, one) - real(3.639753187) * std::atan2(B2, two);
    }

    // The y+ at which y+ u+ = U y / nu. Along the law du+/dy+ = 1 / (1 + nu_t / nu), and nu~ / nu
    // is kappa y+.
    KERNEL_FN static real wall_units(real reynolds)
    {
        const real linear = std::sqrt(reynolds), fourth = reynolds * reynolds;
        if (reynolds < 9) return linear * (1 + fourth * real(7.9e-6));
        real y_plus = std::fmax(linear, real(0.16) * std::pow(reynolds, real(0.875)));
        EACH(step, 3) {
            const real u_plus = wall_law(y_plus), chi = KAPPA * y_plus, cube = chi * chi * chi;
            const real slope = 1 / (1 + chi * cube / (cube + CV1 * CV1 * CV1));
            y_plus -= (y_plus * u_plus - reynolds) / (u_plus + y_plus * slope);
        }
        return y_plus;
    }

    KERNEL_FN static WallValues wall(Real nu, Real y, Real speed)
    {
        const Real reynolds = fmax(speed * y / nu, splat(real(1e-10)));
        const Real y_plus =
            by_lane([=](int lane) { return wall_units(real(lane_of(reynolds, lane))); });
        const Real ratio = square(y_plus) / reynolds; // y+ / u+
        return {ratio * nu / y, ratio / (1 + eddy_viscosity(splat(1), KAPPA * y_plus)), Real{},
                Real{}};
    }
};

} // namespace BUILD
