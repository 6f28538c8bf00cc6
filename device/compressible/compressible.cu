// The steady Euler solver: its memory, and the order of its kernels.
#include "compressible/boundaries.cuh"
#include "compressible/implicit.cuh"
#include "compressible/reconstruct.cuh"
#include "compressible/residual.cuh"
#include "runtime/exchange.cuh"
#include "runtime/keeping.cuh"

#include <algorithm>
#include <vector>

namespace BUILD
{

// On the finest grid, on the next, and on each coarser one, where they cost little.
constexpr int SWEEPS[] = {3, 4, 6};

struct Solver {
    virtual ~Solver() = default;
    virtual EulerReading advance(const EulerSteps &steps) = 0;
    virtual void undo() = 0;
    virtual void read(real *states) = 0;
    virtual void keep(const StateKeeper &keeper) = 0;
};

template <int DIM> class Euler final : public Solver
{
  public:
    explicit Euler(const EulerProblem &problem) : queue(problem.timings), grids(problem.grids)
    {
        const Gas<DIM> gas = {real(1 + (HEAT_RATIO - 1) / 2 * problem.mach * problem.mach)};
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
                problem.limiter,
                {},
                controls,
                reals(cells.items, STATE_SIZE),
                reals(cells.items, PROFILE_SIZE<DIM>),
                reals(cells.count, DIM + 1),
                reals(cells.count, 1)};

        // A tenth of the speed and of twice the dynamic pressure; less in supersonic flow, where a
        // small error in speed is a large one in temperature.
        const double scale = std::min(problem.mach, 1 / problem.mach);
        for (int v = 0; v <= DIM; ++v) flow.noise[v] = real(0.1 * scale * (v < DIM ? 1 : scale));
        queue.upload(flow.states, static_cast<const real *>(problem.states),
                     size_t(cells.items) * STATE_SIZE);
        evaluate();
        queue.wait();
    }

    EulerReading advance(const EulerSteps &steps) override
    {
        const Controls wanted = {real(steps.cfl), real(steps.damping), real(steps.relaxation),
                                 real(steps.recovery), real(steps.fallback_rate)};
        queue.upload(controls, &wanted, 1);
        queue.copy(saved, flow.states, size_t(cells.count) * STATE_SIZE);
        linearise();
        queue.repeat(steps.iterations, [this] { iterate(); });
        const Totals<6> loads = halos[0].total(sum_loads(queue, cells, flow));
        return {halos[0].total(sum_imbalance<DIM>(queue, cells, systems[0].sources)).of[0],
                {loads.of[0], loads.of[1], loads.of[2]},
                {loads.of[3], loads.of[4], loads.of[5]}};
    }

    void undo() override
    {
        queue.copy(flow.states, saved, size_t(cells.count) * STATE_SIZE);
        queue.clear(flow.cuts, size_t(cells.count) * (DIM + 1));
        evaluate();
    }

    void read(real *states) override
    {
        queue.download(states, flow.states, size_t(cells.items) * STATE_SIZE);
    }

    // Until the first advance the controls are zero, so an evaluation leaves the cuts as they are.
    void keep(const StateKeeper &keeper) override
    {
        const Keeping state = {queue, keeper};
        state.array(CELL_ROWS, flow.states, cells.count, STATE_SIZE);
        state.array(CELL_TILES, flow.cuts, cells.count, DIM + 1);
        state.array(CELL_TILES, flow.oscillation, cells.count, 1);
        if (keeper.restores) evaluate();
    }

  private:
    real *reals(size_t items, size_t each) { return queue.allocate<real>(items * each); }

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

    Queue queue;
    const Grid *grids;
    std::vector<System<DIM>> systems;
    std::vector<Exchange> halos;
    Cells cells = {};
    Flow<DIM> flow = {};
    Controls *controls = nullptr;
    real *saved = nullptr; // the states before the last advance
};

static Solver *opened(EulerSolver *solver) { return reinterpret_cast<Solver *>(solver); }

static const char *create(const EulerProblem *problem, EulerSolver **solver)
{
    return guarded([=] {
        Solver *made = problem->grids->dim == 2 ? static_cast<Solver *>(new Euler<2>(*problem))
                                                : new Euler<3>(*problem);
        *solver = reinterpret_cast<EulerSolver *>(made);
    });
}

static const char *advance(EulerSolver *solver, const EulerSteps *steps, EulerReading *reading)
{
    return guarded([=] { *reading = opened(solver)->advance(*steps); });
}

static const char *undo(EulerSolver *solver)
{
    return guarded([=] { opened(solver)->undo(); });
}

static const char *read(EulerSolver *solver, void *states)
{
    return guarded([=] { opened(solver)->read(static_cast<real *>(states)); });
}

static const char *keep(EulerSolver *solver, const StateKeeper *keeper)
{
    return guarded([=] { opened(solver)->keep(*keeper); });
}

static void destroy(EulerSolver *solver) { delete opened(solver); }

extern const EulerCalls EULER_CALLS = {create, advance, undo, read, keep, destroy};

} // namespace BUILD
