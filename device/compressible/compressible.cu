// The steady Euler solver: its memory, and the order of its kernels.
#include "compressible/boundaries.cuh"
#include "compressible/implicit.cuh"
#include "compressible/reconstruct.cuh"
#include "compressible/residual.cuh"
#include "runtime/exchange.cuh"
#include "runtime/solver.cuh"

#include <algorithm>
#include <utility>
#include <vector>

namespace BUILD
{

// On the finest grid, on the next, and on each coarser one, where they cost little.
constexpr int SWEEPS[] = {3, 4, 6};

template <int DIM> class Euler final : public DeviceSolver
{
  public:
    explicit Euler(const Problem &problem) : DeviceSolver(problem), grids(problem.grids)
    {
        const double mach = problem.compressible.mach;
        const Gas<DIM> gas = {real(1 + (HEAT_RATIO - 1) / 2 * mach * mach)};
        controls = queue.allocate<Controls>(1);
        for (const Grid *grid = grids; grid < grids + problem.grid_count; ++grid)
            systems.push_back({share_grid(queue, *grid), gas, controls,
                               reals(grid->items, Unknown<DIM>::SIZE),
                               reals(grid->cells + 1, STATE_SIZE), // the last for absent children
                               reals(grid->cells, (DIM + 1) * (DIM + 1))});
        for (int level = 0; level < problem.grid_count; ++level)
            halos.emplace_back(queue, grids[level], level ? Unknown<DIM>::SIZE : PROFILE_SIZE<DIM>);
        cells = systems[0].cells;
        saved = reals(cells.count, STATE_SIZE);
        flow = {gas,
                problem.compressible.limiter,
                {},
                controls,
                reals(cells.items, STATE_SIZE),
                reals(cells.items, PROFILE_SIZE<DIM>),
                reals(cells.count, DIM + 1),
                reals(cells.count, 1)};

        // A tenth of the speed and of twice the dynamic pressure; less in supersonic flow, where a
        // small error in speed is a large one in temperature.
        const double scale = std::min(mach, 1 / mach);
        for (int v = 0; v <= DIM; ++v) flow.noise[v] = real(0.1 * scale * (v < DIM ? 1 : scale));
        declare("state", ITEM_ROWS, flow.states, cells.items, STATE_SIZE);
        declare("limiter", CELL_TILES, flow.cuts, cells.count, DIM + 1);
        declare("oscillation", CELL_TILES, flow.oscillation, cells.count, 1);
        queue.upload(flow.states, input(problem, INITIAL_FIELD), size_t(cells.items) * STATE_SIZE);
        evaluate();
    }

  private:
    Reading take_step(const Step &step) override
    {
        const CompressibleStep &wanted = step.compressible;
        if (wanted.undoes) return undo(), Reading{};
        // The controls of a new solver are zero, so this leaves a restored limiter as it is.
        if (std::exchange(was_written, false)) evaluate();
        const Controls now = {real(wanted.cfl), real(wanted.damping), real(wanted.relaxation),
                              real(wanted.recovery), real(wanted.fallback_rate)};
        queue.upload(controls, &now, 1);
        queue.copy(saved, flow.states, size_t(cells.count) * STATE_SIZE);
        linearise();
        queue.repeat(step.iterations, [this] { iterate(); });
        const Totals<6> loads = halos[0].total(sum_loads(queue, cells, flow));
        Reading reading = {};
        reading.iterations = step.iterations;
        reading.imbalance =
            halos[0].total(sum_imbalance<DIM>(queue, cells, systems[0].sources)).of[0];
        std::copy_n(loads.of, 3, reading.force);
        std::copy_n(loads.of + 3, 3, reading.moment);
        return reading;
    }

    void undo()
    {
        queue.copy(flow.states, saved, size_t(cells.count) * STATE_SIZE);
        queue.clear(flow.cuts, size_t(cells.count) * (DIM + 1));
        evaluate();
    }

    void evaluate()
    {
        halos[0].share(flow.profiles, PROFILE_SIZE<DIM>, [&] { reconstruct(queue, cells, flow); });
        fill_far_field(queue, cells, flow);
        fill_symmetry(queue, cells, flow);
        if (cells.ghost_braking) fill_stairs(queue, cells, flow);
        find_residuals(queue, cells, flow, systems[0].sources);
    }

    // Once for all the iterations of an advance.
    void linearise()
    {
        linearise_cells(queue, systems[0], flow.states);
        for (size_t level = 1; level < systems.size(); ++level) {
            const System<DIM> &system = systems[level];
            halos[level].share(system.sources, STATE_SIZE,
                               [&] { restrict_velocities(queue, system, systems[level - 1]); });
            halos[level].gather(system.sources, size_t(system.cells.count) * STATE_SIZE);
            linearise_cells(queue, system, system.sources);
        }
    }

    void sweep(int level)
    {
        const int *start = grids[level].colour_start;
        for (int c = 0; c < grids[level].colours; ++c)
            halos[level].share(systems[level].unknowns, Unknown<DIM>::SIZE, c, c + 1,
                               [&] { relax(queue, systems[level], start[c], start[c + 1]); });
    }

    // The step's linear system is solved by one sawtooth multigrid cycle.
    void iterate()
    {
        const int coarsest = int(systems.size()) - 1;
        for (int level = 1; level <= coarsest; ++level) {
            restrict_sources(queue, systems[level], systems[level - 1].sources);
            halos[level].gather(systems[level].sources, size_t(grids[level].cells) * STATE_SIZE);
        }
        clear_changes(queue, systems[coarsest]);
        for (int level = coarsest; level >= 0; --level) {
            if (level < coarsest)
                prolong_changes(queue, systems[level], systems[level + 1].unknowns);
            for (int k = 0; k < SWEEPS[std::min(level, 2)]; ++k) sweep(level);
        }
        apply_changes(queue, systems[0], flow);
        evaluate();
    }

    const Grid *grids;
    std::vector<System<DIM>> systems;
    std::vector<Exchange> halos;
    Cells cells = {};
    Flow<DIM> flow = {};
    Controls *controls = nullptr;
    real *saved = nullptr; // the states before the last advance
};

DeviceSolver *make_compressible(const Problem &problem)
{
    if (problem.grids->dim == 2) return new Euler<2>(problem);
    return new Euler<3>(problem);
}

} // namespace BUILD
