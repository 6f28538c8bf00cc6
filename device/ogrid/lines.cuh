// A LineGrid on the device, and what a face needs to know of the flow through it.
#pragma once

#include "ogrid/problem.h"
#include "runtime/queue.cuh"

namespace BUILD
{

using Row = Real[4]; // u, v, p, and a spare

// What the host changes between steps.
struct Motion {
    real wind[2], velocity[2], spin;
    real inertia;    // d(du/dt) / du
    real relaxation; // the share of each change that is applied
};

struct Lines {
    int count, depth;
    const int *beside, *children, *parent;
    const real *faces[4], *cells;
    const Motion *motion;
    real viscosity, per_step;

    int items() const { return count * depth; }
    KERNEL_FN int layer_of(unsigned i) const { return int(i / SLICE % depth); }
    KERNEL_FN int line_of(unsigned i) const { return int(i / SLICE / depth * SLICE + i % SLICE); }

    // Padding ends a colour, so this holds for all lanes if it does for the first.
    KERNEL_FN bool is_padding(unsigned i) const { return cells[tile_index(i, CELL_TILE)] == 0; }

    // The row of the cell in layer j of the line `places` further on.
    KERNEL_FN void gather(const real *rows, int line, int j, int places, Row &row) const
    {
        gather_near(rows + size_t(j) * SLICE * 4, beside + (REACH + places) * count + line, row);
    }

    // Of the grid at a point.
    KERNEL_FN Real grid_velocity(int d, Real x, Real y) const
    {
        return motion->velocity[d] + motion->spin * (d ? x : -y);
    }
};

struct Side {
    Real tile[FACE_TILE], normal[2];
    Real grid_flux; // these add up to zero round a cell: the geometric conservation law
    Real beta;

    KERNEL_FN Side(const Lines &lines, int side, int i)
    {
        load_tile(lines.faces[side], i, tile);
        const Real per_length = 1 / sqrt(dot<2>(tile, tile) + real(1e-30));
        EACH(d, 2) normal[d] = tile[d] * per_length;
        grid_flux = lines.motion->velocity[0] * tile[FACE_X] +
                    lines.motion->velocity[1] * tile[FACE_Y] +
                    lines.motion->spin * tile[FACE_SWEEP];
        // Pseudo-waves cross about half a cell or more in a time step. Were they slower, the
        // iteration would be too; were they much faster, they would smear the flow.
        beta = 4 + square(real(0.4) * tile[FACE_GAP] * lines.per_step);
    }

    KERNEL_FN Real through(const Real *velocity) const
    {
        return dot<2>(velocity, tile) - grid_flux;
    }
    KERNEL_FN Real conductance() const { return tile[FACE_SIZE] / (tile[FACE_GAP] + real(1e-20)); }
};

// |A| of the pseudocompressible equations at a face, times half its size. With w the speed through
// it, the waves run at w and w / 2 +- c, where c^2 = w^2 / 4 + beta.
struct Upwinding {
    Real shear, normal, cross, pressure;

    KERNEL_FN Upwinding(const Side &side, Real through)
    {
        const Real half = side.tile[FACE_SIZE] / 2,
                   speed = through / (side.tile[FACE_SIZE] + real(1e-20));
        pressure = half / sqrt(square(speed) / 4 + side.beta);
        shear = half * fabs(speed);
        normal = pressure * (square(speed) / 2 + side.beta) - shear;
        cross = pressure * speed / 2;
    }
};

} // namespace BUILD
