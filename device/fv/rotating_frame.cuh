// A body that rolls, pitches or yaws at a steady rate, seen from its own axes. The unknown u is
// still the velocity that is U far away, and the grid moves through it at w = Omega x r:
//
//   div (rho (u - w)) = 0,      div (rho (u - w) u + p I) = -rho Omega x (u - U),
//
// with h + |u - w|^2 / 2 - |U - w|^2 / 2 for the total enthalpy. A uniform stream solves these
// whatever Omega each cell has, so that may fade to nothing far from the body.
#pragma once

#include "physics/gas.cuh"

namespace BUILD
{

struct Rotation {
    const real *rows; // by cell, as compressible/problem.h has them; null without a rotation
    real stream[3];
};

inline Rotation rotation_of(const real *rows, const double *stream)
{
    return {rows, {real(stream[0]), real(stream[1]), real(stream[2])}};
}

template <int DIM> struct CellFrame {
    Real row[ROTATION_SIZE];

    // At the point `offset` from the cell's centre.
    KERNEL_FN void grid_velocity(const Real *offset, Real *w) const
    {
        Real r[3] = {};
        EACH(d, DIM) r[d] = offset[d];
        EACH(d, DIM) w[d] = row[GRID_VELOCITY + d] + turned(r, d);
    }

    KERNEL_FN void grid_velocity(const real *offsets, int at, Real *w) const
    {
        Real offset[DIM];
        load_tile(offsets, at, offset);
        grid_velocity(offset, w);
    }

    KERNEL_FN void add_coriolis(const Rotation &rotation, Real rho, const Real *u,
                                Real *residual) const
    {
        Real v[3] = {};
        EACH(d, DIM) v[d] = u[d] - rotation.stream[d];
        EACH(d, DIM) residual[d] -= rho * row[ROTATING_VOLUME] * turned(v, d);
    }

    // A component of Omega x v.
    KERNEL_FN Real turned(const Real *v, int d) const
    {
        return row[(d + 1) % 3] * v[(d + 2) % 3] - row[(d + 2) % 3] * v[(d + 1) % 3];
    }
};

// |U - w|^2 / 2 - |U|^2 / 2
template <int DIM> KERNEL_FN Real frame_energy(const Rotation &rotation, const Real *w)
{
    Real sum = {};
    EACH(d, DIM) sum += w[d] * (real(0.5) * w[d] - rotation.stream[d]);
    return sum;
}

} // namespace BUILD
