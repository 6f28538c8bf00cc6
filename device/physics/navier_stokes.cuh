// The steady Reynolds-averaged Navier-Stokes equations of a perfect gas:
//
//   div (rho u) = 0,      div (rho u u + p I - tau) = 0,      div (rho u H - tau u - k grad T) = 0,
//
//   tau = (mu + mu_t) (grad u + grad u^T - 2/3 div u I),      k = c_p (mu / Pr + mu_t / Pr_t).
//
// The unknowns are u, p - p_inf, h = (gamma - 1) (H - H_inf), and the turbulence model's. Those
// differences keep their digits at low speed. The free stream has rho = c = 1, so T / T_inf = c^2.
#pragma once

#include "physics/gas.cuh"
#include "physics/roe.cuh"

namespace BUILD
{

template <int DIM> struct NavierStokes {
    static constexpr int PRESSURE = DIM, ENTHALPY = DIM + 1;

    real stagnation;    // c0^2 of the free stream
    real floor_squared; // of the preconditioner's reference speed
    real viscosity;     // of the free stream
    real sutherland;    // Sutherland's temperature over the free stream's
    bool has_qcr;

    KERNEL_FN Real sound_squared(const Real *state) const
    {
        return fmax(stagnation + state[ENTHALPY] - (GAMMA - 1) / 2 * dot<DIM>(state, state),
                    splat(MIN_SOUND_SQUARED));
    }

    KERNEL_FN static Real pressure(const Real *state)
    {
        return fmax(FREE_PRESSURE + state[PRESSURE], splat(MIN_PRESSURE));
    }

    KERNEL_FN Real density(const Real *state) const
    {
        return GAMMA * pressure(state) / sound_squared(state);
    }

    KERNEL_FN Real molecular_viscosity(const Real *state) const
    {
        const Real temperature = sound_squared(state);
        return viscosity * (1 + sutherland) * temperature * sqrt(temperature) /
               (temperature + sutherland);
    }

    KERNEL_FN static Real conductivity(Real mu, Real eddy)
    {
        return mu * real(1 / PRANDTL) + eddy * real(1 / TURBULENT_PRANDTL);
    }

    // Per area: momentum, and then mass, as roe.cuh has them. The pressure counts from `datum`.
    // Beside a strong shock, `shock` speeds of sound damp the shear waves, against the carbuncle.
    KERNEL_FN void inviscid_flux(const Real *left, const Real *right, const Real *n, Real datum,
                                 Real *flux, Real shock = Real{}) const
    {
        const real half = real(0.5);
        const Real c_left = sound_squared(left), c_right = sound_squared(right);
        const Real per_both = GAMMA / (c_left * c_right);
        const Real rho_left = pressure(left) * c_right * per_both,
                   rho_right = pressure(right) * c_left * per_both;
        const Real rho = half * (rho_left + rho_right), dp = right[PRESSURE] - left[PRESSURE];
        Real u[DIM], du[DIM];
        EACH(d, DIM) u[d] = half * (left[d] + right[d]), du[d] = right[d] - left[d];
        const RoeWaves<DIM, false> waves(u, half * (c_left + c_right), n, floor_squared);
        const Real du_n = dot<DIM>(du, n), d_rho = rho_right - rho_left,
                   speed = fabs(waves.u_n) + shock * waves.reference;
        flux[DIM] = rho * waves.u_n + real(0.25) * d_rho * du_n -
                    half * (speed * d_rho + waves.mach * rho * du_n + waves.per_pressure * dp);
        const Real force = (left[PRESSURE] - datum) +
                           half * (dp - waves.mach * dp - waves.per_normal * rho * du_n);
        const Real shear = real(0.25) * (rho * du_n + waves.u_n * d_rho) - half * rho * speed;
        EACH(d, DIM) flux[d] = flux[DIM] * u[d] + force * n[d] + shear * du[d];
    }

    // tau n, where g[i][j] = du_i / dx_j. The quadratic constitutive relation (Spalart 2000) takes
    // 0.3 (O tau_t - tau_t O) from the turbulent stress, with O = (g - g^T) / |g|.
    KERNEL_FN void traction(const Real (&g)[DIM][DIM], Real mu, Real eddy, const Real *n,
                            Real *force) const
    {
        Real strain[DIM][DIM], divergence = {}, strain_n[DIM];
        EACH(d, DIM) divergence += g[d][d];
        EACH(i, DIM) {
            EACH(j, DIM) strain[i][j] = g[i][j] + g[j][i];
            strain[i][i] -= real(2.0 / 3) * divergence;
            strain_n[i] = dot<DIM>(strain[i], n);
            force[i] = (mu + eddy) * strain_n[i];
        }
        if (!has_qcr) return;
        Real rotation[DIM][DIM], rotation_n[DIM], size = splat(TINY);
        EACH(i, DIM) {
            EACH(j, DIM) rotation[i][j] = g[i][j] - g[j][i];
            rotation_n[i] = dot<DIM>(rotation[i], n);
            size += dot<DIM>(g[i], g[i]);
        }
        const Real factor = real(0.3) * eddy * inverse_root(size);
        EACH(i, DIM)
            force[i] -=
                factor * (dot<DIM>(rotation[i], strain_n) - dot<DIM>(strain[i], rotation_n));
    }

    // The row that Jacobians are evaluated from: u, and then these.
    enum { FROZEN_DENSITY = DIM, FROZEN_SOUND_SQUARED, FROZEN_VISCOSITY, FROZEN_SIZE };

    // How the first-order flux through a face S changes with (u, p) on one side, at constant H:
    //
    //   dm = a c^2 d rho + f rho du . S + e dp,      d momentum = dm u + s du + (f dp + g du . S)
    //   S.
    enum { PER_DENSITY, PER_ACOUSTIC, PER_PRESSURE, PER_NORMAL, PER_SHEAR, FACTORS }; // a f e g s

    // `own` and `other` are the frozen rows of the face's cells, as far as the density.
    KERNEL_FN static void add_product(const Real *factors, const Real *area, const Real *own,
                                      const Real *other, const Real *change, Real *flux)
    {
        Real u[DIM];
        EACH(d, DIM) u[d] = real(0.5) * (own[d] + other[d]);
        const Real rho = real(0.5) * (own[FROZEN_DENSITY] + other[FROZEN_DENSITY]);
        const Real normal = dot<DIM>(change, area), dp = change[DIM];
        const Real mass =
            factors[PER_DENSITY] * (GAMMA * dp + (GAMMA - 1) * rho * dot<DIM>(u, change)) +
            factors[PER_ACOUSTIC] * rho * normal + factors[PER_PRESSURE] * dp;
        const Real force = factors[PER_ACOUSTIC] * dp + factors[PER_NORMAL] * normal;
        EACH(d, DIM) flux[d] += mass * u[d] + factors[PER_SHEAR] * change[d] + force * area[d];
        flux[DIM] += mass;
    }

    // Those factors, with the waves frozen at the mean of two rows.
    struct Jacobian {
        Real leaving[FACTORS], entering[FACTORS]; // for the cell that S leaves, and for the other
        Real inertia; // the face's share of V / dt, at a CFL number of 1

        // `conductance` is |S| / distance. `damping` adds that share of U_r to every wave's speed.
        // It and the time step leave out the broad faces of thin cells, where they would outweigh
        // the viscosity.
        KERNEL_FN Jacobian(const NavierStokes &of, const Real *own, const Real *other,
                           const Real *area, Real conductance, real damping)
        {
            const Real size_squared = dot<DIM>(area, area),
                       per_size = rough_inverse_root(size_squared + TINY);
            const Real half = real(0.5) * size_squared * per_size;
            Real mean[FROZEN_SIZE], n[DIM];
            EACH(v, FROZEN_SIZE) mean[v] = real(0.5) * (own[v] + other[v]);
            EACH(d, DIM) n[d] = area[d] * per_size;
            const RoeWaves<DIM, true> waves(
                mean, fmax(mean[FROZEN_SOUND_SQUARED], splat(MIN_SOUND_SQUARED)), n,
                of.floor_squared);
            const Real breadth = square(conductance) + TINY; // over the distance, it is its root
            const Real openness =
                fmin(2 * rough_inverse_root(DIM == 2 ? breadth : breadth * per_size), splat(1));
            const Real upwinding = fabs(waves.u_n) + damping * openness * waves.reference;
            const Real rho = mean[FROZEN_DENSITY], diffusion = conductance * mean[FROZEN_VISCOSITY];
            EACH(k, 2) {
                Real *factors = k ? entering : leaving;
                const real side = k ? -1 : 1;
                const Real convective = half * (waves.u_n + side * upwinding);
                factors[PER_DENSITY] = convective * waves.per_sound_squared;
                factors[PER_ACOUSTIC] = real(0.5) * (1 + side * waves.mach);
                factors[PER_PRESSURE] = side * half * waves.per_pressure;
                factors[PER_NORMAL] = side *
                                      (half * rho * waves.per_normal + real(1.0 / 3) * diffusion) *
                                      per_size * per_size;
                factors[PER_SHEAR] = convective * rho + side * diffusion;
            }
            inertia = half * openness * waves.fastest;
        }
    };

    // The change in momentum and mass that the preconditioned time derivative sees.
    KERNEL_FN void add_conserved(const Real *frozen, const Real *change, Real factor,
                                 Real *sum) const
    {
        const Real c = fmax(frozen[FROZEN_SOUND_SQUARED], splat(MIN_SOUND_SQUARED));
        const Real rho = frozen[FROZEN_DENSITY];
        const Real reference = fmin(fmax(dot<DIM>(frozen, frozen), splat(floor_squared)), c);
        const Real mass = (GAMMA - 1) * (change[DIM] + rho * dot<DIM>(frozen, change)) / c +
                          change[DIM] / reference;
        EACH(d, DIM) sum[d] += factor * (rho * change[d] + mass * frozen[d]);
        sum[DIM] += factor * mass;
    }
};

} // namespace BUILD
