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
    KERNEL_FN void inviscid_flux(const Real *left, const Real *right, const Real *n, Real datum,
                                 Real *flux) const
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
        const Real du_n = dot<DIM>(du, n), d_rho = rho_right - rho_left, speed = fabs(waves.u_n);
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

    // How the first-order flux through a face changes with (u, p) on either side, at constant H,
    // with the waves frozen at the mean of two rows. `conductance` is |S| / distance.
    struct Jacobian {
        Real u[DIM];
        const Real *n;
        RoeWaves<DIM, true> waves;
        Real half, rho, upwinding, diffusion, expansion, openness;

        KERNEL_FN static const Real *mean_velocity(const Real *a, const Real *b, Real *mean)
        {
            EACH(d, DIM) mean[d] = real(0.5) * (a[d] + b[d]);
            return mean;
        }

        // `damping` adds that share of U_r to every wave's speed. It and the time step leave out
        // the broad faces of thin cells, where they would outweigh the viscosity.
        KERNEL_FN Jacobian(const NavierStokes &of, const Real *own, const Real *other,
                           const Face<DIM> &face, Real conductance, real damping)
            : n(face.normal),
              waves(mean_velocity(own, other, u),
                    fmax(real(0.5) * (own[FROZEN_SOUND_SQUARED] + other[FROZEN_SOUND_SQUARED]),
                         splat(MIN_SOUND_SQUARED)),
                    n, of.floor_squared),
              half(real(0.5) * face.size),
              rho(real(0.5) * (own[FROZEN_DENSITY] + other[FROZEN_DENSITY]))
        {
            const Real breadth = square(conductance) + TINY; // over the distance, it is its root
            openness =
                fmin(2 * rough_inverse_root(DIM == 2 ? breadth : breadth / (face.size + TINY)),
                     splat(1));
            upwinding = fabs(waves.u_n) + damping * openness * waves.reference;
            diffusion = real(0.5) * conductance * (own[FROZEN_VISCOSITY] + other[FROZEN_VISCOSITY]);
            expansion = (GAMMA - 1) * rho;
        }

        KERNEL_FN Real density_change(const Real *change) const
        {
            return (GAMMA * change[DIM] + expansion * dot<DIM>(u, change)) *
                   waves.per_sound_squared;
        }

        // SIDE is 1 for a change in the cell that the normal leaves, and -1 for one in the other.
        template <int SIDE> KERNEL_FN void add_product(const Real *change, Real *flux) const
        {
            const Real normal = dot<DIM>(change, n), dp = change[DIM];
            const Real convective = half * (waves.u_n + real(SIDE) * upwinding),
                       acoustic = half * (1 + real(SIDE) * waves.mach);
            const Real mass = convective * density_change(change) + acoustic * rho * normal +
                              real(SIDE) * half * waves.per_pressure * dp;
            const Real force =
                acoustic * dp +
                real(SIDE) * (half * rho * waves.per_normal + real(1.0 / 3) * diffusion) * normal;
            const Real shear = convective * rho + real(SIDE) * diffusion;
            EACH(d, DIM) flux[d] += mass * u[d] + shear * change[d] + force * n[d];
            flux[DIM] += mass;
        }

        // The face's share of V / dt, at a CFL number of 1.
        KERNEL_FN Real inertia() const { return half * openness * waves.fastest; }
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
