// The pressure correction,  sum c (x_P - x_N) = b,  with x = 0 at an outlet.
//
// Conjugate gradients are preconditioned by a symmetric V-cycle of aggregation multigrid. A coarse
// coefficient is the sum of the fine ones that it covers, scaled for the longer way between the
// centres. The number of steps is fixed and their scalars stay on the device, so that the host
// never waits inside an iteration. Grids with implicit lines are smoothed by those.
#pragma once

#include "fv/grid_stack.cuh"
#include "fv/multigrid.cuh"
#include "incompressible/relaxation.cuh"

namespace BUILD::incompressible
{

struct Level {
    Cells cells;
    real shift;     // added to the diagonal, as a share of it: a closed domain's matrix is singular
    real *coupling; // by slot, and then a zero for absent ones
    real *per_diagonal, *source, *x, *residual;
};

FOR_RUNNERS template <class Runner>
ON_BOTH void merge_couplings(Runner &on, Level level, const real *fine)
{
    on.for_each(0, level.cells.slots, [=] ON_DEVICE(int slot) {
        const Cells &cells = level.cells;
        Real sum = {};
        EACH_SLOT(place, cells.first_merged, slot) sum += gather(fine, cells.merged + place);
        store(level.coupling + slot, sum * load(cells.coarse_scale + slot));
    });
}

FOR_RUNNERS template <class Runner> ON_BOTH void invert_diagonal(Runner &on, Level level)
{
    on.for_each(0, level.cells.count, [=] ON_DEVICE(int i) {
        Real sum = {};
        EACH_SLOT(slot, level.cells.first_slot, i) sum += load(level.coupling + slot);
        store(level.per_diagonal + i, sum > 0 ? 1 / ((1 + level.shift) * sum + TINY) : Real{});
    });
}

// The same for lines, whose pivots take the diagonals' place as in factor_transport().
FOR_RUNNERS template <class Runner> ON_BOTH void factor_pressure(Runner &on, Level level)
{
    on.for_each(0, level.cells.own, [=] ON_DEVICE(int first) {
        const Cells &cells = level.cells;
        Real left = {};
        EACH_OF_LINE(i, cells, first)
        {
            Real kept = {}, onward = {}, is_onward = cells.goes_on(first, i);
            EACH_SLOT(slot, cells.first_slot, i) {
                const Real is_back = i > first ? equals(cells.neighbour + slot, i - SLICE) : Real{};
                const Real coupling = load(level.coupling + slot);
                onward += is_onward * coupling;
                kept += ((is_back > 0 ? left : 1 - is_onward) + level.shift) * coupling;
                is_onward = Real{};
            }
            const Real per_pivot = kept + onward > 0 ? 1 / (kept + onward + TINY) : Real{};
            left = kept * per_pivot;
            store(level.per_diagonal + i, per_pivot);
        }
    });
}

// A x, as differences, which keep their digits where the cells are very thin.
KERNEL_FN Real apply(const Level &level, int i)
{
    const Real own = load(level.x + i);
    Real sum = {};
    EACH_SLOT(slot, level.cells.first_slot, i)
        sum += load(level.coupling + slot) *
               (own - gather(level.x, level.cells.neighbour + slot) + level.shift * own);
    return sum;
}

FOR_RUNNERS template <class Runner>
ON_BOTH void smooth(Runner &on, int l, Level level, Sweeps sweeps)
{
    on.sweep(l, level.cells, level.x, 1, sweeps, [=] ON_DEVICE(int i) {
        Real sum = load(level.source + i);
        EACH_SLOT(slot, level.cells.first_slot, i)
            sum += load(level.coupling + slot) * gather(level.x, level.cells.neighbour + slot);
        store(level.x + i, sum * load(level.per_diagonal + i));
    });
}

FOR_RUNNERS template <class Runner>
ON_BOTH void smooth_lines(Runner &on, int l, Level level, Sweeps sweeps)
{
    on.sweep(l, level.cells, level.x, 1, sweeps, [=] ON_DEVICE(int first) {
        const Cells &cells = level.cells;
        Real x = {};
        EACH_OF_LINE(i, cells, first)
        {
            Real sum = load(level.source + i), counts = 1 - cells.goes_on(first, i);
            EACH_SLOT(slot, cells.first_slot, i) {
                sum +=
                    counts * load(level.coupling + slot) * gather(level.x, cells.neighbour + slot);
                counts = splat(1);
            }
            store(level.x + i, x = sum * load(level.per_diagonal + i));
        }
        for (int i = cells.line_end(first) - 2 * SLICE; i >= first; i -= SLICE) {
            const Real onward =
                cells.goes_on(first, i) * load(level.coupling + cells.onward_slot(i));
            store(level.x + i, x = load(level.x + i) + onward * load(level.per_diagonal + i) * x);
        }
    });
}

// Smooths the first colour, which ends at `end`, from x = 0.
FOR_RUNNERS template <class Runner> ON_BOTH void start_smoothing(Runner &on, Level level, int end)
{
    on.for_each(0, level.cells.count, [=] ON_DEVICE(int i) {
        store(level.x + i,
              i < end ? load(level.source + i) * load(level.per_diagonal + i) : Real{});
    });
}

// The last colour, from `end` on, has just been smoothed, and has no residual.
FOR_RUNNERS template <class Runner>
ON_BOTH void restrict_residual(Runner &on, Level fine, Level coarse, int end)
{
    on.for_each(0, end, [=] ON_DEVICE(int i) {
        store(fine.residual + i, load(fine.source + i) - apply(fine, i));
    });
    on.for_each(0, coarse.cells.count, [=] ON_DEVICE(int i) {
        Real sum = {};
        EACH_SLOT(place, coarse.cells.first_child, i)
            sum += gather(fine.residual, coarse.cells.child + place);
        store(coarse.source + i, sum);
    });
}

FOR_RUNNERS template <class Runner>
ON_BOTH void prolong_correction(Runner &on, Level fine, const real *coarse, int begin, int end)
{
    on.for_each(begin, end, [=] ON_DEVICE(int i) {
        store(fine.x + i, load(fine.x + i) + gather(coarse, fine.cells.parent + i));
    });
}

// Stores A z in `a_z`, and z . r, z . A z and z . A d in the step's three `products`.
inline void sum_products(Queue &queue, Level level, const real *a_d, real *a_z, double *products,
                         int step)
{
    queue.sum_into<3>(products, 0, level.cells.own, [=] ON_DEVICE(int i, Real *terms) {
        const Real z = load(level.x + i), product = apply(level, i);
        store(a_z + i, product);
        terms[0] = z * load(level.source + i);
        terms[1] = z * product;
        terms[2] = step ? z * load(a_d + i) : Real{};
    });
}

// Turns the products into alpha, d . A d and beta, which makes d conjugate to the last step's.
inline void take_step(Queue &queue, Level level, ConjugateGradients cg, const real *a_z,
                      double *products, int step)
{
    queue.for_each(0, SLICE, [=] ON_DEVICE(int i) {
        if (i) return;
        const double beta = step && products[-2] > 0 ? -products[2] / products[-2] : 0;
        products[1] += beta * products[2];
        products[0] = products[1] > 0 ? products[0] / products[1] : 0;
        products[2] = beta;
    });
    queue.for_each(0, level.cells.count, [=] ON_DEVICE(int i) {
        const Real old_x = step ? load(cg.x + i) : Real{};
        cg.step(i, load(level.x + i), load(a_z + i), old_x, real(products[0]), real(products[2]));
    });
}

// The colours are smoothed in order, and afterwards in reverse.
struct PressureCycle {
    FOR_RUNNERS template <class Runner>
    ON_BOTH static void prepare(Runner &on, const Level *levels, int l)
    {
        if (l) merge_couplings(on, levels[l], levels[l - 1].coupling);
        on.gather(l, levels[l].coupling, levels[l].cells.slots);
        levels[l].cells.line_length ? factor_pressure(on, levels[l])
                                    : invert_diagonal(on, levels[l]);
    }

