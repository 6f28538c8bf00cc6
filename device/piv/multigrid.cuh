// Solves A p = b, by multigrid-preconditioned conjugate gradients, or by red-black SOR.
//
// Both carry the residual r along, instead of working it out from p. So single precision is enough
// on any grid. Both stop on r . z, with z = cycle(r): that estimates the error's energy norm.
//
// A coarse node is two by two fine ones, and its links are half the sum of the fine links that they
// replace. So a mask of any shape needs no special case. Stretched cells are first semi-coarsened.
// The cycle is symmetric, so that it can precondition conjugate gradients.
#pragma once

#include "fv/multigrid.cuh"
#include "piv/lattice.cuh"

namespace BUILD::piv
{

struct Level {
    Lattice lattice;
    Links links;
    real *source, *solution, *scratch;
    int join_x, join_y; // how many of the finer level's nodes make one of these: 1 or 2
};

// One SOR step for the nodes of one colour. A null `from` stands for zero.
inline void relax(Queue &queue, Level level, int colour, real omega, const real *from, real *to)
{
    queue.for_each(0, level.lattice.count(), [=] ON_DEVICE(int i) {
        const int row = int(unsigned(i) / level.lattice.stride); // the stride is even
        const Real rest =
            from ? load(level.source + i) - level.links.apply(from, i) : load(level.source + i);
        const Real step =
            omega * alternating(row + i + colour) * ratio_or_zero(rest, level.links.diagonal(i));
        store(to + i, from ? load(from + i) + step : step);
    });
}

inline void sweep(Queue &queue, const Level &level, int first_colour, real omega, bool from_zero)
{
    relax(queue, level, first_colour, omega, from_zero ? nullptr : level.solution, level.scratch);
    relax(queue, level, 1 - first_colour, omega, level.scratch, level.solution);
}

// The sum of value(fine index) over a coarse node's children: all, or those of its last column or
// row.
template <class Value>
KERNEL_FN Real over_children(const Level &coarse, const Lattice &fine, int i, bool last_column,
                             bool last_row, Value value)
{
    const Place at = coarse.lattice.place(i);
    Real sum = {};
    if (at.column * coarse.join_x >= fine.stride) return sum;
    for (int k = last_row ? coarse.join_y - 1 : 0; k < coarse.join_y; ++k) {
        const int row = at.row * coarse.join_y + k;
        if (row >= fine.ny) break;
        const int first = fine.index(at.frame, row, at.column * coarse.join_x);
        const Real a = value(first);
        if (coarse.join_x == 1) {
            sum += a;
        } else {
            const Real b = value(first + LANES);
            sum += last_column ? odds(a, b) : odds(a, b) + evens(a, b);
        }
    }
    return sum;
}

inline void coarsen_links(Queue &queue, Level coarse, Level fine)
{
    queue.for_each(0, coarse.lattice.count(), [=] ON_DEVICE(int i) {
        const auto sum = [&](const real *field, bool last_column, bool last_row) {
            return over_children(coarse, fine.lattice, i, last_column, last_row,
                                 [=](int j) { return load(field + j); });
        };
        store(coarse.links.east + i, sum(fine.links.east, true, false) / real(coarse.join_x));
        store(coarse.links.north + i, sum(fine.links.north, false, true) / real(coarse.join_y));
        if (fine.links
                .dirichlet) // a Dirichlet node is about half as far again from a coarse centre
            store(coarse.links.dirichlet + i, sum(fine.links.dirichlet, false, false) * real(0.7));
    });
}

inline void restrict_residual(Queue &queue, Level coarse, Level fine)
{
    queue.for_each(0, coarse.lattice.count(), [=] ON_DEVICE(int i) {
        const auto residual = [&](int j) {
            return load(fine.source + j) - fine.links.apply(fine.solution, j);
        };
        store(coarse.source + i, over_children(coarse, fine.lattice, i, false, false, residual));
    });
}

inline void add_correction(Queue &queue, Level coarse, Level fine)
{
    queue.for_each(0, fine.lattice.count(), [=] ON_DEVICE(int i) {
        const Place at = fine.lattice.place(i);
        const int parent = coarse.lattice.index(at.frame, at.row >> (coarse.join_y - 1),
                                                at.column >> (coarse.join_x - 1));
        if (at.column >= fine.lattice.nx) return;
        const Real correction = load(coarse.solution + parent);
        store(fine.solution + i,
              load(fine.solution + i) + (coarse.join_x == 2 ? doubled(correction) : correction));
    });
}

class Multigrid
{
  public:
    Multigrid(Queue &owner, Lattice lattice, Links links, double elongation) : queue(owner)
    {
        add_level(lattice, links, 1, 1);
        while (lattice.nx > 2 || lattice.ny > 2) {
            const int join_x =
                lattice.nx > 2 && (elongation > M_SQRT1_2 || lattice.ny <= 2) ? 2 : 1;
            const int join_y = lattice.ny > 2 && (elongation < M_SQRT2 || lattice.nx <= 2) ? 2 : 1;
            elongation *= double(join_y) / join_x;
            lattice.nx = (lattice.nx + join_x - 1) / join_x;
            lattice.ny = (lattice.ny + join_y - 1) / join_y;
            lattice.stride = whole_slices(lattice.nx);
            links = {lattice.stride, lattice.allocate(queue), lattice.allocate(queue),
                     links.dirichlet ? lattice.allocate(queue) : nullptr};
            add_level(lattice, links, join_x, join_y);
        }
    }

