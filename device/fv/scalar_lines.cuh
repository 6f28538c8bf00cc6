// Line Gauss-Seidel for N scalar transport equations side by side, each of the form
//
//   (s_i + sum a_j) x_i - sum a_j x_j = b_i,      a_j >= 0,
//
// on the lines of grid.h. Thomas's algorithm solves each line; the rest is taken as it stands.
#pragma once

#include "fv/grid_stack.cuh"

namespace BUILD
{

template <int N> struct ScalarLines {
    static_assert(N <= 4, "the unknowns are rows of 4");
    Cells cells;
    real *coefficients; // tiles, by slot: a
    real *sources;      // tiles: b
    real *pivots;       // tiles: s, until they are factored
    real *inflow;       // by cell
    real *unknowns;     // rows of 4, by item; a ghost's stays zero
};

// Also sets the unknowns to zero. s gains V / dt: each cell's inflow over the CFL number.
template <int N> void factor_lines(Queue &queue, ScalarLines<N> system, const real *cfl)
{
    queue.clear(system.unknowns, size_t(system.cells.count) * 4);
    queue.for_each(0, system.cells.own, [=] ON_DEVICE(int first) {
        const Cells &cells = system.cells;
        // The diagonal is summed without the link onward, and with only the share of the link back
        // that the elimination leaves. In thin cells a subtraction would lose all its digits.
        Real left[N] = {};
        EACH_OF_LINE(i, cells, first)
        {
            Real diagonal[N], a[N] = {}, onward[N] = {}, is_onward = cells.goes_on(first, i);
            load_tile(system.pivots, i, diagonal);
            EACH_SLOT(slot, cells.first_slot, i) {
                const Real is_before =
                    i > first ? equals(cells.neighbour + slot, i - SLICE) : Real{};
                load_tile(system.coefficients, slot, a);
                EACH(k, N) {
                    onward[k] += is_onward * a[k];
                    diagonal[k] += (is_before > 0 ? left[k] : 1 - is_onward) * a[k];
                }
                is_onward = Real{};
            }
            EACH(k, N) {
                const Real rest = diagonal[k] + load(system.inflow + i) / *cfl + TINY;
                diagonal[k] = 1 / (rest + onward[k]);
                left[k] = rest * diagonal[k];
            }
            store_tile(system.pivots, i, diagonal);
        }
    });
}

template <int N> void relax_lines(QueueRunner on, ScalarLines<N> system, int sweeps)
{
    on.sweep(0, system.cells, system.unknowns, 4, {0, system.cells.colours, sweeps},
             [=] ON_DEVICE(int first) {
                 const Cells &cells = system.cells;
                 Real x[4] = {}, a[N], pivot[N];
                 int last = first;
                 EACH_OF_LINE(i, cells, first)
                 {
                     Real sum[N], other[4], counts = 1 - cells.goes_on(first, i);
                     load_tile(system.sources, i, sum);
                     EACH_SLOT(slot, cells.first_slot, i) {
                         gather_row(system.unknowns, cells.neighbour + slot, other);
                         load_tile(system.coefficients, slot, a);
                         EACH(k, N) sum[k] += counts * a[k] * other[k];
                         counts = splat(1);
                     }
                     load_tile(system.pivots, i, pivot);
                     EACH(k, N) x[k] = pivot[k] * sum[k];
                     store_row(system.unknowns, last = i, x);
                 }
                 for (int i = last - SLICE; i >= first; i -= SLICE) {
                     Real own[4];
                     load_row(system.unknowns, i, own);
                     load_tile(system.coefficients, cells.onward_slot(i), a);
                     load_tile(system.pivots, i, pivot);
                     const Real goes_on = cells.goes_on(first, i);
                     EACH(k, N) x[k] = own[k] + goes_on * a[k] * pivot[k] * x[k];
                     store_row(system.unknowns, i, x);
                 }
             });
}

} // namespace BUILD
