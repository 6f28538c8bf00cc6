// The implicit step in pseudo-time, which is infinitely long. Its Jacobian is that of the
// first-order upwind flux, with the carrying velocity frozen. A line's block-tridiagonal equations
// are solved exactly, and the lines of one colour all at once.
#pragma once

#include "ogrid/residual.cuh"
#include "runtime/small_matrix.cuh"

namespace BUILD
{

// A symmetric block on (u, v, p): its entries uu, uv, vv, up, vp, pp.
struct Coupling {
    Real at[6];

    KERNEL_FN Real entry(int row, int column) const
    {
        return at[row == 2 || column == 2 ? 1 + row + column : row + column];
    }

    KERNEL_FN void subtract_product(const Real *x, Real *from) const
    {
        EACH(row, 3)
            EACH(column, 3) from[row] -= entry(row, column) * x[column];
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
KERNEL_FN Coupling linearise_face(const Lines &lines, int which, int i, int j, const Row &state,
                                  Coupling &own, Real *skew)
{
    const Side side(lines, which, i);
    const Real through = side.through(state), size = side.tile[FACE_SIZE], *n = side.normal;
    const Real friction =
        (lines.viscosity + side.tile[FACE_MIXING] * state[3]) * side.conductance();
    Coupling other = {};
    if (which == SOUTH && j == 0) {
        own.add(n, friction + fmax(-through, Real{}), size * sqrt(side.beta), Real{}, Real{},
                Real{});
        EACH(d, 2) skew[2 + d] -= side.tile[d];
    } else if (which == NORTH && j + 1 == lines.depth) {
        const Real outlet = is_outlet(lines, side), sound = sqrt(side.beta);
        own.add(n, fmax(-through, Real{}), (1 - outlet) * size * sound, Real{}, Real{},
                outlet * size / sound);
        EACH(d, 2) skew[d] -= outlet * side.tile[d], skew[2 + d] -= (1 - outlet) * side.tile[d];
    } else {
        const Upwinding upwind(side, through);
        other.add(n, through / 2 - upwind.shear - friction, -upwind.normal,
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
    queue.for_each_line(
        0, lines.count, KERNEL(int line) {
            if (lines.is_padding(line_item(line, lines.depth))) return;
            Real pivot[9] = {};
            Coupling below_to_here = {};
            for (int j = 0, i = line_item(line, lines.depth); j < lines.depth; ++j, i += SLICE) {
                Row state;
                Real cell[CELL_TILE], drag[2],
                    skew[4] = {}; // at a boundary: the column of p, then its row
                load_row(system.states, i, state);
                load_tile(lines.cells, i, cell);
                EACH(d, 2) drag[d] = state[d] - lines.grid_velocity(d, cell[CELL_X], cell[CELL_Y]);
                Coupling own = {}, others[4];
                const Real padding = cell[CELL_VOLUME] > 0 ? Real{} : splat(1);
                own.at[0] = own.at[2] =
                    cell[CELL_VOLUME] * lines.motion->inertia + padding +
                    2 * cell[CELL_DRAG] * (sqrt(dot<2>(drag, drag)) + real(0.05));
                own.at[5] = padding;
                EACH(side, 4) {
                    others[side] = linearise_face(lines, side, i, j, state, own, skew);
                    store_tile(system.neighbours[side], i, others[side].at);
                }
                Real columns[3][3], next[9];
                EACH(column, 3) {
                    const Real above[3] = {below_to_here.entry(0, column),
                                           below_to_here.entry(1, column),
                                           below_to_here.entry(2, column)};
                    Real solved[3];
                    multiply<3>(pivot, above, solved);
                    EACH(row, 3) columns[column][row] = own.entry(row, column);
                    others[SOUTH].subtract_product(solved, columns[column]);
                }
                EACH(d, 2) columns[2][d] += skew[d], columns[d][2] += skew[2 + d];
                EACH(k, 9) next[k] = columns[k % 3][k / 3];
                invert<3>(next);
                EACH(k, 9) pivot[k] = next[k];
                store_tile(system.pivots, i, pivot);
                below_to_here = others[NORTH];
            }
        });
}

inline void relax_lines(Queue &queue, LineSystem system, int begin, int end)
{
    const Lines lines = system.lines;
    const auto outwards = KERNEL(int line, int j, const Real *below, Real *change)
    {
        const int i = line_item(line, lines.depth) + j * SLICE;
        Row rest;
        Coupling block;
        Real pivot[9];
        load_row(system.sources, i, rest);
        EACH(side, 3) {
            Row other;
            if (side < SOUTH) lines.gather(system.changes, line, j, 2 * side - 1, other);
            load_tile(system.neighbours[side], i, block.at);
            block.subtract_product(side < SOUTH ? other : below, rest);
        }
        load_tile(system.pivots, i, pivot);
        multiply<3>(pivot, rest, change);
    };
    const auto inwards = KERNEL(int line, int j, const Real *above, Real *change)
    {
        const int i = line_item(line, lines.depth) + j * SLICE;
        Row so_far;
        Coupling block;
        Real pivot[9], pull[3] = {};
        load_tile(system.neighbours[NORTH], i, block.at);
        load_tile(system.pivots, i, pivot);
        block.subtract_product(above, pull);
        multiply<3>(pivot, pull, change);
        load_row(system.changes, i, so_far);
        EACH(v, 3) change[v] += so_far[v];
    };
    const auto keep = KERNEL(int line, int j, const Real *change)
    {
        const Row row = {change[0], change[1], change[2]};
        store_row(system.changes, line_item(line, lines.depth) + j * SLICE, row);
    };
    queue.solve_lines<3>(begin, end, lines.depth, outwards, inwards, keep);
}

// The sum, or the mean, of the rows of each coarse cell's children.
inline void restrict_rows(Queue &queue, Lines coarse, const real *fine_rows, real *rows, bool mean)
{
    queue.for_each(
        0, coarse.items(), KERNEL(int i) {
            if (coarse.is_padding(i)) return;
            const int line = coarse.line_of(i);
            const real *layer = fine_rows + size_t(coarse.layer_of(i)) * SLICE * 4;
            Row first, second;
            gather_near(layer, coarse.children + line, first);
            gather_near(layer, coarse.children + coarse.count + line, second);
            const Real children = as_real(coarse.children + 2 * coarse.count + line);
            const Real share = mean ? splat(real(0.5)) : children / 2;
            EACH(v, 4) first[v] = share * (first[v] + second[v]);
            store_row(rows, i, first);
        });
}

// The first colour is left out, since it is solved before it is read. A coarse grid damps pressure
// less than a fine one, so its whole change would overshoot.
inline void prolong_changes(Queue &queue, LineSystem fine, const real *coarse_changes,
                            int first_line)
{
    queue.for_each(
        first_line * fine.lines.depth, fine.lines.items(), KERNEL(int i) {
            if (fine.lines.is_padding(i)) return;
            Row change;
            gather_near(coarse_changes + size_t(fine.lines.layer_of(i)) * SLICE * 4,
                        fine.lines.parent + fine.lines.line_of(i), change);
            EACH(v, 3) change[v] *= real(0.88);
            store_row(fine.changes, i, change);
        });
}

} // namespace BUILD
