// The steady Euler solver: its memory, and the order of its kernels.
#include "euler/boundaries.cuh"
#include "euler/implicit.cuh"
#include "euler/reconstruct.cuh"
#include "euler/residual.cuh"

#include <vector>

namespace BUILD
{
inline double tune(const char *n, double d) { return getenv(n) ? atof(getenv(n)) : d; }

struct Solver {
    virtual ~Solver() = default;
    virtual EulerReading advance(const EulerSteps &steps) = 0;
    virtual void undo() = 0;
    virtual void read(real *states) = 0;
};

template <int DIM> class Euler final : public Solver
{
  public:
    explicit Euler(const EulerProblem &problem) : grids(problem.grids)
    {
        const Gas<DIM> gas = {real(1 + (HEAT_RATIO - 1) / 2 * problem.mach * problem.mach)};
        for (int level = 0; level < problem.grid_count && level < tune("GRIDS", 99); ++level) {
            const size_t count = grids[level].cells, items = grids[level].items;
            systems.push_back({share_grid(queue, grids[level]), gas,
                               queue.allocate<real>(items * Unknown<DIM>::SIZE),
                               queue.allocate<real>((count + 1) * STATE_SIZE),
                               queue.allocate<real>((count + 1) * STATE_SIZE),
                               queue.allocate<real>(count * (DIM + 1) * (DIM + 1)), real(tune("FLOOR", 0.1) * std::min(problem.mach, 1.0))});
        }
        if (getenv("LOG")) for (int l = 0; l < problem.grid_count; ++l) { printf("%d cells %.2f slots:", grids[l].cells, grids[l].first_slot[grids[l].cells/32]/(double)grids[l].cells); for (int c = 0; c < grids[l].colours; ++c) printf(" %d", grids[l].colour_start[c+1]-grids[l].colour_start[c]); puts(""); }
        cells = systems[0].cells;
        controls = queue.allocate<Controls>(1);
        saved = queue.allocate<real>(size_t(cells.count) * STATE_SIZE);
        flow = {gas,
                problem.limiter,
                {},
                controls,
                queue.allocate<real>(size_t(cells.items) * STATE_SIZE),
                queue.allocate<real>(size_t(cells.items) * PROFILE_SIZE<DIM>),
                queue.allocate<real>(size_t(cells.count) * (DIM + 1))};
        for (int v = 0; v <= DIM; ++v)
            flow.noise[v] = real(tune("NOISE", 0.03) * (v < DIM ? problem.mach : problem.mach * std::min(problem.mach, 1.0)));
        queue.upload(flow.states, static_cast<const real *>(problem.states),
                     size_t(cells.items) * STATE_SIZE);
        evaluate();
    }

    EulerReading advance(const EulerSteps &steps) override
    {
        const Controls wanted = {real(steps.cfl), real(steps.recovery)};
        queue.upload(controls, &wanted, 1);
        queue.copy(saved, flow.states, size_t(cells.count) * STATE_SIZE);
        queue.repeat(steps.iterations, [this] { iterate(); });
        const Totals<6> loads = sum_loads(queue, cells, flow);
        return {sum_imbalance<DIM>(queue, cells, systems[0].sources),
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

  private:
    void evaluate()
    {
        reconstruct(queue, cells, flow);
        fill_far_field(queue, cells, flow);
        fill_mirrors(queue, cells, flow);
        find_residuals(queue, cells, flow, systems[0].sources);
    }

    void iterate()
    {
        linearise_finest(queue, systems[0], flow);
        for (size_t level = 1; level < systems.size(); ++level)
            linearise_coarse(queue, systems[level], systems[level - 1], controls,
                             real(std::pow(cfl_share, level)));
        cycle(0, true);
        apply_changes(queue, systems[0], flow, omega);
        evaluate();
    }

    void sweep(size_t level, int times)
    {
        const Grid &grid = grids[level];
        for (int sweep = 0; sweep < times; ++sweep)
            for (int colour = 0; colour < grid.colours; ++colour)
                relax(queue, systems[level], grid.colour_start[colour], grid.colour_start[colour + 1]);
    }

    void cycle(size_t level, bool fresh)
    {
        const System<DIM> &system = systems[level];
        if (pre && fresh) sweep(level, pre), fresh = false;
        if (level + 1 < systems.size()) {
            if (!fresh) find_defects(queue, system);
            restrict_defects(queue, systems[level + 1], fresh ? system.sources : system.defects);
            cycle(level + 1, true);
            if (int(level) < w_levels) cycle(level + 1, false);
            add_correction(queue, system, systems[level + 1].unknowns, damping);
        }
        sweep(level, level ? coarse_sweeps : sweeps);
    }

    int pre = tune("PRE", 0), sweeps = tune("SWEEPS", 3), coarse_sweeps = tune("CSWEEPS", 4), w_levels = tune("W", 0);
    real damping = tune("DAMP", 1), omega = tune("OMEGA", 1), cfl_share = tune("CFLSHARE", 0.5);
    Queue queue;
    const Grid *grids;
    std::vector<System<DIM>> systems;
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

static void destroy(EulerSolver *solver) { delete opened(solver); }

extern const EulerCalls EULER_CALLS = {create, advance, undo, read, destroy};

} // namespace BUILD
