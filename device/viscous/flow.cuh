// The fields of the viscous solver on the finest grid.
#pragma once

#include "fv/rotating_frame.cuh"
#include "physics/navier_stokes.cuh"
#include "physics/transport_models.cuh"

namespace BUILD::viscous
{

// What the host changes between iterations. It lives on the device, where a recorded graph sees it.
struct Controls {
    real cfl, damping, relaxation, recovery, fallback_above;
};

constexpr int STATE = VISCOUS_STATE_SIZE;

template <int DIMENSIONS, class Turbulence> struct Flow {
    using Model = Turbulence;
    static constexpr int DIM = DIMENSIONS, PRESSURE = DIM, ENTHALPY = DIM + 1, MODEL = DIM + 2;
    static constexpr int T = Model::EQUATIONS, SCALARS = 1 + T, VARIABLES = MODEL + T;

    // A row of `linear` has the variables, the gradient of each in turn, and then these. On a wall
    // the first two are tau_w / U and 1 / y.
    enum { VISCOSITY = VARIABLES * (DIM + 1), EDDY_VISCOSITY, PHI, DIFFUSIVITY };
    static constexpr int LINEAR_ROW = PADDED<DIFFUSIVITY + T>;

    Cells cells;
    NavierStokes<DIM> equations;
    Model model;
    Limiter limiter;
    real mach;
    bool is_laminar, has_transition;
    const Controls *controls;
    const real *measures, *forcing; // rows, by cell
    real *states, *linear;          // rows, by item
    real *limiting;                 // by cell: 1 - phi
    real *oscillation;              // by cell: how far it has fallen back to first order
    Rotation rotation;

    // The velocity of a boundary face: zero unless the frame rotates.
    KERNEL_FN void boundary_velocity(int ghost, Real *w) const
    {
        EACH(d, DIM) w[d] = Real{};
        if (!rotation.rows) return;
        CellFrame<DIM> frame;
        gather_row(rotation.rows, cells.owner + ghost, frame.row);
        frame.grid_velocity(cells.ghost_offset, ghost, w);
    }

    // Turns a state into the one that is seen from a point which moves at w.
    KERNEL_FN void make_relative(const Real *w, Real *state) const
    {
        EACH(d, DIM) state[d] -= w[d];
        state[ENTHALPY] += (GAMMA - 1) * frame_energy<DIM>(rotation, w);
    }

    KERNEL_FN static const Real *gradient(const Real *row, int v)
    {
        return row + VARIABLES + v * DIM;
    }

    KERNEL_FN ShearPoint shear_point(const Real *row, const Real *measured) const
    {
        Real strain = {}, spin = {};
        EACH(i, DIM) {
            strain += 2 * square(gradient(row, i)[i]);
            EACH(j, i) {
                strain += square(gradient(row, i)[j] + gradient(row, j)[i]);
                spin += square(gradient(row, i)[j] - gradient(row, j)[i]);
            }
        }
        return {row[VISCOSITY] / equations.density(row),
                measured[VOLUME_OF_CELL] > 0 ? measured[WALL_DISTANCE] : splat(1),
                strain,
                sqrt(spin),
                dot<DIM>(gradient(row, MODEL), gradient(row, VARIABLES - 1)),
                sqrt(fmax(mach * mach - 2 * row[PRESSURE] / (1 + row[PRESSURE] / 2),
                          splat(real(1e-4) * mach * mach)))};
    }
};

// How far a face of the far field is an outlet, where only the pressure is given.
KERNEL_FN Real outlet_share(Real normal_speed, real mach)
{
    return clamp(normal_speed * (4 / mach) - 1, 0, 1);
}

} // namespace BUILD::viscous
