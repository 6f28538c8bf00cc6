// The pressure correction,  sum c (x_P - x_N) = b,  with x = 0 at an outlet.
//
// Conjugate gradients are preconditioned by a symmetric V-cycle of aggregation multigrid. A coarse
// coefficient is the sum of the fine ones that it covers, scaled for the longer way between the
// centres. The number of steps is fixed and their scalars stay on the device, so that the host
// never waits inside an iteration.
#pragma once

#include "incompressible/fields.cuh"
#include "runtime/exchange.cuh"

#include <vector>

namespace BUILD::simple
{

struct Level {
    Cells cells;
    real leak; // added to the diagonal, as a share of it
    real *coupling, *per_diagonal, *source, *x, *residual;
};

inline void merge_couplings(Queue &queue, Level level, const real *fine, int slots)
{
    queue.for_each(
        0, slots, KERNEL(int slot) {
            const Cells &cells = level.cells;
            const Real sum = by_lane([&](int lane) {
                real total = 0;
                for (int k = cells.first_merged[slot + lane];
                     k < cells.first_merged[slot + lane + 1]; ++k)
                    total += fine[cells.merged[k]];
                return total;
            });
            store(level.coupling + slot, sum * load(cells.shrinkage + slot));
        });
}

inline void invert_diagonal(Queue &queue, Level level)
{
    queue.for_each(
        0, level.cells.count, KERNEL(int i) {
            Real sum = {};
            EACH_SLOT(slot, level.cells.first_slot, i) sum += load(level.coupling + slot);
            store(level.per_diagonal + i, sum > 0 ? 1 / ((1 + level.leak) * sum + TINY) : Real{});
        });
}

// As differences, which keep their digits where the cells are very thin.
KERNEL_FN Real apply(const Level &level, int i)
{
    const Real own = load(level.x + i);
    Real sum = level.leak * own / (load(level.per_diagonal + i) + TINY);
    EACH_SLOT(slot, level.cells.first_slot, i)
        sum += load(level.coupling + slot) * (own - gather(level.x, level.cells.neighbour + slot));
    return sum;
}

inline void smooth(Queue &queue, Level level, int begin, int end)
{
    queue.for_each(
        begin, end, KERNEL(int i) {
            Real sum = load(level.source + i);
            EACH_SLOT(slot, level.cells.first_slot, i) {
                read_ahead(level.coupling + slot), read_ahead(level.cells.neighbour + slot);
                sum += load(level.coupling + slot) * gather(level.x, level.cells.neighbour + slot);
            }
            store(level.x + i, sum * load(level.per_diagonal + i));
        });
}

// Smooths the first colour, which ends at `end`, from x = 0.
inline void start_smoothing(Queue &queue, Level level, int end)
{
    queue.for_each(
        0, level.cells.count, KERNEL(int i) {
            store(level.x + i,
                  i < end ? load(level.source + i) * load(level.per_diagonal + i) : Real{});
        });
}

// The last colour, from `end` on, has just been smoothed, and has no residual.
inline void restrict_residual(Queue &queue, Level fine, Level coarse, int end)
{
    queue.for_each(
        0, end,
        KERNEL(int i) { store(fine.residual + i, load(fine.source + i) - apply(fine, i)); });
    queue.for_each(
        0, coarse.cells.count, KERNEL(int i) {
            Real sum = {};
            EACH_SLOT(place, coarse.cells.first_child, i)
                sum += gather(fine.residual, coarse.cells.child + place);
            store(coarse.source + i, sum);
        });
}

inline void prolong(Queue &queue, Level fine, const real *coarse, int begin, int end)
{
    queue.for_each(
        begin, end, KERNEL(int i) {
            store(fine.x + i, load(fine.x + i) + gather(coarse, fine.cells.parent + i));
        });
}

// The solution, the direction of search, and the matrix times that direction.
struct Search {
    real *solution, *direction, *image, *trial;
    double *products; // for each step: z . r, z . A z and z . image, where z is the cycle's x
};

inline void measure_step(Queue &queue, Level level, Search search, int step)
{
    queue.sum_into<3>(
        search.products + 3 * step, 0, level.cells.own, KERNEL(int i, Real *terms) {
            const Real z = load(level.x + i), trial = apply(level, i);
            store(search.trial + i, trial);
            terms[0] = z * load(level.source + i);
            terms[1] = z * trial;
            terms[2] = step ? z * load(search.image + i) : Real{};
        });
}

// Makes z conjugate to the last direction, and goes along it to the least error.
inline void take_step(Queue &queue, Level level, Search search, int step)
{
    queue.for_each(
        0, SLICE, KERNEL(int i) {
            if (i) return;
            double *product = search.products + 3 * step;
            const double beta = step && product[-2] > 0 ? -product[2] / product[-2] : 0;
            product[1] += beta * product[2];
            product[0] = product[1] > 0 ? product[0] / product[1] : 0;
            product[2] = beta;
        });
    queue.for_each(
        0, level.cells.count, KERNEL(int i) {
            const real length = real(search.products[3 * step]);
            const real beta = real(search.products[3 * step + 2]);
            const Real direction = load(level.x + i) + beta * load(search.direction + i);
            const Real image = load(search.trial + i) + beta * load(search.image + i);
            store(search.direction + i, direction);
            store(search.image + i, image);
            store(search.solution + i,
                  (step ? load(search.solution + i) : Real{}) + length * direction);
            store(level.source + i, load(level.source + i) - length * image);
        });
}

class PressureSolver
{
  public:
    PressureSolver(Queue &on, const Problem &problem) : queue(on), grids(problem.grids)
    {
        for (const Grid *grid = grids; grid < grids + problem.grid_count; ++grid)
            levels.push_back({share_grid(queue, *grid),
                              real(problem.incompressible.is_closed ? 1e-6 : 0),
                              reals(slots_of(grid)), reals(grid->cells), reals(grid->cells),
                              reals(grid->items), reals(grid->items)});
        for (int l = 0; l < problem.grid_count; ++l) halos.emplace_back(queue, grids[l], 1);
        queue.prepare_sums();
        search = {reals(grids->cells), reals(grids->cells), reals(grids->cells),
                  reals(grids->cells), queue.allocate<double>(3 * size_t(STEPS))};
    }

