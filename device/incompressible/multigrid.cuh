// The pressure correction,  sum c (x_P - x_N) = b,  with x = 0 at an outlet.
//
// Conjugate gradients are preconditioned by a symmetric V-cycle of aggregation multigrid. A coarse
// coefficient is the sum of the fine ones that it covers, scaled for the longer way between the
// centres. The number of steps is fixed and their scalars stay on the device, so that the host
// never waits inside an iteration. Grids with implicit lines are smoothed by those.
#pragma once

#include "fv/multigrid.cuh"
#include "incompressible/relaxation.cuh"
#include "runtime/exchange.cuh"

namespace BUILD::incompressible
{

struct Level {
    Cells cells;
    real shift; // added to the diagonal, as a share of it: a closed domain's matrix is singular
    real *coupling, *per_diagonal, *source, *x, *residual;
};

inline void merge_couplings(Queue &queue, Level level, const real *fine, int slots)
{
    queue.for_each(0, slots, [=] ON_DEVICE(int slot) {
        const Cells &cells = level.cells;
        const Real sum = by_lane([&](int lane) {
            real total = 0;
            for (int k = cells.first_merged[slot + lane]; k < cells.first_merged[slot + lane + 1];
                 ++k)
                total += fine[cells.merged[k]];
            return total;
        });
        store(level.coupling + slot, sum * load(cells.coarse_scale + slot));
    });
}

inline void invert_diagonal(Queue &queue, Level level)
{
    queue.for_each(0, level.cells.count, [=] ON_DEVICE(int i) {
        Real sum = {};
        EACH_SLOT(slot, level.cells.first_slot, i) sum += load(level.coupling + slot);
        store(level.per_diagonal + i, sum > 0 ? 1 / ((1 + level.shift) * sum + TINY) : Real{});
    });
}

// The same for lines, whose pivots take the diagonals' place as in factor_transport().
inline void factor_pressure(Queue &queue, Level level)
{
    queue.for_each(0, level.cells.own, [=] ON_DEVICE(int first) {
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

inline void smooth(Queue &queue, Level level, int begin, int end)
{
    queue.for_each(begin, end, [=] ON_DEVICE(int i) {
        Real sum = load(level.source + i);
        EACH_SLOT(slot, level.cells.first_slot, i) {
            read_ahead(level.coupling + slot), read_ahead(level.cells.neighbour + slot);
            sum += load(level.coupling + slot) * gather(level.x, level.cells.neighbour + slot);
        }
        store(level.x + i, sum * load(level.per_diagonal + i));
    });
}

inline void smooth_lines(Queue &queue, Level level, int begin, int end)
{
    queue.for_each(begin, end, [=] ON_DEVICE(int first) {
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
inline void start_smoothing(Queue &queue, Level level, int end)
{
    queue.for_each(0, level.cells.count, [=] ON_DEVICE(int i) {
        store(level.x + i,
              i < end ? load(level.source + i) * load(level.per_diagonal + i) : Real{});
    });
}

// The last colour, from `end` on, has just been smoothed, and has no residual.
inline void restrict_residual(Queue &queue, Level fine, Level coarse, int end)
{
    queue.for_each(0, end, [=] ON_DEVICE(int i) {
        store(fine.residual + i, load(fine.source + i) - apply(fine, i));
    });
    queue.for_each(0, coarse.cells.count, [=] ON_DEVICE(int i) {
        Real sum = {};
        EACH_SLOT(place, coarse.cells.first_child, i)
            sum += gather(fine.residual, coarse.cells.child + place);
        store(coarse.source + i, sum);
    });
}

inline void prolong_correction(Queue &queue, Level fine, const real *coarse, int begin, int end)
{
    queue.for_each(begin, end, [=] ON_DEVICE(int i) {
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

class PressureSolver
{
  public:
    PressureSolver(Queue &on, const Problem &problem)
        : queue(on), grids(problem.grids), steps(problem.incompressible.pressure_steps),
          a_z(reals(grids->cells)), products(queue.allocate<double>(3 * size_t(steps)))
    {
        for (const Grid *grid = grids; grid < grids + problem.grid_count; ++grid)
            levels.push_back({share_grid(queue, *grid),
                              real(problem.incompressible.is_closed ? 1e-6 : 0),
                              reals(slots_of(grid)), reals(grid->cells), reals(grid->cells),
                              reals(grid->items), reals(grid->items)});
        for (int l = 0; l < problem.grid_count; ++l) halos.emplace_back(queue, grids[l], 1);
        queue.prepare_sums();
        cg = {reals(grids->cells), reals(grids->cells), reals(grids->cells), levels[0].source};
    }

    // Whose `coupling` and `source` the caller fills in.
    const Level &finest() const { return levels[0]; }

    const real *solve()
    {
        for (size_t l = 0; l < levels.size(); ++l) {
            if (l) merge_couplings(queue, levels[l], levels[l - 1].coupling, slots_of(grids + l));
            halos[l].gather(levels[l].coupling, slots_of(grids + l));
            (has_lines() ? factor_pressure : invert_diagonal)(queue, levels[l]);
        }
        for (int step = 0; step < steps; ++step) {
            multigrid_cycle(*this);
            double *own = products + size_t(3) * step;
            sum_products(queue, levels[0], cg.a_d, a_z, own, step);
            halos[0].total(own, 3);
            take_step(queue, levels[0], cg, a_z, own, step);
        }
        return cg.x;
    }

    // The operator of the cycle. The colours are smoothed in order, and afterwards in reverse.
    int level_count() const { return int(levels.size()); }

    void presmooth(int l)
    {
        start_smoothing(queue, levels[l], has_lines() ? 0 : grids[l].colour_start[1]);
        if (!has_lines()) halos[l].share(levels[l].x, 1, 0, 1, [] {});
        for (int c = !has_lines(); c < grids[l].colours; ++c) smooth_colour(l, c);
    }

    void restrict_residual(int l)
    {
        incompressible::restrict_residual(queue, levels[l], levels[l + 1], last_colour_start(l));
        halos[l + 1].gather(levels[l + 1].source, grids[l + 1].cells);
    }

    void prolong(int l) // to all but the last colour, which is smoothed next, and to the halo
    {
        prolong_correction(queue, levels[l], levels[l + 1].x, 0, last_colour_start(l));
        prolong_correction(queue, levels[l], levels[l + 1].x, own_cells(grids + l), grids[l].cells);
    }

    void postsmooth(int l)
    {
        for (int c = grids[l].colours - 1; c >= 0; --c) smooth_colour(l, c);
    }

  private:
    real *reals(size_t count) { return queue.allocate<real>(count); }
    bool has_lines() const { return grids->line_length; }
    int last_colour_start(int l) const { return grids[l].colour_start[grids[l].colours - 1]; }

    void smooth_colour(int l, int c)
    {
        const int *start = grids[l].colour_start;
        halos[l].share(levels[l].x, 1, c, c + 1, [&] {
            (has_lines() ? smooth_lines : smooth)(queue, levels[l], start[c], start[c + 1]);
        });
    }

    Queue &queue;
    const Grid *grids;
    int steps;
    std::vector<Level> levels;
    std::vector<Exchange> halos;
    real *a_z;
    double *products;
    ConjugateGradients cg = {};
};

} // namespace BUILD::incompressible
