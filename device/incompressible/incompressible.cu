// The steady incompressible solver: its memory, and the order of its kernels.
#include "incompressible/boundaries.cuh"
#include "incompressible/correct.cuh"
#include "incompressible/multigrid.cuh"
#include "incompressible/transport.cuh"
#include "runtime/keeping.cuh"

struct SimpleSolver {
    virtual ~SimpleSolver() = default;
    virtual SimpleReading advance(const SimpleSteps &steps) = 0;
    virtual void read(void *rows) = 0;
    virtual void keep(const StateKeeper &keeper) = 0;
};

namespace BUILD::simple
{

// Sweeps carry a change a few cells each. Too few shorten the step in pseudo-time, and a wake then
// sheds vortices. 2-D meshes are finer, and their wakes shed more readily.
template <int DIM> constexpr int SWEEPS = DIM == 2 ? 24 : 12;

template <int DIM>
void add_to_mean(Queue &queue, Cells cells, Fields fields, real *means, real weight)
{
    queue.for_each(
        0, cells.items, KERNEL(int i) {
            Real row[ROW_SIZE], mean[ROW_SIZE];
            if (i < cells.first_wall)
                load_row<Profile<DIM>::SIZE>(fields.profiles, i, row);
            else
                load_row(fields.loads, i - cells.count, row);
            load_row(means, i, mean);
            EACH(v, ROW_SIZE) row[v] = weight * row[v] + (1 - weight) * mean[v];
            store_row(means, i, row);
        });
}

template <int DIM> class Simple final : public SimpleSolver
{
  public:
    explicit Simple(const SimpleProblem &problem)
        : queue(problem.timings), grid(*problem.grids), pressure(queue, problem),
          halo(queue, grid, Profile<DIM>::SIZE), cells(pressure.finest().cells)
    {
        const size_t ghosts = cells.items - cells.count;
        const real *rows = static_cast<const real *>(problem.rows);
        real *given = reals(ghosts, ROW_SIZE);
        controls = queue.allocate<Controls>(1);
        means = reals(cells.items, ROW_SIZE);
        fields = {real(problem.viscosity),
                  problem.model,
                  problem.production,
                  controls,
                  queue.share(static_cast<const real *>(problem.volume), cells.count),
                  queue.share(static_cast<const real *>(problem.wall_distance), cells.count),
                  queue.share(static_cast<const real *>(problem.trust), cells.count),
                  given,
                  reals(cells.items, Profile<DIM>::SIZE),
                  reals(cells.items, ROW_SIZE),
                  reals(cells.count, EQUATIONS_SIZE),
                  reals(cells.count, SHEAR_SIZE),
                  reals(cells.count, DIM),
                  reals(ghosts, ROW_SIZE),
                  reals(slots_of(&grid), 1),
                  reals(slots_of(&grid), 1),
                  pressure.finest().coupling};
        queue.upload(given, rows + size_t(cells.count) * ROW_SIZE, ghosts * ROW_SIZE);
        queue.upload(fields.drafts, rows, size_t(cells.count) * ROW_SIZE);
        fill_ghosts<DIM, ROW_SIZE>(queue, cells, fields, fields.drafts);
        start_fluxes<DIM>(queue, cells, fields);
        correct();
        queue.wait();
    }

    SimpleReading advance(const SimpleSteps &steps) override
    {
        const double alpha = steps.relaxation;
        const bool plain = !steps.is_consistent;
        const Controls wanted = {real(alpha), real(steps.damping),
                                 real(alpha == 0 ? 1
                                      : plain    ? alpha
                                                 : alpha / (1 - alpha)),
                                 real(alpha == 0 ? 0
                                      : plain    ? 1 - alpha
                                                 : 1)};
        queue.upload(controls, &wanted, 1);
        if (was_potential && alpha > 0) find_mobility();
        was_potential = alpha == 0;
        if (steps.weight < 1 && !has_means) add_to_mean<DIM>(queue, cells, fields, means, 1);
        has_means = steps.weight < 1;
        queue.repeat(steps.iterations, [this] { iterate(); });
        if (has_means) add_to_mean<DIM>(queue, cells, fields, means, real(steps.weight));
        const Totals<3> sums = halo.total(sum_residuals<DIM>(queue, cells, fields));
        const Totals<6> loads = halo.total(sum_loads<DIM>(queue, cells, fields));
        return {sums.of[0],
                sums.of[1],
                sums.of[2],
                {loads.of[0], loads.of[1], loads.of[2]},
                {loads.of[3], loads.of[4], loads.of[5]}};
    }

    void read(void *rows) override
    {
        if (!has_means) add_to_mean<DIM>(queue, cells, fields, fields.drafts, 1);
        queue.download(static_cast<real *>(rows), has_means ? means : fields.drafts,
                       size_t(cells.items) * ROW_SIZE);
    }

    void keep(const StateKeeper &keeper) override
    {
        const Keeping state = {queue, keeper};
        state.value(was_potential);
        state.value(has_means);
        state.array(CELL_ROWS, fields.profiles, cells.count, Profile<DIM>::SIZE);
        state.array(CELL_TILES, fields.shear, cells.count, SHEAR_SIZE);
        state.array(CELL_TILES, fields.recent, cells.count, DIM);
        state.array(SLOT_VALUES, fields.flux, slots_of(&grid), 1);
        if (has_means) state.array(ITEM_ROWS, means, cells.items, ROW_SIZE);
        if (keeper.restores)
            fill_ghosts<DIM, Profile<DIM>::SIZE>(queue, cells, fields, fields.profiles);
    }

  private:
    real *reals(size_t items, size_t each) { return queue.allocate<real>(items * each); }

    void correct()
    {
        fill_ghosts<DIM, ROW_SIZE>(queue, cells, fields, fields.drafts);
        halo.share(fields.profiles, Profile<DIM>::SIZE,
                   [&] { correct_state<DIM>(queue, cells, fields); });
        fill_ghosts<DIM, Profile<DIM>::SIZE>(queue, cells, fields, fields.profiles);
    }

    // A correction by nothing, which replaces the uniform D of potential flow.
    void find_mobility()
    {
        queue.clear(fields.drafts, size_t(cells.count) * ROW_SIZE);
        queue.clear(pressure.finest().source, cells.count);
        draft_state<DIM>(queue, cells, fields, pressure.finest().source);
        correct();
    }

    void iterate()
    {
        const int *start = grid.colour_start;
        halo.share(fields.drafts, ROW_SIZE, [&] { assemble<DIM>(queue, cells, fields); });
        for (int sweep = 0; sweep < SWEEPS<DIM>; ++sweep)
            for (int c = 0; c < grid.colours; ++c)
                halo.share(fields.drafts, ROW_SIZE, c, c + 1,
                           [&] { relax_changes(queue, cells, fields, start[c], start[c + 1]); });
        predict_fluxes<DIM>(queue, cells, fields, pressure.finest().source);
        draft_state<DIM>(queue, cells, fields, pressure.solve());
        correct();
    }

    Queue queue;
    const Grid &grid;
    PressureSolver pressure;
    Exchange halo;
    Cells cells;
    Fields fields = {};
    Controls *controls = nullptr;
    real *means = nullptr;
    bool was_potential = true;
    bool has_means = false; // which a steady flow never needs, and so never takes memory for
};

static const char *create(const SimpleProblem *problem, SimpleSolver **solver)
{
    return guarded([=] {
        *solver = problem->grids->dim == 2 ? static_cast<SimpleSolver *>(new Simple<2>(*problem))
                                           : new Simple<3>(*problem);
    });
}

static const char *advance(SimpleSolver *solver, const SimpleSteps *steps, SimpleReading *reading)
{
    return guarded([=] { *reading = solver->advance(*steps); });
}

static const char *read(SimpleSolver *solver, void *rows)
{
    return guarded([=] { solver->read(rows); });
}

static const char *keep(SimpleSolver *solver, const StateKeeper *keeper)
{
    return guarded([=] { solver->keep(*keeper); });
}

static void destroy(SimpleSolver *solver) { delete solver; }

extern const SimpleCalls CALLS = {create, advance, read, keep, destroy};

} // namespace BUILD::simple
