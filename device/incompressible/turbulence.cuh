// The two turbulence models, and their law of the wall.
//
//   k-epsilon (Launder and Spalding 1974), with nu_t = C_mu k^2 / epsilon:
//     Dk/Dt = P - epsilon                        + div (nu + nu_t) grad k
//     De/Dt = (C1 P - C2 epsilon) epsilon / k    + div (nu + nu_t / 1.3) grad epsilon
//   k-omega SST (Menter, Kuntz and Langtry 2003), with nu_t = a1 k / max(a1 omega, S F2):
//     Dk/Dt = P - C_mu k omega                   + div (nu + sigma_k nu_t) grad k
//     Dw/Dt = gamma P / nu_t - beta omega^2 + CD + div (nu + sigma_w nu_t) grad omega
#pragma once

#include "incompressible/fields.cuh"

namespace BUILD::simple
{

constexpr real KARMAN = real(0.42), LOG_LAW_E = real(9.2); // u+ = ln(E y+) / kappa
constexpr real SUBLAYER_EDGE = real(11);                   // the y+ at which that equals y+
constexpr real ROOT_C_MU = real(0.3), C1 = real(1.44), C2 = real(1.92);
constexpr real A1 = real(0.31), INNER_BETA = real(0.075), OUTER_SIGMA = real(0.856);

// Lambert's continued fraction, for x >= 0; good to 1e-4.
KERNEL_FN Real tanh_of(Real x)
{
    x = fmin(x, splat(real(4.97)));
    const Real s = x * x;
    return x * (135135 + s * (17325 + s * (378 + s))) /
           (135135 + s * (62370 + s * (3150 + 28 * s)));
}

KERNEL_FN Real blended(Real blend, double inner, double outer)
{
    return real(outer) + blend * real(inner - outer);
}

// Sets the row's eddy viscosity, and `shear`. `strain` and `spin` are squared, and `alignment` is
// grad k . grad omega.
KERNEL_FN void close_model(const Fields &fields, Real strain, Real spin, Real alignment, Real y,
                           Real *row, Real (&shear)[SHEAR_SIZE])
{
    const Real k = row[AT_K], rate = row[AT_DISSIPATION];
    Real eddy = {};
    shear[STRAINING] = fields.production == KATO_LAUNDER ? sqrt(strain) * sqrt(spin) : strain;
    shear[BLEND] = shear[CROSS_DIFFUSION] = Real{};
    if (fields.model == K_EPSILON) eddy = real(C_MU) * k * k / rate;
    if (fields.model == K_OMEGA_SST) {
        const Real per_rate = 1 / rate, per_y = 1 / y;
        const Real cross = 2 * OUTER_SIGMA * alignment * per_rate;
        const Real turbulent = sqrt(k) * per_rate * per_y * real(1 / C_MU);
        const Real viscous = 500 * fields.viscosity * per_y * per_y * per_rate;
        const Real wake = 4 * OUTER_SIGMA * k * per_y * per_y / fmax(cross, splat(real(1e-10)));
        const Real inner = fmin(fmin(fmax(turbulent, viscous), wake), splat(10));
        const Real layer = tanh_of(square(fmin(fmax(2 * turbulent, viscous), splat(10))));
        shear[BLEND] = tanh_of(square(square(inner)));
        shear[CROSS_DIFFUSION] = (1 - shear[BLEND]) * cross;
        eddy = A1 * k / fmax(A1 * rate, sqrt(strain) * layer);
    }
    row[AT_EDDY_VISCOSITY] = fmin(eddy, splat(1));
}

// The shares of the eddy viscosity that spread k and the dissipation.
KERNEL_FN void diffusivities(const Fields &fields, Real blend, Real (&sigma)[2])
{
    const bool sst = fields.model == K_OMEGA_SST;
    sigma[0] = sst ? blended(blend, 0.85, 1) : splat(1);
    sigma[1] = sst ? blended(blend, 0.5, OUTER_SIGMA) : splat(real(1 / 1.3));
}

// For k and the dissipation, per volume: the net source, and the rate at which its sinks grow.
struct Sources {
    Real net[2], stiffness[2];
};

KERNEL_FN Sources sources_of(const Fields &fields, Real k, Real rate, Real production,
                             const Real (&shear)[SHEAR_SIZE], Real eddy)
{
    if (fields.model == K_EPSILON) {
        const Real frequency = rate / k;
        return {{production - rate, frequency * (C1 * production - C2 * rate)},
                {2 * frequency, 2 * C2 * frequency}};
    }
    const Real sink = real(C_MU) * rate, made = fmin(production, 10 * sink * k);
    const Real beta = blended(shear[BLEND], INNER_BETA, 0.0828), cross = shear[CROSS_DIFFUSION];
    return {{made - sink * k, blended(shear[BLEND], 5.0 / 9, 0.44) * made / (eddy + TINY) -
                                  beta * rate * rate + cross},
            {sink, 2 * beta * rate + fabs(cross) / rate}};
}

// At the height y of a cell's centre, where the speed along the wall is U.
struct WallLaw {
    Real friction;  // tau / U
    Real steepness; // d ln U / d ln y
    Real production, dissipation;
};

// The stress is tau = u* U / u+. The velocity scale u* is C_mu^(1/4) k^(1/2), which does not vanish
// at separation, but at least the log law's u_tau: in a boundary layer thinner than the cell, k
// would never grow. SST is valid down to the wall, so its law blends the sublayer with the
// logarithm. k-epsilon is not, so its wall is put at the sublayer's edge if the cell lies lower
// (Grotjans and Menter 1998).
KERNEL_FN WallLaw wall_law(const Fields &fields, Real y, Real speed, Real k)
{
    const real nu = fields.viscosity;
    if (fields.model == LAMINAR) return {nu / y, splat(1), Real{}, splat(1)};
    const bool sst = fields.model == K_OMEGA_SST;
    const Real mixing = sqrt(ROOT_C_MU * k);
    // u_tau is one step from the y+ of the 1/7 power law.
    const Real reynolds = fmax(speed * y / nu, splat(SUBLAYER_EDGE * SUBLAYER_EDGE));
    const Real rough_y_plus = real(0.16) * reynolds / sqrt(sqrt(sqrt(reynolds)));
    const Real scale = fmax(mixing, KARMAN * speed / log(LOG_LAW_E * rough_y_plus));
    const Real height = sst ? y : fmax(y, SUBLAYER_EDGE * nu / scale), y_plus = scale * height / nu;
    const Real logarithm = log(LOG_LAW_E * fmax(y_plus, splat(1)));
    const Real viscous = sst ? 1 / (1 + square(square(KARMAN * y_plus / logarithm))) : Real{};
    const Real per_log = KARMAN / logarithm, gradient = scale / (KARMAN * height);
    const Real friction = sst ? sqrt(sqrt(square(square(nu / y)) + square(square(scale * per_log))))
                              : scale * per_log;
    return {friction, viscous + (1 - viscous) / logarithm,
            (1 - viscous) * friction * speed * gradient,
            sst ? sqrt(square(6 * nu / (INNER_BETA * y * y)) + square(gradient / ROOT_C_MU))
                : mixing * mixing * mixing / (KARMAN * height)};
}

} // namespace BUILD::simple
