// The turbulence models as the viscous compressible solver takes them. Each transports EQUATIONS
// variables q, as  Dq/Dt = source + div (Gamma grad q) + CROSS |grad q|^2,  the last for the first
// variable only. Where it IS_CONSERVATIVE, the density is inside the divergence too. One iteration
// may halve or double a variable, and move it by some of its `slack` besides.
#pragma once

#include "physics/amplification.cuh"
#include "physics/k_omega_sst.cuh"
#include "physics/spalart_allmaras.cuh"

namespace BUILD
{

struct ShearPoint {
    Real nu, wall_distance;
    Real strain_squared, vorticity, gradient_product; // the last, of the first q and the last
    Real edge_speed;                                  // of a loss-free flow at this pressure
};

// Laminar flow is this model with nu~ = 0, where it stays.
struct SaTransport {
    using Model = SpalartAllmaras;
    static constexpr int EQUATIONS = 1;
    static constexpr real CROSS = Model::CB2 / Model::SIGMA;
    static constexpr real WALL_DIFFUSIVITY = 1 / Model::SIGMA; // over nu
    static constexpr bool IS_CONSERVATIVE = false, FIXES_WALL_CELL = false;

    KERNEL_FN static real slack(int /* variable */, real nu) { return real(0.01) * nu; }

    KERNEL_FN Real eddy_viscosity(const ShearPoint &at, const Real *q, Real *diffusivity) const
    {
        *diffusivity = Model::diffusivity(at.nu, *q);
        return Model::eddy_viscosity(at.nu, *q);
    }

    // mu_t / mu, from interpolated values. It grows as y^4 from a wall, and nu~ as y.
    KERNEL_FN static Real viscosity_ratio(Real /* mu */, Real /* eddy */, Real q, Real diffusivity)
    {
        const Real chi = fmax(q, Real{}) /
                         (fmax(Model::SIGMA * diffusivity - q, real(1e-6) * diffusivity) + TINY);
        return chi * Model::fv1(chi);
    }

    // The implicit part lets the vorticity fall as nu~ rises, as it does under a given stress.
    // Without that, the flow and the model would overshoot each other by turns.
    KERNEL_FN Sources sources(const ShearPoint &at, const Real *q, Real intermittency,
                              Real ft2 = Real{}) const
    {
        constexpr real STEP = real(0.02);
        const Real d = at.wall_distance;
        const Real net = Model::source(at.nu, *q, at.vorticity, d, intermittency, ft2);
        const Real beside = Model::source(at.nu, *q * (1 + STEP), at.vorticity * (1 / (1 + STEP)),
                                          d, intermittency, ft2);
        const Real slope = (net - beside) * *q / (STEP * square(*q) + TINY);
        return {{net, Real{}}, {*q < 0 ? -net / (*q - TINY) : fmax(slope, Real{}), Real{}}};
    }

    // Also sets q on the wall.
    KERNEL_FN WallValues wall(Real nu, Real y, Real speed, Real *q) const
    {
        *q = Real{};
        return Model::wall(nu, y, speed);
    }
};

// The same, with the amplification factor as a second variable. Behind a trip it counts as
// critical.
struct AftTransport : SaTransport {
    static constexpr int EQUATIONS = 2;

    real critical_amplification;

    KERNEL_FN static real slack(int variable, real nu)
    {
        return variable ? real(0.01) : SaTransport::slack(0, nu);
    }

    KERNEL_FN Real eddy_viscosity(const ShearPoint &at, const Real *q, Real *diffusivity) const
    {
        const Real eddy = SaTransport::eddy_viscosity(at, q, diffusivity);
        diffusivity[1] = at.nu + eddy;
        return eddy;
    }

    KERNEL_FN Sources sources(const ShearPoint &at, const Real *q, Real intermittency) const
    {
        const Real shear = sqrt(at.strain_squared) * at.wall_distance,
                   shape = shear / at.edge_speed;
        const Real reynolds = shear * at.wall_distance / (at.nu + Model::eddy_viscosity(at.nu, *q));
        const Real excess = intermittency > 0 ? Real{} : q[1] - critical_amplification,
                   chi = q[0] / at.nu;
        Sources made = SaTransport::sources(
            at, q, splat(1), by_lane([=](int lane) {
                return Amplification::ft2(real(lane_of(excess, lane)), real(lane_of(chi, lane)));
            }));
        made.net[1] = at.vorticity * by_lane([=](int lane) {
                          return Amplification::growth(real(lane_of(shape, lane)),
                                                       real(lane_of(reynolds, lane)));
                      });
        return made;
    }
};

struct SstTransport {
    static constexpr int EQUATIONS = 2;
    static constexpr real CROSS = 0, WALL_DIFFUSIVITY = 1;
    static constexpr bool IS_CONSERVATIVE = true;
    static constexpr bool FIXES_WALL_CELL = true; // its last variable, to the wall's value

    KERNEL_FN static real slack(int, real) { return 0; }

    KERNEL_FN static Closure closure(const ShearPoint &at, const Real *q)
    {
        return KOmegaSst::closure({at.nu, fmax(q[0], Real{}), fmax(q[1], splat(real(1e-12))),
                                   at.wall_distance, at.strain_squared, at.gradient_product});
    }

    KERNEL_FN Real eddy_viscosity(const ShearPoint &at, const Real *q, Real *diffusivity) const
    {
        const Closure of = closure(at, q);
        const Diffusivities shares = KOmegaSst::diffusivities(of);
        EACH(k, 2) diffusivity[k] = at.nu + shares.sigma[k] * of.eddy_viscosity;
        return of.eddy_viscosity;
    }

    KERNEL_FN static Real viscosity_ratio(Real mu, Real eddy, Real, Real)
    {
        return fmax(eddy, Real{}) / mu;
    }

    KERNEL_FN Sources sources(const ShearPoint &at, const Real *q, Real intermittency) const
    {
        const Closure of = closure(at, q);
        const Real omega = fmax(q[1], splat(real(1e-12)));
        Sources sources =
            KOmegaSst::sources(of, q[0], omega, of.eddy_viscosity * at.strain_squared);
        const Real sink = real(C_MU) * omega * q[0];
        sources.net[0] = intermittency * (sources.net[0] + sink) - sink;
        return sources;
    }

    KERNEL_FN WallValues wall(Real nu, Real y, Real speed, Real *q) const
    {
        const WallValues values = KOmegaSst::wall(nu, y, speed, fmax(q[0], Real{}));
        q[0] = Real{}, q[1] = values.scale;
        return values;
    }
};

} // namespace BUILD