    const Level &finest() const { return levels[0]; }

    // After the finest links have changed.
    void coarsen()
    {
        for (size_t l = 1; l < levels.size(); ++l) coarsen_links(queue, levels[l], levels[l - 1]);
    }

    // Roughly solves the finest level's equations, from zero.
    void cycle()
    {
        queue.repeat(1, [this] { multigrid_cycle(*this); });
    }

    int level_count() const { return int(levels.size()); }
    void presmooth(int l) { smooth(l, 0, true); }
    void restrict_residual(int l) { piv::restrict_residual(queue, levels[l + 1], levels[l]); }
    void prolong(int l) { add_correction(queue, levels[l + 1], levels[l]); }
    void postsmooth(int l) { smooth(l, 1, false); }

  private:
    void add_level(Lattice lattice, Links links, int join_x, int join_y)
    {
        levels.push_back({lattice, links, lattice.allocate(queue), lattice.allocate(queue),
                          lattice.allocate(queue), join_x, join_y});
    }

    // More sweeps cost little on coarse grids, and help at thin walls.
    void smooth(int l, int first_colour, bool from_zero)
    {
        const int across = std::max(levels[l].lattice.nx, levels[l].lattice.ny);
        for (int k = 0; k < std::min(1 << std::min(l, 3), (across + 1) / 2); ++k)
            sweep(queue, levels[l], first_colour, 1, from_zero && k == 0);
    }

    Queue &queue;
    std::vector<Level> levels;
};

// r . z, then z . A z.
inline Totals<2> products(Queue &queue, Level level)
{
    return queue.sum<2>(0, level.lattice.count(), [=] ON_DEVICE(int i, Real(&terms)[2]) {
        terms[0] = load(level.source + i) * load(level.solution + i);
        terms[1] = level.links.energy(level.solution, i);
    });
}

inline void step(Queue &queue, Level level, ConjugateGradients cg, real alpha, real beta)
{
    queue.for_each(0, level.lattice.count(), [=] ON_DEVICE(int i) {
        const Real z = load(level.solution + i) * one_if_positive(level.links.diagonal(i));
        cg.step(i, z, level.links.apply(level.solution, i), load(cg.x + i), alpha, beta);
    });
}

struct Progress {
    double target = -1;      // the energy at which to stop; set from the first
    double first_energy = 0; // of the last call
    int iterations = 0;
    bool converged = false;
};

// Adds A^-1 r to the pressure, for r in the finest source. The conjugate gradients are those
// of Chronopoulos and Gear (1989), which wait for the device once in each iteration.
inline void iterate(Queue &queue, Multigrid &multigrid, ConjugateGradients cg,
                    const PivProblem &problem, Progress &progress)
{
    constexpr int SWEEPS_PER_CHECK = 50;
    const Level &level = multigrid.finest();
    const int before = progress.iterations;
    for (double last_energy = 0, alpha = 0;;) {
        multigrid.cycle();
        const Totals<2> sums = products(queue, level);
        const double energy = sums.of[0];
        if (progress.iterations == before) progress.first_energy = energy;
        if (progress.target < 0) progress.target = problem.tolerance * problem.tolerance * energy;
        progress.converged = energy <= progress.target;
        if (!(energy > progress.target) || progress.iterations >= problem.most_iterations) return;
        if (problem.solver == SOR) {
            const int sweeps =
                std::min(SWEEPS_PER_CHECK, problem.most_iterations - progress.iterations);
            for (int k = 0; k < sweeps; ++k) sweep(queue, level, 0, real(problem.omega), k == 0);
            step(queue, level, cg, 1, 0);
            progress.iterations += sweeps;
        } else {
            const double beta = last_energy > 0 ? energy / last_energy : 0;
            alpha = energy / (sums.of[1] - (beta > 0 ? beta * energy / alpha : 0));
            step(queue, level, cg, real(alpha), real(beta));
            ++progress.iterations;
            // Skips the last check if, at the present rate, this step went well past the target.
            progress.converged = beta > 0 && 4 * beta * energy <= progress.target;
            if (progress.converged) return;
            last_energy = energy;
        }
    }
}

} // namespace BUILD::piv
