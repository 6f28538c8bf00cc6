// The k-omega SST model (Menter, Kuntz and Langtry 2003), with nu_t = a1 k / max(a1 omega, S F2):
//
//   Dk/Dt     = P - C_mu k omega                  + div (nu + sigma_k nu_t) grad k
//   Domega/Dt = gamma P / nu_t - beta omega^2 + D + div (nu + sigma_w nu_t) grad omega
//
// with P at most 10 C_mu k omega, and D = (1 - F1) 2 sigma_w2 grad k . grad omega / omega.
#pragma once

#include "physics/closure.cuh"

namespace BUILD
{

struct KOmegaSst {
    enum { F1, CROSS_DIFFUSION }; // the auxiliary values
    static constexpr real A1 = real(0.31), BETA_1 = real(0.075), SIGMA_W2 = real(0.856);

    // Lambert's continued fraction, for x >= 0; good to 1e-4.
    KERNEL_FN static Real fast_tanh(Real x)
    {
        x = fmin(x, splat(real(4.97)));
        const Real s = x * x;
        return x * (135135 + s * (17325 + s * (378 + s))) /
               (135135 + s * (62370 + s * (3150 + 28 * s)));
    }

    KERNEL_FN static Real blend(const Closure &of, double inner, double outer)
    {
        return real(outer) + of.auxiliary[F1] * real(inner - outer);
    }

    KERNEL_FN static Real beta(const Closure &of) { return blend(of, BETA_1, 0.0828); }

    KERNEL_FN static Closure closure(const TurbulencePoint &at)
    {
        const Real per_omega = 1 / at.scale, per_y = 1 / at.wall_distance;
        const Real cross = 2 * SIGMA_W2 * at.gradient_product * per_omega;
        const Real turbulent = sqrt(at.k) * per_omega * per_y * real(1 / C_MU);
        const Real viscous = 500 * at.nu * per_y * per_y * per_omega;
        const Real wake = 4 * SIGMA_W2 * at.k * per_y * per_y / fmax(cross, splat(real(1e-10)));
        const Real arg1 = fmin(fmin(fmax(turbulent, viscous), wake), splat(10));
        const Real f2 = fast_tanh(square(fmin(fmax(2 * turbulent, viscous), splat(10))));
        const Real f1 = fast_tanh(square(square(arg1)));
        return {A1 * at.k / fmax(A1 * at.scale, sqrt(at.strain_squared) * f2),
                {f1, (1 - f1) * cross}};
    }

    KERNEL_FN static Diffusivities diffusivities(const Closure &of)
    {
        return {{blend(of, 0.85, 1), blend(of, 0.5, SIGMA_W2)}};
    }

    KERNEL_FN static Sources sources(const Closure &of, Real k, Real omega, Real production)
    {
        const Real sink = real(C_MU) * omega, limited = fmin(production, 10 * sink * k);
        const Real beta = KOmegaSst::beta(of), cross = of.auxiliary[CROSS_DIFFUSION];
        const Real gain = blend(of, 5.0 / 9, 0.44) * limited / (of.eddy_viscosity + TINY);
        return {{limited - sink * k, gain - beta * omega * omega + cross},
                {sink, 2 * beta * omega + fabs(cross) / omega}};
    }

    // The model holds down to the wall, so this blends the viscous sublayer with the log layer.
    // A solver may take only a `share` of the sublayer's omega.
    KERNEL_FN static WallValues wall(Real nu, Real y, Real speed, Real k, Real share = splat(1))
    {
        constexpr real ROOT_C_MU = real(0.3);
        const Real u_star = wall_velocity_scale(nu, y, speed, sqrt(ROOT_C_MU * k));
        const Real y_plus = u_star * y / nu, logarithm = log_e_y_plus(y_plus);
        const Real viscous = 1 / (1 + square(square(KARMAN * y_plus / logarithm)));
        const Real turbulent = u_star * (KARMAN / logarithm), shear = u_star / (KARMAN * y);
        const Real friction = sqrt(sqrt(square(square(nu / y)) + square(square(turbulent))));
        return {friction, viscous + (1 - viscous) / logarithm,
                (1 - viscous) * friction * speed * shear,
                sqrt(square(share * 6 * nu / (BETA_1 * y * y)) + square(shear / ROOT_C_MU))};
    }
};

} // namespace BUILD
