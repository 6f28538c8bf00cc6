// The implicit step in pseudo-time, which is infinitely long. Its Jacobian is that of the
// first-order upwind flux, with the carrying velocity frozen.
#pragma once

#include "ogrid/line_system.cuh"
#include "ogrid/residual.cuh"

namespace BUILD::ogrid
{

// A symmetric block on (u, v, p): its entries uu, uv, vv, up, vp, pp.
struct Block {
    static constexpr int SIZE = 3, ENTRIES = 6;
    Real at[ENTRIES];

    KERNEL_FN Real entry(int row, int column) const
    {
        return at[row == 2 || column == 2 ? 1 + row + column : row + column];
    }

    // diagonal I + normal n n on the velocity; coupling between it and the pressure.
    KERNEL_FN void add(const Real *n, Real diagonal, Real normal, Real coupling_x, Real coupling_y,
                       Real pressure)
    {
        at[0] += diagonal + normal * n[0] * n[0], at[1] += normal * n[0] * n[1],
            at[2] += diagonal + normal * n[1] * n[1];
        at[3] += coupling_x, at[4] += coupling_y, at[5] += pressure;
    }
};

// A closed cell's areas add up to zero, so each face may leave out A times the cell's own change.
struct FaceTerms {
    Block own = {}, other = {}; // in the change of the cell, and in that of its neighbour
    Real asymmetric[4] = {};    // a boundary's, in the cell's column of p and then in its row

    // The fourth number of a state is nu_t, or with Smagorinsky's model a bound on the strain rate.
    KERNEL_FN static Real diffusion(const Lines &lines, const Side &side, Real fourth)
    {
        const Real eddy = lines.is_smagorinsky ? side.tile[FACE_MIXING] * fourth : fourth;
        return (lines.viscosity + eddy) * side.conductance();
    }

    KERNEL_FN void add_wall(const Side &side, const Row &state, Real diffusion, Real share)
    {
        own.add(side.normal, share * (diffusion + fmax(-side.relative_flux(state), Real{})),
                share * side.tile[FACE_SIZE] * sqrt(side.beta), Real{}, Real{}, Real{});
        EACH(d, 2) asymmetric[2 + d] -= share * side.tile[d];
    }

    KERNEL_FN void add_far_field(const Side &side, const Row &state, Real outlet)
    {
        const Real sound = sqrt(side.beta), size = side.tile[FACE_SIZE];
        own.add(side.normal, fmax(-side.relative_flux(state), Real{}), (1 - outlet) * size * sound,
                Real{}, Real{}, outlet * size / sound);
        EACH(d, 2)
            asymmetric[d] -= outlet * side.tile[d],
                asymmetric[2 + d] -= (1 - outlet) * side.tile[d];
        other = {};
    }

    KERNEL_FN void add_inner(const Side &side, const Row &state, Real diffusion, Real share)
    {
        const Real relative_flux = side.relative_flux(state), *n = side.normal;
        const Upwinding upwind(side, relative_flux);
        other = {};
        other.add(n, relative_flux / 2 - upwind.shear - diffusion, -upwind.normal,
                  side.tile[0] / 2 - upwind.cross * n[0], side.tile[1] / 2 - upwind.cross * n[1],
                  -upwind.pressure);
        EACH(k, Block::ENTRIES) own.at[k] -= other.at[k] *= share;
    }
};

inline void linearise_flow(Queue &queue, LineSystem system)
{
    const Lines lines = system.lines;
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        if (lines.is_padding(i)) return;
        const int line = lines.line_of(i), j = lines.layer_of(i);
        const Cell cell(lines, i);
        Row state, other;
        Real slip[2], diagonal[9];
        FaceTerms terms;
        load_row(system.states, i, state);
        const Real padding = cell.tile[CELL_VOLUME] > 0 ? Real{} : splat(1);
        terms.own.at[0] = terms.own.at[2] =
            cell.tile[CELL_VOLUME] * lines.motion->inertia + padding +
            2 * cell.tile[CELL_DRAG] * (cell.slip(state, slip) + real(0.05));
        terms.own.at[5] = padding;
        EACH(which, 4) {
            const Side side(lines, which, i);
            lines.neighbour(system.states, i, line, j, which, other);
            const Real diffusion = FaceTerms::diffusion(lines, side, (state[3] + other[3]) / 2);
            if (which == NORTH && j + 1 == lines.depth) {
                terms.add_far_field(side, state, is_outlet(lines, side));
            } else if (which == SOUTH && j == 0) {
                terms.add_wall(side, state, diffusion, lines.is_wall(line));
                terms.add_inner(side, state, diffusion, 1 - lines.is_wall(line));
            } else {
                EACH(d, 2) other[d] = (state[d] + other[d]) / 2;
                terms.add_inner(side, other, diffusion, splat(1));
            }
            store_tile(system.neighbours[which], i, terms.other.at);
        }
        EACH(k, 9) diagonal[k] = terms.own.entry(k / 3, k % 3);
        EACH(d, 2)
            diagonal[3 * d + 2] += terms.asymmetric[d], diagonal[6 + d] += terms.asymmetric[2 + d];
        store_tile(system.pivots, i, diagonal);
    });
    factorise<Block>(queue, system);
}

// The mean of the states of each coarse cell's children, or else the sum of their sources.
inline void restrict_rows(Queue &queue, LineSystem to, LineSystem from, bool mean)
{
    const Lines coarse = to.lines;
    const real *fine_rows = mean ? from.states : from.sources;
    queue.for_each(0, coarse.items(), [=] ON_DEVICE(int i) {
        if (coarse.is_padding(i)) return;
        const int line = coarse.line_of(i);
        const real *layer = fine_rows + size_t(coarse.layer_of(i)) * SLICE * 4;
        Row first, second;
        gather_near(layer, coarse.children + line, first);
        gather_near(layer, coarse.children + coarse.count + line, second);
        const int *count = coarse.children + 2 * coarse.count + line;
        const Real share = mean ? splat(real(0.5)) : (at_least(count, 1) + at_least(count, 2)) / 2;
        EACH(v, 4) first[v] = share * (first[v] + second[v]);
        store_row(mean ? to.states : to.sources, i, first);
    });
}

// Linear between the two nearest coarse lines. The first colour is left out, since it is solved
// before it is read.
inline void prolong_changes(Queue &queue, LineSystem fine, const real *coarse_changes,
                            int first_line)
{
    queue.for_each(first_line * fine.lines.depth, fine.lines.items(), [=] ON_DEVICE(int i) {
        if (fine.lines.is_padding(i)) return;
        const real *layer = coarse_changes + size_t(fine.lines.layer_of(i)) * SLICE * 4;
        const int *parent = fine.lines.parent + fine.lines.line_of(i);
        Row change, beside;
        gather_near(layer, parent, change);
        gather_near(layer, parent + fine.lines.count, beside);
        EACH(v, 3) change[v] = change[v] + (beside[v] - change[v]) / 4;
        store_row(fine.changes, i, change);
    });
}

} // namespace BUILD::ogrid
