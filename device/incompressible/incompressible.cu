// The steady incompressible solver: its memory, and the order of its kernels.
#include "incompressible/boundaries.cuh"
#include "incompressible/correct.cuh"
#include "incompressible/multigrid.cuh"
#include "incompressible/transport.cuh"
#include "runtime/solver.cuh"

#include <utility>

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

template <int DIM> class Simple final : public DeviceSolver
{
  public:
    explicit Simple(const Problem &problem)
        : DeviceSolver(problem), grid(*problem.grids), pressure(queue, problem),
          halo(queue, grid, Profile<DIM>::SIZE), cells(pressure.finest().cells)
    {
        const size_t ghosts = cells.items - cells.count;
        const real *rows = input(problem, INITIAL_FIELD);
        real *given = reals(ghosts, ROW_SIZE);
        controls = queue.allocate<Controls>(1);
        means = reals(cells.items, ROW_SIZE);
        flow = {real(problem.incompressible.viscosity),
                problem.incompressible.model,
                problem.incompressible.production,
                controls,
                queue.share(input(problem, VOLUME_INPUT), cells.count),
                queue.share(input(problem, WALL_DISTANCE_INPUT), cells.count),
                queue.share(input(problem, GRADIENT_FACTOR_INPUT), cells.count),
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
        declare("solution", ITEM_ROWS, flow.drafts, cells.items, ROW_SIZE, false);
        declare("state", CELL_ROWS, flow.profiles, cells.count, Profile<DIM>::SIZE);
        declare("shear", CELL_TILES, flow.shear, cells.count, SHEAR_SIZE);
        declare("smoothed_velocity", CELL_TILES, flow.recent, cells.count, DIM);
        declare("flux", SLOT_VALUES, flow.flux, slots_of(&grid), 1);
        mean_field = declare("mean", ITEM_ROWS, means, cells.items, ROW_SIZE, false);
        queue.upload(given, rows + size_t(cells.count) * ROW_SIZE, ghosts * ROW_SIZE);
        queue.upload(flow.drafts, rows, size_t(cells.count) * ROW_SIZE);
        fill_ghosts<DIM, ROW_SIZE>(queue, cells, flow, flow.drafts);
        start_fluxes<DIM>(queue, cells, flow);
        correct();
    }

  private:
    bool &has_means() { return fields.of[mean_field].is_state; } // a steady flow never touches them

    Reading take_step(const Step &step) override
    {
        const IncompressibleStep &steps = step.incompressible;
        if (std::exchange(was_written, false)) {
            was_potential = false;
            fill_ghosts<DIM, Profile<DIM>::SIZE>(queue, cells, flow, flow.profiles);
        }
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
        if (steps.weight < 1 && !has_means()) add_to_mean<DIM>(queue, cells, flow, means, 1);
        has_means() = steps.weight < 1;
        queue.repeat(step.iterations, [this] { iterate(); });
        if (has_means()) add_to_mean<DIM>(queue, cells, flow, means, real(steps.weight));
        const Totals<3> sums = halo.total(sum_residuals<DIM>(queue, cells, flow));
        const Totals<6> loads = halo.total(sum_loads<DIM>(queue, cells, flow));
        return {step.iterations,
                false,
                sums.of[0],
                sums.of[1],
                sums.of[2],
                {loads.of[0], loads.of[1], loads.of[2]},
                {loads.of[3], loads.of[4], loads.of[5]}};
    }

    void read_field(int field, int frame, real *values) override
    {
        if (field == SOLUTION_FIELD && has_means()) field = mean_field;
        if (field == SOLUTION_FIELD) add_to_mean<DIM>(queue, cells, flow, flow.drafts, 1);
        DeviceSolver::read_field(field, frame, values);
    }

    void write_field(int field, int frame, const real *values) override
    {
        has_means() |= field == mean_field;
        DeviceSolver::write_field(field, frame, values);
    }

    void correct()
    {
        fill_ghosts<DIM, ROW_SIZE>(queue, cells, flow, flow.drafts);
        halo.share(flow.profiles, Profile<DIM>::SIZE,
                   [&] { correct_state<DIM>(queue, cells, flow); });
        fill_ghosts<DIM, Profile<DIM>::SIZE>(queue, cells, flow, flow.profiles);
    }

    // A correction by nothing, which replaces the uniform D of potential flow.
    void find_mobility()
    {
        queue.clear(flow.drafts, size_t(cells.count) * ROW_SIZE);
        queue.clear(pressure.finest().source, cells.count);
        draft_state<DIM>(queue, cells, flow, pressure.finest().source);
        correct();
    }

    void iterate()
    {
        const int *start = grid.colour_start;
        halo.share(flow.drafts, ROW_SIZE, [&] { assemble<DIM>(queue, cells, flow); });
        for (int sweep = 0; sweep < SWEEPS<DIM>; ++sweep)
            for (int c = 0; c < grid.colours; ++c)
                halo.share(flow.drafts, ROW_SIZE, c, c + 1,
                           [&] { relax_changes(queue, cells, flow, start[c], start[c + 1]); });
        predict_fluxes<DIM>(queue, cells, flow, pressure.finest().source);
        draft_state<DIM>(queue, cells, flow, pressure.solve());
        correct();
    }

    const Grid &grid;
    PressureSolver pressure;
    Exchange halo;
    Cells cells;
    Fields flow = {};
    Controls *controls = nullptr;
    real *means = nullptr;
    bool was_potential = true;
    int mean_field = 0;
};

} // namespace BUILD::simple

BUILD::DeviceSolver *BUILD::make_incompressible(const Problem &problem)
{
    if (problem.grids->dim == 2) return new simple::Simple<2>(problem);
    return new simple::Simple<3>(problem);
}
