// Solves A p = b on the finest level, by conjugate gradients round a multigrid cycle, or by SOR.
//
// Both carry the residual r along, instead of working it out from p. So single precision is enough
// on any grid. Both stop on r . z, with z = cycle(r): that is the energy of the error, near enough.
#pragma once

#include "piv/multigrid.cuh"

#include <algorithm>

namespace BUILD
{

// r . z, then z . A z.
inline Totals<2> products(Queue &queue, Level level)
{
    return queue.sum<2>(
        0, level.lattice.count(), KERNEL(int i, Real(&terms)[2]) {
            terms[0] = load(level.source + i) * load(level.solution + i);
            terms[1] = level.links.energy(level.solution, i);
        });
}

struct Search {
    real *pressure, *direction, *image; // image = A direction
};

// d = z + beta d; then a step of alpha along d.
inline void step(Queue &queue, Level level, Search search, real alpha, real beta)
{
    queue.for_each(
        0, level.lattice.count(), KERNEL(int i) {
            Real direction = load(level.solution + i) * one_if_positive(level.links.diagonal(i));
            Real image = level.links.apply(level.solution, i);
            if (beta != 0) {
                direction += beta * load(search.direction + i);
                image += beta * load(search.image + i);
            }
            store(search.direction + i, direction);
            store(search.image + i, image);
            store(search.pressure + i, load(search.pressure + i) + alpha * direction);
            store(level.source + i, load(level.source + i) - alpha * image);
        });
}

struct Progress {
    double target = -1;      // the energy at which to stop; set from the first
    double first_energy = 0; // of the last call
    int iterations = 0;
    bool converged = false;
};

// Adds to the pressure what the finest level's source asks for. The conjugate gradients are those
// of Chronopoulos and Gear (1989), which wait for the device once in each iteration.
inline void iterate(Queue &queue, Multigrid &multigrid, Search search, const PivProblem &problem,
                    Progress &progress)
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
            step(queue, level, search, 1, 0);
            progress.iterations += sweeps;
        } else {
            const double beta = last_energy > 0 ? energy / last_energy : 0;
            alpha = energy / (sums.of[1] - (beta > 0 ? beta * energy / alpha : 0));
            step(queue, level, search, real(alpha), real(beta));
            ++progress.iterations;
            // A cycle only to measure is spared if, at the last rate, this step went well past the
            // target.
            progress.converged = beta > 0 && 4 * beta * energy <= progress.target;
            if (progress.converged) return;
            last_energy = energy;
        }
    }
}

} // namespace BUILD
