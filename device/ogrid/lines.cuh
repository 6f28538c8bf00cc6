// A LineGrid on the device, and what a face needs to know of the flow through it.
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
    real gust[MOST_GUST_MODES];
};

struct Lines {
    int count, depth;
    const int *beside, *children, *parent;
    const real *faces[4], *cells;
    const Motion *motion;
    real viscosity, per_step;
    real least_beta = 4, beta_reach = real(0.4);    // see Side
    bool is_smagorinsky = false, has_model = false; // the latter of SST
    const int *across = nullptr;
    const real *gust = nullptr; // tiles, on the finest grid

    int items() const { return count * depth; }
    KERNEL_FN int layer_of(unsigned i) const { return int(i / SLICE % depth); }
    KERNEL_FN int line_of(unsigned i) const { return int(i / SLICE / depth * SLICE + i % SLICE); }

    // Padding ends a colour, so this holds for all lanes if it does for the first. The line's first
    // cell is asked, since that stays in the cache.
    KERNEL_FN bool is_padding(unsigned i) const
    {
        return cells[tile_index(i - layer_of(i) * SLICE, CELL_TILE)] == 0;
    }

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

    // 1 where a line starts on a wall, and 0 where it starts on a branch cut.
    KERNEL_FN Real is_wall(int line) const
    {
        return across ? equals(across + line, line) : splat(1);
    }

    // The row of the cell in layer j of the line beyond the cut; on a wall, of the line itself.
    KERNEL_FN void gather_across(const real *rows, int line, int j, Row &row) const
    {
        gather_near(rows + size_t(j) * SLICE * 4, across + count + line, row);
    }

    // The row of the cell beside item i, in layer j of its line; at a boundary, its own.
    KERNEL_FN void neighbour(const real *rows, int i, int line, int j, int side, Row &row) const
    {
        if (side < SOUTH)
            gather(rows, line, j, 2 * side - 1, row);
        else if (side == SOUTH && j == 0 && across)
            gather_across(rows, line, 0, row);
        else
            load_row(rows, along(i, j, side == SOUTH ? -1 : 1), row);
    }

    KERNEL_FN Real face_value(int side, int i, int which) const
    {
        return load(faces[side] + tile_index(i, FACE_TILE) + which * SLICE);
    }

    KERNEL_FN Real gust_value(int i, int which) const
    {
        return load(gust + tile_index(i, GUST_TILE) + which * SLICE);
    }

    // Component d of the unit vector across the wind.
    KERNEL_FN real upwards(int d) const { return d ? motion->wind[0] : -motion->wind[1]; }
};

// To a velocity that leaves out the gust, a gust is a motion of the grid the other way.
struct Cell {
    Real tile[CELL_TILE], grid_velocity[2];

    KERNEL_FN Cell(const Lines &lines, int i)
    {
        load_tile(lines.cells, i, tile);
        EACH(d, 2) {
            grid_velocity[d] =
                lines.motion->velocity[d] + lines.motion->spin * (d ? tile[CELL_X] : -tile[CELL_Y]);
            if (lines.gust) grid_velocity[d] -= lines.upwards(d) * lines.gust_value(i, GUST_SPEED);
        }
    }

    // Sets the flow's velocity past the grid, and returns its size.
    KERNEL_FN Real slip(const Real *velocity, Real *past) const
    {
        EACH(d, 2) past[d] = velocity[d] - grid_velocity[d];
        return sqrt(dot<2>(past, past));
    }
};

struct Side {
    Real tile[FACE_TILE], normal[2];
    Real grid_flux; // these add up to zero round a cell: the geometric conservation law
    Real beta;      // the pseudocompressibility parameter

    KERNEL_FN Side(const Lines &lines, int side, int i)
    {
        load_tile(lines.faces[side], i, tile);
        const Real per_length = rough_inverse_root(dot<2>(tile, tile) + TINY);
        EACH(d, 2) normal[d] = tile[d] * per_length;
        grid_flux = lines.motion->velocity[0] * tile[FACE_X] +
                    lines.motion->velocity[1] * tile[FACE_Y] +
                    lines.motion->spin * tile[FACE_SWEEP];
        if (lines.gust) grid_flux -= lines.gust_value(i, side);
        // Pseudo-waves cross about half a cell or more in a time step. Were they slower, the
        // iteration would be too; were they much faster, they would smear the flow.
        beta = lines.least_beta + square(lines.beta_reach * tile[FACE_DISTANCE] * lines.per_step);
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
// relative to it, the waves run at w and w / 2 +- c, where c^2 = w^2 / 4 + beta.
struct Upwinding {
    Real shear, normal, cross, pressure;

    KERNEL_FN Upwinding(const Side &side, Real relative_flux)
    {
        const Real half = side.tile[FACE_SIZE] / 2,
                   speed = relative_flux * rough_inverse_root(square(side.tile[FACE_SIZE]) + TINY);
        pressure = half * rough_inverse_root(square(speed) / 4 + side.beta);
        shear = fabs(relative_flux) / 2;
        normal = pressure * (square(speed) / 2 + side.beta) - shear;
        cross = pressure * speed / 2;
    }
};

} // namespace BUILD::ogrid
