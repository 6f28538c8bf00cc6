// The implicit step in pseudo-time, which is infinitely long. Its Jacobian is that of the
// first-order upwind flux, with the carrying velocity frozen. A line's block-tridiagonal equations
// are solved exactly, and the lines of one colour all at once.
#pragma once

#include "fv/line_solve.cuh"
#include "ogrid/residual.cuh"

namespace BUILD::ogrid
{

// A symmetric block on (u, v, p): its entries uu, uv, vv, up, vp, pp.
struct Block {
    static constexpr int SIZE = 3;
    Real at[6];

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

struct LineSystem {
    Lines lines;
    real *states, *sources, *changes; // rows
    real *neighbours[4];              // tiles: each side's block
    real *pivots; // tiles: the inverted diagonal blocks of the line's LU factors
};

// Returns the face's terms in the neighbour's change, and adds those in the cell's own to `own`. A
// closed cell's areas add up to zero, so each face may leave out A times the cell's own change.
KERNEL_FN Block linearise_face(const Lines &lines, int which, int i, int j, const Row &state,
                               Block &own, Real *asymmetric)
{
    const Side side(lines, which, i);
    const Real relative_flux = side.relative_flux(state), size = side.tile[FACE_SIZE],
               *n = side.normal;
    const Real diffusion =
        (lines.viscosity + side.tile[FACE_MIXING] * state[3]) * side.conductance();
    Block other = {};
    if (which == SOUTH && j == 0) {
        own.add(n, diffusion + fmax(-relative_flux, Real{}), size * sqrt(side.beta), Real{}, Real{},
                Real{});
        EACH(d, 2) asymmetric[2 + d] -= side.tile[d];
    } else if (which == NORTH && j + 1 == lines.depth) {
        const Real outlet = is_outlet(lines, side), sound = sqrt(side.beta);
        own.add(n, fmax(-relative_flux, Real{}), (1 - outlet) * size * sound, Real{}, Real{},
                outlet * size / sound);
        EACH(d, 2)
            asymmetric[d] -= outlet * side.tile[d],
                asymmetric[2 + d] -= (1 - outlet) * side.tile[d];
    } else {
        const Upwinding upwind(side, relative_flux);
        other.add(n, relative_flux / 2 - upwind.shear - diffusion, -upwind.normal,
                  side.tile[0] / 2 - upwind.cross * n[0], side.tile[1] / 2 - upwind.cross * n[1],
                  -upwind.pressure);
        EACH(k, 6) own.at[k] -= other.at[k];
    }
    return other;
}

// Each line's blocks, and their LU factors from the wall outwards.
inline void factorise(Queue &queue, LineSystem system)
{
    const Lines lines = system.lines;
    queue.for_each_line(0, lines.count, [=] ON_DEVICE(int line) {
        if (lines.is_padding(line_item(line, lines.depth))) return;
        Real pivot[9] = {};
        Block upper = {};
        for (int j = 0, i = line_item(line, lines.depth); j < lines.depth; ++j, i += SLICE) {
            Row state;
            Real cell[CELL_TILE], drag[2];
            Real asymmetric[4] = {}; // a boundary's terms in the column of p, then in its row
            load_row(system.states, i, state);
            load_tile(lines.cells, i, cell);
            EACH(d, 2) drag[d] = state[d] - lines.grid_velocity(d, cell);
            Block own = {}, others[4];
            const Real padding = cell[CELL_VOLUME] > 0 ? Real{} : splat(1);
            own.at[0] = own.at[2] = cell[CELL_VOLUME] * lines.motion->inertia + padding +
                                    2 * cell[CELL_DRAG] * (sqrt(dot<2>(drag, drag)) + real(0.05));
            own.at[5] = padding;
            EACH(side, 4) {
                others[side] = linearise_face(lines, side, i, j, state, own, asymmetric);
                store_tile(system.neighbours[side], i, others[side].at);
            }
            Real next[9];
            schur_complement(own, others[SOUTH], pivot, upper, next);
            EACH(d, 2) next[3 * d + 2] += asymmetric[d], next[6 + d] += asymmetric[2 + d];
            invert<3>(next);
            EACH(k, 9) pivot[k] = next[k];
            store_tile(system.pivots, i, pivot);
            upper = others[NORTH];
        }
    });
}

inline void relax_lines(Queue &queue, LineSystem system, int begin, int end)
{
    const Lines lines = system.lines;
    const auto outwards = [=] ON_DEVICE(int line, int j, const Real *below, Real *change) {
        const int i = line_item(line, lines.depth) + j * SLICE;
        Row rest, other;
        Block block;
        Real pivot[9];
        load_row(system.sources, i, rest);
        EACH(side, 2) {
            lines.gather(system.changes, line, j, 2 * side - 1, other);
            load_tile(system.neighbours[side], i, block.at);
            subtract_product(block, other, rest);
        }
        load_tile(system.neighbours[SOUTH], i, block.at);
        load_tile(system.pivots, i, pivot);
        substitute(pivot, block, below, rest, change);
    };
    const auto inwards = [=] ON_DEVICE(int line, int j, const Real *above, Real *change) {
        const int i = line_item(line, lines.depth) + j * SLICE;
        Row forward;
        Block block;
        Real pivot[9], zero[3] = {};
        load_tile(system.neighbours[NORTH], i, block.at);
        load_tile(system.pivots, i, pivot);
        substitute(pivot, block, above, zero, change);
        load_row(system.changes, i, forward);
        EACH(v, 3) change[v] += forward[v];
    };
    const auto keep = [=] ON_DEVICE(int line, int j, const Real *change) {
        const Row row = {change[0], change[1], change[2]};
        store_row(system.changes, line_item(line, lines.depth) + j * SLICE, row);
    };
    queue.solve_lines<3>(begin, end, lines.depth, outwards, inwards, keep);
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

// The first colour is left out, since it is solved before it is read. A coarse grid damps pressure
// less than a fine one, so its whole change would overshoot.
inline void prolong_changes(Queue &queue, LineSystem fine, const real *coarse_changes,
                            int first_line)
{
    queue.for_each(first_line * fine.lines.depth, fine.lines.items(), [=] ON_DEVICE(int i) {
        if (fine.lines.is_padding(i)) return;
        Row change;
        gather_near(coarse_changes + size_t(fine.lines.layer_of(i)) * SLICE * 4,
                    fine.lines.parent + fine.lines.line_of(i), change);
        EACH(v, 3) change[v] *= real(0.88);
        store_row(fine.changes, i, change);
    });
}

} // namespace BUILD::ogrid
