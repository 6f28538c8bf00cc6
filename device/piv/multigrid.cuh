// Solves A p = b, by multigrid-preconditioned conjugate gradients, or by red-black SOR.
//
// Both carry the residual r along, instead of working it out from p. So single precision is enough
// on any grid. Both stop on r . z, with z = cycle(r): that estimates the error's energy norm.
//
// A coarse node is two fine ones along each axis, and its links are half the sum of the fine links
// that they replace. So a mask of any shape needs no special case. Stretched cells are first
// semi-coarsened. The cycle is symmetric, so that it can precondition conjugate gradients.
#pragma once

#include "fv/multigrid.cuh"
#include "piv/lattice.cuh"

namespace BUILD::piv
{

struct Level {
    Lattice lattice;
    Links links;
    real *source, *solution, *scratch;
    int join[3]; // how many of the finer level's nodes make one of these: 1 or 2
};

// One SOR step for the nodes of one colour. A null `from` stands for zero.
inline void relax(Queue &queue, Level level, int colour, real omega, const real *from, real *to)
{
    queue.for_each(0, level.lattice.count(), [=] ON_DEVICE(int i) {
        int row = int(unsigned(i) / level.lattice.stride); // the stride is even
        if (level.links.up && level.lattice.ny % 2 == 0) row += row / level.lattice.ny;
        const Real rest =
            from ? load(level.source + i) - level.links.apply(from, i) : load(level.source + i);
        const Real step =
            omega * alternating(row + i + colour) * ratio_or_zero(rest, level.links.diagonal(i));
        store(to + i, from ? load_near(from + i) + step : step);
    });
}

inline void sweep(Queue &queue, const Level &level, int first_colour, real omega, bool from_zero)
{
    relax(queue, level, first_colour, omega, from_zero ? nullptr : level.solution, level.scratch);
    relax(queue, level, 1 - first_colour, omega, level.scratch, level.solution);
}

enum { ALL_CHILDREN = -1 };

// The sum of value(fine index) over a coarse node's children: all, or the last along one axis.
template <class Value>
KERNEL_FN Real over_children(const Level &coarse, const Lattice &fine, int i, int last_along,
                             Value value)
{
    const Place at = coarse.lattice.place(i);
    const int *join = coarse.join;
    Real sum = {};
    if (at.column * join[0] >= fine.stride) return sum;
    for (int l = last_along == 2 ? join[2] - 1 : 0; l < join[2]; ++l)
        for (int k = last_along == 1 ? join[1] - 1 : 0; k < join[1]; ++k) {
            const int row = at.row * join[1] + k, frame = at.frame * join[2] + l;
            if (row >= fine.ny || frame >= fine.frames) break;
            const int first = fine.index(frame, row, at.column * join[0]);
            const Real a = value(first);
            if (join[0] == 1) {
                sum += a;
            } else {
                const Real b = value(first + LANES);
                sum += last_along == 0 ? odds(a, b) : odds(a, b) + evens(a, b);
            }
        }
    return sum;
}

inline void coarsen_links(Queue &queue, Level coarse, Level fine)
{
    queue.for_each(0, coarse.lattice.count(), [=] ON_DEVICE(int i) {
        const auto sum = [&](const real *field, int last_along) {
            return over_children(coarse, fine.lattice, i, last_along,
                                 [=](int j) { return load(field + j); });
        };
        store(coarse.links.east + i, sum(fine.links.east, 0) / real(coarse.join[0]));
        store(coarse.links.north + i, sum(fine.links.north, 1) / real(coarse.join[1]));
        if (fine.links.up) store(coarse.links.up + i, sum(fine.links.up, 2) / real(coarse.join[2]));
        // A Dirichlet node is about half as far again from a coarse centre.
        if (fine.links.dirichlet)
            store(coarse.links.dirichlet + i, sum(fine.links.dirichlet, ALL_CHILDREN) * real(0.7));
    });
}

inline void restrict_residual(Queue &queue, Level coarse, Level fine)
{
    queue.for_each(0, coarse.lattice.count(), [=] ON_DEVICE(int i) {
        const auto residual = [&](int j) {
            return load(fine.source + j) - fine.links.apply(fine.solution, j);
        };
        store(coarse.source + i, over_children(coarse, fine.lattice, i, ALL_CHILDREN, residual));
    });
}

inline void add_correction(Queue &queue, Level coarse, Level fine)
{
    queue.for_each(0, fine.lattice.count(), [=] ON_DEVICE(int i) {
        const Place at = fine.lattice.place(i);
        const int parent =
            coarse.lattice.index(at.frame >> (coarse.join[2] - 1), at.row >> (coarse.join[1] - 1),
                                 at.column >> (coarse.join[0] - 1));
        if (at.column >= fine.lattice.nx) return;
        const Real correction = load(coarse.solution + parent);
        store(fine.solution + i,
              load(fine.solution + i) + (coarse.join[0] == 2 ? doubled(correction) : correction));
    });
}

class Multigrid
{
  public:
    // A cell's height and depth are over its width.
    Multigrid(Queue &owner, Lattice lattice, Links links, double height, double depth)
        : queue(owner)
    {
        int *const sizes[] = {&lattice.nx, &lattice.ny, &lattice.frames};
        const int dim = lattice.is_volume ? 3 : 2, fewest = lattice.is_volume ? 1 : 2;
        double spacing[] = {1, height, depth};
        for (int join[] = {1, 1, 1};;) {
            levels.push_back({lattice,
                              links,
                              lattice.allocate(queue),
                              lattice.allocate(queue),
                              lattice.allocate(queue),
                              {join[0], join[1], join[2]}});
            double finest = INFINITY;
            for (int d = 0; d < dim; ++d)
                if (*sizes[d] > fewest &&
                    lattice.nx * lattice.ny * (dim == 3 ? lattice.frames : 1) > 4)
                    finest = std::min(finest, spacing[d]);
            if (finest == INFINITY) return;
            for (int d = 0; d < dim; ++d) {
                join[d] = *sizes[d] > fewest && spacing[d] < M_SQRT2 * finest ? 2 : 1;
                *sizes[d] = (*sizes[d] + join[d] - 1) / join[d], spacing[d] *= join[d];
            }
            lattice.stride = whole_slices(lattice.nx);
            links = Links::allocate(queue, lattice, links.dirichlet);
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
    // More sweeps cost little on coarse grids, and help at thin walls.
    void smooth(int l, int first_colour, bool from_zero)
    {
        const Lattice &lattice = levels[l].lattice;
        const int across =
            std::max({lattice.nx, lattice.ny, lattice.is_volume ? lattice.frames : 0});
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
