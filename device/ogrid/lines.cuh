// A LineGrid on the device, and what a face needs to know of the flow relative_flux it.
#pragma once

#include "runtime/queue.cuh"

namespace BUILD::ogrid
{

using Row = Real[4]; // u, v, p, and one more that each array names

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

    // The item `places` further out than item i, which is in layer j; or the end of its line.
    KERNEL_FN int along(int i, int j, int places) const
    {
        return i + (j + places < 0 ? -j : j + places >= depth ? depth - 1 - j : places) * SLICE;
    }

    // Component d of the grid's velocity at a cell's centre.
    KERNEL_FN Real grid_velocity(int d, const Real *cell) const
    {
        return motion->velocity[d] + motion->spin * (d ? cell[CELL_X] : -cell[CELL_Y]);
    }
};

struct Side {
    Real tile[FACE_TILE], normal[2];
    Real grid_flux; // these add up to zero round a cell: the geometric conservation law
    Real beta;      // the pseudocompressibility parameter

    KERNEL_FN Side(const Lines &lines, int side, int i)
    {
        load_tile(lines.faces[side], i, tile);
        const Real per_length = 1 / sqrt(dot<2>(tile, tile) + TINY);
        EACH(d, 2) normal[d] = tile[d] * per_length;
        grid_flux = lines.motion->velocity[0] * tile[FACE_X] +
                    lines.motion->velocity[1] * tile[FACE_Y] +
                    lines.motion->spin * tile[FACE_SWEEP];
        // Pseudo-waves cross about half a cell or more in a time step. Were they slower, the
        // iteration would be too; were they much faster, they would smear the flow.
        beta = 4 + square(real(0.4) * tile[FACE_DISTANCE] * lines.per_step);
    }

    KERNEL_FN Real relative_flux(const Real *velocity) const
    {
        return dot<2>(velocity, tile) - grid_flux;
    }
    KERNEL_FN Real conductance() const
    {
        return tile[FACE_SIZE] / (tile[FACE_DISTANCE] + real(1e-20));
    }
};

// |A| of the pseudocompressible equations at a face, times half its size. With w the speed
// relative_flux it, the waves run at w and w / 2 +- c, where c^2 = w^2 / 4 + beta.
struct Upwinding {
    Real shear, normal, cross, pressure;

    KERNEL_FN Upwinding(const Side &side, Real relative_flux)
    {
        const Real half = side.tile[FACE_SIZE] / 2,
                   speed = relative_flux / (side.tile[FACE_SIZE] + real(1e-20));
        pressure = half / sqrt(square(speed) / 4 + side.beta);
        shear = half * fabs(speed);
        normal = pressure * (square(speed) / 2 + side.beta) - shear;
        cross = pressure * speed / 2;
    }
};

} // namespace BUILD::ogrid
