// The steady Euler equations as an equation set: all that the compressible solver knows of them.
//
//   div (rho u u + p I) = 0,   div (rho u) = 0,   and constant total enthalpy (gas.cuh).
//
// A state is (u, p - p_inf), a residual is (momentum, mass), and a change is (rho du, d rho). With
// the flux Jacobian A = u_n I + B, where B is its acoustic part, the implicit operator takes
//
//   A+- = (A +- |A|) / 2,   |A| ~ (|u_n| + e c) I + M B + 1.2 (1 - |M|) B^2 / c,
//
// with M = u_n / c kept within +-1. That is exact in supersonic flow, and close at all three wave
// speeds otherwise. The spectral radius would damp shear and entropy waves c / |u_n| times too
// much.
#pragma once

#include "physics/slau.cuh"

namespace BUILD
{

template <int DIMENSIONS> struct Euler {
    static constexpr int DIM = DIMENSIONS, UNKNOWNS = DIM + 1, ROW = PADDED<UNKNOWNS>;
    static constexpr int MASS = DIM;               // the continuity equation's place in a residual
    static constexpr int JACOBIAN_VARIABLES = DIM; // the leading unknowns that A depends on

    Gas<DIM> gas;
    real smooth_variation[UNKNOWNS]; // below which limiters leave each unknown alone
    real total_pressure;             // the greatest, as a state holds it
    real stream_total_pressure;      // likewise, outside any slipstream
    real subsonic_gain;              // of that variation, far from sonic flow

    // Smooth is a tenth of the speed and of twice the dynamic pressure; less in supersonic flow,
    // where a small error in speed is a large one in temperature.
    explicit Euler(double mach, bool limits_evenly = false, double pressure_rise = 0)
        : gas{real(1 + (HEAT_RATIO - 1) / 2 * mach * mach)}
    {
        const double scale = std::min(mach, 1 / mach);
        std::fill_n(smooth_variation, DIM, real(0.1 * scale));
        smooth_variation[DIM] = real(0.1 * scale * scale);
        const double rise = std::log1p((HEAT_RATIO - 1) / 2 * mach * mach);
        stream_total_pressure = real(std::expm1(HEAT_RATIO / (HEAT_RATIO - 1) * rise) / HEAT_RATIO);
        total_pressure = stream_total_pressure + real(pressure_rise);
        subsonic_gain = mach < 1 && !limits_evenly ? 9 : 0;
    }

    // A factor on smooth_variation, from the greatest speed in a cell and its neighbours: a shock
    // needs sonic flow beside it, and without one a limiter only adds drag.
    KERNEL_FN Real smoothness(Real speed_squared) const
    {
        constexpr real SLOW = real(0.6 * 0.6), FAST = real(0.9 * 0.9);
        return 1 + subsonic_gain * clamp((FAST - speed_squared) * (1 / (FAST - SLOW)), 0, 1);
    }

    // residual -= F . S
    KERNEL_FN void subtract_flux(const Real *left, const Real *right, const Face<DIM> &face,
                                 Real *residual) const
    {
        const SlauFlux flux = slau(gas, left, right, face.normal);
        const Real mass = flux.mass * face.size, force = flux.pressure * face.size;
        EACH(d, DIM) residual[d] -= mass * (mass > 0 ? left[d] : right[d]) + force * face.normal[d];
        residual[MASS] -= mass;
    }

    // The same through a face that moves at w, where the total enthalpy is higher by `energy`.
    KERNEL_FN void subtract_moving_flux(const Real *left, const Real *right, const Face<DIM> &face,
                                        const Real *w, Real energy, Real *residual) const
    {
        Real from[UNKNOWNS], to[UNKNOWNS];
        EACH(d, DIM) from[d] = left[d] - w[d], to[d] = right[d] - w[d];
        from[DIM] = left[DIM], to[DIM] = right[DIM];
        const SlauFlux flux = slau(heated(energy), from, to, face.normal);
        const Real mass = flux.mass * face.size, force = flux.pressure * face.size;
        EACH(d, DIM) residual[d] -= mass * (mass > 0 ? left[d] : right[d]) + force * face.normal[d];
        residual[MASS] -= mass;
    }

    KERNEL_FN Gas<DIM, Real> heated(Real energy) const
    {
        return {gas.stagnation + (GAMMA - 1) * energy};
    }

    // Round the rim of a base, supersonic flow would drain and accelerate a cell without end. Under
    // these values the residual does less of either, and at half of them none.
    KERNEL_FN void hold_off_vacuum(const Real *state, Real *residual) const
    {
        constexpr real LOW_PRESSURE = real(0.04) * FREE_PRESSURE, LOW_SOUND_SQUARED = real(0.4);
        const Real thin = clamp(2 - gas.pressure(state) * (2 / LOW_PRESSURE), 0, 1);
        const Real cold = clamp(2 - gas.sound_squared(state) * (2 / LOW_SOUND_SQUARED), 0, 1);
        const Real speed_squared = dot<DIM>(state, state);
        const Real power = dot<DIM>(state, residual) - speed_squared * residual[MASS];
        const Real drain = thin * fmin(residual[MASS], Real{});
        const Real push = fmax(thin, cold) * fmax(power, Real{}) / (speed_squared + TINY);
        EACH(d, DIM) residual[d] -= (drain + push) * state[d];
        residual[MASS] -= drain;
    }

    // Without shocks the total pressure is uniform. In a junction the scheme loses so much of it
    // that the air would separate, with no steady state. So where the loss is over a share of the
    // dynamic pressure, a force along the flow makes up the excess. `surface` is the cell's.
    KERNEL_FN void restore_total_pressure(const Real *state, const real *stream, Real surface,
                                          Real *residual) const
    {
        constexpr real RATE = real(0.02),
                       FORWARD = real(0.3); // the second turns reversed air round
        Real along[DIM];
        real dynamic = 0;
        EACH(d, DIM)
            along[d] = state[d] + FORWARD * stream[d], dynamic += stream[d] * stream[d] / 2;
        const real most = real(0.1) + real(1.2) * dynamic * dynamic; // more than a shock loses
        const Real rise = isentropic_ratio(gas.stagnation / gas.sound_squared(state));
        const Real loss = stream_total_pressure - (state[DIM] * rise + FREE_PRESSURE * (rise - 1));
        const Real force = RATE * surface * clamp(loss - most * dynamic, 0, dynamic) *
                           inverse_root(dot<DIM>(along, along) + dynamic / 100);
        EACH(d, DIM) residual[d] += force * along[d];
    }

    // Characteristics: p + rho c u_n comes from inside, p - rho c u_n from outside, and entropy and
    // tangential velocity from upstream.
    KERNEL_FN void far_field(const Real *inside, const Real *outside, const Real *n,
                             Real *ghost) const
    {
        const Real v_in = dot<DIM>(inside, n), v_out = dot<DIM>(outside, n);
        const Real sound = sqrt(gas.sound_squared(outside));
        const Real impedance = gas.density(outside) * sound;
        const Real wave = real(0.5) * (inside[DIM] - outside[DIM] + impedance * (v_in - v_out));
        const Real v = v_out + wave / impedance;
        EACH(d, DIM)
            ghost[d] = v > 0 ? inside[d] + (v - v_in) * n[d] : outside[d] + (v - v_out) * n[d];
        const Real ratio = isentropic_ratio(gas.sound_squared(ghost) / gas.sound_squared(outside));
        ghost[DIM] = outside[DIM] + (v > 0 ? wave : (ratio - 1) * gas.pressure(outside));
        EACH(k, UNKNOWNS)
            ghost[k] = v_out > sound ? inside[k] : v_out < -sound ? outside[k] : ghost[k];
    }

    // Also a symmetry plane: the ghost is the reflection of the inner state. The loads get the
    // flux's pressure, but at most the free stream's total pressure, which the second law allows
    // and which a stagnation line a few cells wide overshoots. That limit in the flux itself would
    // stop the wall reflecting sound, and stall the iteration.
    KERNEL_FN void slip_wall(const Real *inside, const Real *n, Real *ghost, Real *on_wall) const
    {
        const Real u_n = dot<DIM>(inside, n);
        EACH(d, DIM) {
            on_wall[d] = inside[d] - u_n * n[d];
            ghost[d] = on_wall[d] - u_n * n[d];
        }
        ghost[DIM] = inside[DIM];
        on_wall[DIM] = fmin(slau(gas, inside, ghost, n).pressure, splat(total_pressure));
    }

    // The same for a wall that moves at w. The state on it is relative to that.
    KERNEL_FN void moving_wall(const Real *inside, const Real *n, const Real *w, Real energy,
                               Real *ghost, Real *on_wall) const
    {
        Real relative[UNKNOWNS];
        EACH(d, DIM) relative[d] = inside[d] - w[d];
        relative[DIM] = inside[DIM];
        slip_wall(relative, n, ghost, on_wall);
        const Real most = total_pressure + (1 + GAMMA * total_pressure) / gas.stagnation * energy;
        on_wall[DIM] = fmin(slau(heated(energy), relative, ghost, n).pressure, most);
        EACH(d, DIM) ghost[d] += w[d];
    }

    // The ghost has the image point's pressure and tangential velocity. The normal velocity falls
    // linearly to zero on the true wall, and has lost the share `wall.size` at the ghost.
    KERNEL_FN void immersed_wall(const Real *image, const Face<DIM> &wall, Real *ghost,
                                 Real *on_wall) const
    {
        const Real u_n = dot<DIM>(image, wall.normal);
        EACH(d, DIM) {
            ghost[d] = image[d] - wall.size * u_n * wall.normal[d];
            on_wall[d] = image[d] - u_n * wall.normal[d];
        }
        ghost[DIM] = on_wall[DIM] = image[DIM];
    }

    KERNEL_FN void wall_force(const Real *on_wall, const Real *area, Real *force) const
    {
        EACH(d, DIM) force[d] = on_wall[DIM] * area[d];
    }

    // The row that Jacobians are evaluated from: (u, 1 / c).
    KERNEL_FN void linearise(const Real *state, Real *frozen) const
    {
        EACH(d, DIM) frozen[d] = state[d];
        frozen[DIM] = 1 / sqrt(gas.sound_squared(state));
    }

    // A+ S or A- S of one cell at one face, for a SIGN of 1 or -1. `damping` is e.
    template <int SIGN> struct SplitJacobian {
        Gas<DIM> gas;
        const Real *u, *n;
        Real convective, acoustic, per_pressure, per_normal, cross, half_spectral_radius;

        KERNEL_FN SplitJacobian(const Euler &of, const Real *frozen, const Face<DIM> &face,
                                real damping)
            : gas(of.gas), u(frozen), n(face.normal)
        {
            const Real per_sound = frozen[DIM], sound = gas.sound_squared(u) * per_sound;
            const Real u_n = dot<DIM>(u, n), half = real(0.5) * face.size;
            const Real mach = clamp(u_n * per_sound, -1, 1);
            const Real subsonic = half * real(SIGN) * real(1.2) * (1 - fabs(mach));
            convective = half * (u_n + real(SIGN) * (fabs(u_n) + damping * sound));
            acoustic = half * (1 + real(SIGN) * mach);
            per_pressure = subsonic * per_sound;
            per_normal = subsonic * sound * (1 / GAMMA);
            cross = acoustic - (GAMMA - 1) / GAMMA * subsonic * mach;
            half_spectral_radius = half * (fabs(u_n) + sound);
        }

        KERNEL_FN void add_product(const Real *change, Real *flux) const
        {
            const Real dp = gas.pressure_change(u, change), normal = dot<DIM>(change, n);
            const Real mass = convective * change[DIM] + acoustic * normal + per_pressure * dp;
            const Real force = cross * dp + per_normal * normal;
            EACH(d, DIM) flux[d] += convective * change[d] + mass * u[d] + force * n[d];
            flux[MASS] += mass;
        }

        // The face's part of the diagonal block: the product, what a wall with this `reflection`
        // returns of it, and `inertia`, its share of V / dt, times the conserved variables' change.
        KERNEL_FN void add_diagonal(const Real *change, Real reflection, Real inertia,
                                    Real *flux) const
        {
            Real out[UNKNOWNS] = {};
            add_product(change, out);
            const Real force = 2 * dot<DIM>(out, n);
            EACH(d, DIM)
                flux[d] += out[d] + reflection * (force * n[d] - out[d]) +
                           inertia * (change[d] + change[DIM] * u[d]);
            flux[MASS] += (1 - reflection) * out[MASS] + inertia * change[DIM];
        }
    };

    // Applies a change, scaled down if it is too large for the linearisation to hold. Returns its
    // full size over the smooth variation.
    KERNEL_FN Real update(const Real *change, const Real *frozen, real relaxation,
                          Real *state) const
    {
        constexpr real MAX_STEP = real(0.25); // of the pressure, and of the speed of sound
        const Real volume = 1 / gas.density(state), dp = gas.pressure_change(state, change);
        const Real du = sqrt(dot<DIM>(change, change)) * volume;
        const Real step = fmax(fabs(dp) / gas.pressure(state), du * frozen[DIM]);
        const Real share = relaxation * MAX_STEP / fmax(step, splat(MAX_STEP));
        EACH(d, DIM) state[d] += share * volume * change[d];
        state[DIM] = fmax(state[DIM] + share * dp, splat(MIN_PRESSURE - FREE_PRESSURE));
        const real max_squared = (gas.stagnation - MIN_SOUND_SQUARED) * 2 / (GAMMA - 1);
        const Real clipping = sqrt(max_squared / fmax(dot<DIM>(state, state), splat(max_squared)));
        EACH(d, DIM) state[d] *= clipping;
        return du / smooth_variation[0];
    }
};

} // namespace BUILD
