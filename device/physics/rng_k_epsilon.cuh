// The RNG k-epsilon model (Yakhot and others 1992): that of k_epsilon.cuh, with new constants and
//
//   C2* = C2 + C_mu eta^3 (1 - eta / eta_0) / (1 + beta eta^3),   eta = S k / epsilon.
//
// Rapid strain so raises epsilon, and lowers the eddy viscosity. C2* is the first auxiliary value.
#pragma once

#include "physics/k_epsilon.cuh"

namespace BUILD
{

struct RngKEpsilon {
    static constexpr real CMU = real(0.0845), ROOT_CMU = real(0.290689), SIGMA = real(1 / 0.7194);
    static constexpr real C1 = real(1.42), C2 = real(1.68), ETA_0 = real(4.38), BETA = real(0.012);

    KERNEL_FN static Closure closure(const TurbulencePoint &at)
    {
        const Real eta = fmin(sqrt(at.strain_squared) * at.k / at.scale, splat(1000));
        const Real cubed = eta * eta * eta, term = cubed * (1 - eta / ETA_0) / (1 + BETA * cubed);
        return {CMU * at.k * at.k / at.scale, {C2 + CMU * term}};
    }

    KERNEL_FN static Diffusivities diffusivities(const Closure &)
    {
        return {{splat(SIGMA), splat(SIGMA)}};
    }

    KERNEL_FN static Sources sources(const Closure &of, Real k, Real epsilon, Real production)
    {
        const Real rate = epsilon / k, c2 = of.auxiliary[0];
        return {{production - epsilon, rate * (C1 * production - c2 * epsilon)},
                {2 * rate, 2 * fabs(c2) * rate}};
    }

    KERNEL_FN static WallValues wall(Real nu, Real y, Real speed, Real k)
    {
        return KEpsilon::wall(nu, y, speed, k, ROOT_CMU);
    }
};

} // namespace BUILD