    FOR_RUNNERS template <class Runner>
    ON_BOTH static void presmooth(Runner &on, const Level *levels, int l)
    {
        const Cells &cells = levels[l].cells;
        start_smoothing(on, levels[l], cells.line_length ? 0 : cells.second_colour);
        if (cells.line_length) return smooth_lines(on, l, levels[l], {0, cells.colours});
        on.share_first_colour(l, levels[l].x);
        smooth(on, l, levels[l], {1, cells.colours});
    }

    FOR_RUNNERS template <class Runner>
    ON_BOTH static void restrict_residual(Runner &on, const Level *levels, int l)
    {
        incompressible::restrict_residual(on, levels[l], levels[l + 1],
                                          levels[l].cells.last_colour);
        on.gather(l + 1, levels[l + 1].source, levels[l + 1].cells.count);
    }

    // To all but the last colour, which is smoothed next, and to the halo.
    FOR_RUNNERS template <class Runner>
    ON_BOTH static void prolong(Runner &on, const Level *levels, int l)
    {
        const Cells &cells = levels[l].cells;
        prolong_correction(on, levels[l], levels[l + 1].x, 0, cells.last_colour);
        prolong_correction(on, levels[l], levels[l + 1].x, cells.own, cells.count);
    }

    FOR_RUNNERS template <class Runner>
    ON_BOTH static void postsmooth(Runner &on, const Level *levels, int l)
    {
        const Sweeps backwards = {0, levels[l].cells.colours, 1, true};
        levels[l].cells.line_length ? smooth_lines(on, l, levels[l], backwards)
                                    : smooth(on, l, levels[l], backwards);
    }
};

class PressureSolver
{
  public:
    PressureSolver(Queue &on, const Problem &problem)
        : queue(on), steps(problem.incompressible.pressure_steps), a_z(reals(problem.grids->cells)),
          products(queue.allocate<double>(3 * size_t(steps)))
    {
        const Grid *grids = problem.grids;
        for (const Grid *grid = grids; grid < grids + problem.grid_count; ++grid)
            levels.add(*grid,
                       {share_grid(queue, *grid), real(problem.incompressible.is_closed ? 1e-6 : 0),
                        reals(slots_of(grid) + 1), reals(grid->cells), reals(grid->cells),
                        reals(grid->items), reals(grid->items)},
                       1);
        levels.share_levels();
        queue.prepare_sums();
        cg = {reals(grids->cells), reals(grids->cells), reals(grids->cells), levels[0].source};
    }

    // Whose `coupling` and `source` the caller fills in.
    const Level &finest() const { return levels[0]; }

    const real *solve()
    {
        levels.prepare<PressureCycle>();
        for (int step = 0; step < steps; ++step) {
            levels.cycle<PressureCycle>();
            double *own = products + size_t(3) * step;
            sum_products(queue, levels[0], cg.a_d, a_z, own, step);
            levels.halo(0).total(own, 3);
            take_step(queue, levels[0], cg, a_z, own, step);
        }
        return cg.x;
    }

  private:
    real *reals(size_t count) { return queue.allocate<real>(count); }

    Queue &queue;
    int steps;
    GridStack<Level> levels{queue};
    real *a_z;
    double *products;
    ConjugateGradients cg = {};
};

} // namespace BUILD::incompressible
