// The standard k-epsilon model (Launder and Spalding 1974), with nu_t = C_mu k^2 / epsilon:
//
//   Dk/Dt       = P - epsilon                     + div (nu + nu_t) grad k
//   Depsilon/Dt = (C1 P - C2 epsilon) epsilon / k + div (nu + nu_t / 1.3) grad epsilon
#pragma once

#include "physics/closure.cuh"

namespace BUILD
{

struct KEpsilon {
    static constexpr real C1 = real(1.44), C2 = real(1.92);

    KERNEL_FN static Closure closure(const TurbulencePoint &at)
    {
        return {real(C_MU) * at.k * at.k / at.scale, {}};
    }

    KERNEL_FN static Diffusivities diffusivities(const Closure &)
    {
        return {{splat(1), splat(real(1 / 1.3))}};
    }

    KERNEL_FN static Sources sources(const Closure &, Real k, Real epsilon, Real production)
    {
        const Real rate = epsilon / k;
        return {{production - epsilon, rate * (C1 * production - C2 * epsilon)},
                {2 * rate, 2 * C2 * rate}};
    }

    // The model has no sublayer, so a cell below its edge is treated as if it lay there: the
    // scalable wall function of Grotjans and Menter (1998).
    KERNEL_FN static WallValues wall(Real nu, Real y, Real speed, Real k,
                                     real root_c_mu = real(0.3))
    {
        const Real u_k = sqrt(root_c_mu * k), u_star = wall_velocity_scale(nu, y, speed, u_k);
        const Real height = fmax(y, SUBLAYER_EDGE * nu / u_star);
        const Real logarithm = log_e_y_plus(u_star * height / nu);
        const Real friction = u_star * (KARMAN / logarithm), shear = u_star / (KARMAN * height);
        return {friction, 1 / logarithm, friction * speed * shear,
                u_k * u_k * u_k / (KARMAN * height)};
    }
};

} // namespace BUILD
