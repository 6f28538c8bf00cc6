// Gauss-Seidel sweeps on the transport equations: by cells, or by the implicit lines of grid.h,
// which Thomas's algorithm solves.
#pragma once

#include "fv/grid_stack.cuh"
#include "incompressible/fields.cuh"

namespace BUILD::incompressible
{

// Of u, k and the scale, the equation to whose inverse diagonal a change belongs.
KERNEL_FN int inverse_of(int change) { return change < 3 ? U_INVERSE : K_INVERSE + change - 3; }

KERNEL_FN void relax_cell(const Cells &cells, const Fields &fields, int i, Real (&row)[ROW_SIZE])
{
    RowSums<ROW_SIZE> neighbours;
    EACH_SLOT(slot, cells.first_slot, i)
        neighbours.add(fields.predicted, cells.neighbour + slot, fields.transport + slot);
    Real sums[EQUATIONS_SIZE];
    neighbours.read(sums);
    load_tile(fields.equations, i, row);
    EACH(v, U_INVERSE) row[v] += row[inverse_of(v)] * sums[v];
    store_row(fields.predicted, i, row);
}

inline void relax_changes(QueueRunner on, Cells cells, Fields fields, int sweeps)
{
    on.sweep(0, cells, fields.predicted, ROW_SIZE, {0, cells.colours, sweeps},
             [=] ON_DEVICE(int i) {
                 Real row[ROW_SIZE];
                 relax_cell(cells, fields, i, row);
             });
}

inline void find_line_links(Queue &queue, Cells cells, Fields fields)
{
    queue.for_each(0, cells.own, [=] ON_DEVICE(int first) {
        Real before = {};
        EACH_OF_LINE(i, cells, first)
        {
            const Real goes_on = cells.goes_on(first, i);
            store_tile(fields.line_links, i, {before, goes_on});
            before = goes_on;
        }
    });
}

// The sum of a slot array over the faces that lead back along the line.
KERNEL_FN Real backward_sum(const Cells &cells, const real *values, int first, int i)
{
    Real sum = {};
    if (i > first)
        EACH_SLOT(slot, cells.first_slot, i)
            sum += equals(cells.neighbour + slot, i - SLICE) * load(values + slot);
    return sum;
}

// Turns each diagonal, which lacks the line's coefficients, into the pivot. Of the coefficient that
// leads back, only the share `left` joins it: a subtraction would lose every digit in thin cells.
inline void factor_transport(Queue &queue, Cells cells, Fields fields)
{
    queue.for_each(0, cells.own, [=] ON_DEVICE(int first) {
        if (cells.line_length[first / SLICE] < 2) return;
        Real left[3] = {};
        EACH_OF_LINE(i, cells, first)
        {
            Real row[EQUATIONS_SIZE], scale[3];
            real *first_face = fields.transport + cells.onward_slot(i);
            const Real back = backward_sum(cells, fields.transport, first, i);
            const Real goes_on = cells.goes_on(first, i), onward = goes_on * load(first_face);
            store(fields.onward + i, onward);
            store(first_face, (1 - goes_on) * load(first_face));
            load_tile(fields.equations, i, row);
            EACH(e, 3) {
                const Real kept = 1 + row[U_INVERSE + e] * back * left[e];
                scale[e] = 1 / (kept + row[U_INVERSE + e] * onward);
                left[e] = kept * scale[e];
                row[U_INVERSE + e] *= scale[e];
            }
            EACH(v, U_INVERSE) row[v] *= scale[inverse_of(v) - U_INVERSE];
            store_tile(fields.equations, i, row);
            store_row(fields.predicted, i, row);
        }
    });
}

inline void relax_transport_lines(QueueRunner on, Cells cells, Fields fields, int sweeps)
{
    on.sweep(0, cells, fields.predicted, ROW_SIZE, {0, cells.colours, sweeps},
             [=] ON_DEVICE(int first) {
                 Real next[ROW_SIZE] = {};
                 EACH_OF_LINE(i, cells, first) relax_cell(cells, fields, i, next);
                 for (int i = cells.line_end(first) - 2 * SLICE; i >= first; i -= SLICE) {
                     Real row[ROW_SIZE];
                     load_row(fields.predicted, i, row);
                     const Real onward = load(fields.onward + i);
                     EACH(v, U_INVERSE) next[v] = row[v] += row[inverse_of(v)] * onward * next[v];
                     store_row(fields.predicted, i, row);
                 }
             });
}

// A line answers a pressure gradient as a whole, so its D solves
//
//   (V / D_0) D_P + gain sum a_N (D_P - D_N) = V,
//
// where D_0 lacks the line's coefficients. `ratios` is scratch, by cell.
template <int DIM> void solve_d_on_lines(Queue &queue, Cells cells, Fields fields, real *ratios)
{
    using S = State<DIM>;
    queue.for_each(0, cells.own, [=] ON_DEVICE(int first) {
        if (cells.line_length[first / SLICE] < 2 || fields.controls->relaxation == 0) return;
        const real gain = fields.controls->gain;
        Real row[ROW_SIZE], left = {}, d = {};
        EACH_OF_LINE(i, cells, first)
        {
            load_row<S::SIZE>(fields.states, i, row);
            const Real volume = load(fields.volume + i), onward = gain * load(fields.onward + i);
            const Real back = gain * backward_sum(cells, fields.transport, first, i);
            const Real kept = volume / (row[S::AT_D] + TINY) + back * left;
            const Real per_pivot = 1 / (kept + onward + TINY);
            left = kept * per_pivot;
            row[S::AT_D] = d = (volume + back * d) * per_pivot;
            store(ratios + i, onward * per_pivot);
            store_row<S::SIZE>(fields.states, i, row);
        }
        for (int i = cells.line_end(first) - 2 * SLICE; i >= first; i -= SLICE) {
            load_row<S::SIZE>(fields.states, i, row);
            d = row[S::AT_D] += load(ratios + i) * d;
            store_row<S::SIZE>(fields.states, i, row);
        }
    });
}

} // namespace BUILD::incompressible
