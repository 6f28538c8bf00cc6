// What the kernels of the SIMPLE solver share.
#pragma once

#include "incompressible/problem.h"
#include "runtime/cells.cuh"

namespace BUILD::simple
{

constexpr real TINY = real(1e-30);

// What changes between readings, and so lives on the device, where a recorded graph finds it.
struct Controls {
    real relaxation;
    real damping;        // of swings: the pull towards the recent velocity, over the inertia
    real gain;           // a correction p' changes the velocity by -gain D grad p'
    real pressure_share; // of p' that joins the pressure
};

// A profile is a row, whose spare is D = V / a_P, and then the gradients of velocity and pressure.
template <int DIM> struct Profile {
    static constexpr int SIZE = ROW_SIZE + (DIM * (DIM + 1) + 3) / 4 * 4;
    static constexpr int AT_PRESSURE_SLOPE = ROW_SIZE + DIM * DIM;
    static constexpr int AT_MOBILITY = AT_SPARE;
    // A wall's ghost has no use for a velocity gradient, and keeps its wall law's results there.
    static constexpr int AT_WALL_PRODUCTION = ROW_SIZE, AT_WALL_DISSIPATION = ROW_SIZE + 1;
};

// A cell's equations, each divided by its diagonal: five residuals, and three inverse diagonals.
enum { OF_ENERGY = 3, OF_DISSIPATION, PER_MOMENTUM, PER_ENERGY, PER_DISSIPATION, EQUATIONS_SIZE };

// What the turbulence model takes from a cell's gradients.
enum { STRAINING, BLEND, CROSS_DIFFUSION, SHEAR_SIZE };

struct Fields {
    real viscosity;
    TurbulenceModel model;
    Production production;
    const Controls *controls;
    const real *volume, *wall_distance, *trust; // by cell
    const real *given;                          // rows by ghost
    real *profiles;                             // by item
    real *drafts; // rows by item: changes, and then the uncorrected state with p' as its spare
    real *equations, *shear; // tiles by cell
    real *recent;            // tiles by cell: the velocity, smoothed over some iterations
    real *loads;             // rows by ghost
    real *flux;              // by slot, outwards, as are these two:
    real *transport;         // the coefficient of the neighbour in the transport equations
    real *coupling;          // and in the pressure correction's
};

// A face between the centres of two cells, or of a cell and a ghost, which lies on the face.
template <int DIM> struct Link {
    Real area[DIM], to_face[DIM], from_neighbour[DIM], step[DIM];
    Real size, length; // of the area and of the step
    Real inner;        // 1 towards a cell, and 0 towards a ghost
    // The neighbour's weight on an inner face is a half wherever the face lies. Only then is the
    // pressure force the adjoint of the divergence; otherwise crooked cells act as pumps.
    Real weight;
    Real conductance; // S^2 / S . d, the over-relaxed form, which is stable on a skewed mesh

    KERNEL_FN Link(const Cells &cells, int slot, int shape)
    {
        load_tile(cells.area, shape, area);
        load_tile(cells.to_face, shape, to_face);
        load_tile(cells.from_neighbour, shape, from_neighbour);
        EACH(d, DIM) step[d] = to_face[d] - from_neighbour[d];
        size = sqrt(dot<DIM>(area, area));
        length = sqrt(dot<DIM>(step, step));
        inner = 1 - at_least(cells.neighbour + slot, cells.count);
        weight = 1 - inner / 2;
        const Real least = real(LEAST_COSINE) * size * length;
        conductance = size * size / (fmax(dot<DIM>(area, step), least) + TINY);
    }

    KERNEL_FN Real between(Real own, Real other) const { return own + weight * (other - own); }
};

} // namespace BUILD::simple