    // Whose `coupling` and `source` the caller fills in.
    const Level &finest() const { return levels[0]; }

    const real *solve()
    {
        for (size_t l = 0; l < levels.size(); ++l) {
            if (l) merge_couplings(queue, levels[l], levels[l - 1].coupling, slots_of(grids + l));
            halos[l].gather(levels[l].coupling, slots_of(grids + l));
            invert_diagonal(queue, levels[l]);
        }
        for (int step = 0; step < STEPS; ++step) {
            cycle(0);
            measure_step(queue, levels[0], search, step);
            halos[0].total(search.products + size_t(3) * step, 3);
            take_step(queue, levels[0], search, step);
        }
        return search.solution;
    }

  private:
    static constexpr int STEPS = 3; // which leave about a tenth of the residual

    real *reals(size_t count) { return queue.allocate<real>(count); }

    void smooth_colour(size_t l, int c)
    {
        const int *start = grids[l].colour_start;
        halos[l].share(levels[l].x, 1, c, c + 1,
                       [&] { smooth(queue, levels[l], start[c], start[c + 1]); });
    }

    void cycle(size_t l)
    {
        const int *start = grids[l].colour_start, last = grids[l].colours - 1;
        start_smoothing(queue, levels[l], start[1]);
        halos[l].share(levels[l].x, 1, 0, 1, [] {});
        for (int c = 1; c <= last; ++c) smooth_colour(l, c);
        if (l + 1 < levels.size()) {
            restrict_residual(queue, levels[l], levels[l + 1], start[last]);
            halos[l + 1].gather(levels[l + 1].source, grids[l + 1].cells);
            cycle(l + 1);
            prolong(queue, levels[l], levels[l + 1].x, 0, start[last]);
            prolong(queue, levels[l], levels[l + 1].x, start[last + 1], grids[l].cells); // the halo
        }
        for (int c = last; c >= 0; --c) smooth_colour(l, c);
    }

    Queue &queue;
    const Grid *grids;
    std::vector<Level> levels;
    std::vector<Exchange> halos;
    Search search = {};
};

} // namespace BUILD::simple
