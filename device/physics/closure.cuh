// The interface of an eddy-viscosity model, which transports k and a scale, epsilon or omega:
//
//   Dq/Dt = source + div (nu + sigma nu_t) grad q.
//
// A model is a type with the four functions of Laminar, each of one point.
#pragma once

#include "runtime/queue.cuh"

namespace BUILD
{

struct TurbulencePoint {
    Real nu, k, scale, wall_distance;
    Real strain_squared, gradient_product; // 2 S_ij S_ij, and grad k . grad scale
};

struct Closure {
    Real eddy_viscosity;
    Real auxiliary[2]; // the model's own; the solver keeps them for its other functions
};

struct Diffusivities {
    Real sigma[2];
};

// For k and the scale, per volume: the source, and the -d source / dq that is taken implicitly.
struct Sources {
    Real net[2], implicit[2];
};

// At the height y of a wall cell's centre, where the speed along the wall is U.
struct WallValues {
    Real friction;  // tau_w / U
    Real log_slope; // d ln U / d ln y
    Real production, scale;
};

struct Laminar {
    KERNEL_FN static Closure closure(const TurbulencePoint &) { return {Real{}, {}}; }
    KERNEL_FN static Diffusivities diffusivities(const Closure &) { return {}; }
    KERNEL_FN static Sources sources(const Closure &, Real /* k */, Real /* scale */, Real /* P */)
    {
        return {};
    }
    KERNEL_FN static WallValues wall(Real nu, Real y, Real /* U */, Real /* k */)
    {
        return {nu / y, splat(1), Real{}, splat(1)};
    }
};

// The log law of the wall is u+ = ln(E y+) / kappa, which meets u+ = y+ at the sublayer's edge.
constexpr real KARMAN = real(0.42), LOG_LAW_E = real(9.2), SUBLAYER_EDGE = 11;

// u* in tau_w = u* U / u+. It is u_k = C_mu^(1/4) k^(1/2), which does not vanish at separation, but
// at least the log law's u_tau: in a boundary layer thinner than the cell, k would never grow.
KERNEL_FN Real wall_velocity_scale(Real nu, Real y, Real speed, Real u_k)
{
    const Real reynolds = fmax(speed * y / nu, splat(SUBLAYER_EDGE * SUBLAYER_EDGE));
    const Real y_plus = real(0.16) * reynolds / sqrt(sqrt(sqrt(reynolds))); // by the 1/7 power law
    return fmax(u_k, KARMAN * speed / log(LOG_LAW_E * y_plus));
}

KERNEL_FN Real log_e_y_plus(Real y_plus) { return log(LOG_LAW_E * fmax(y_plus, splat(1))); }

} // namespace BUILD
