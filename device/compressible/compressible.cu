// The steady compressible solver: its memory, and the order of its kernels.
#include "compressible/implicit.cuh"

#include "physics/euler.cuh"
#include "runtime/solver.cuh"

namespace BUILD::compressible
{

template <class Equations> class SteadySolver final : public DeviceSolver
{
    static constexpr int N = Equations::UNKNOWNS, ROW = Equations::ROW;
    static constexpr int WIDTH = System<Equations>::WIDTH, LINEAR_ROW = Flow<Equations>::LINEAR_ROW;

  public:
    SteadySolver(const Problem &problem, const Equations &equations)
        : DeviceSolver(problem), grids(problem.grids), controls(queue.allocate<Controls>(1)),
          saved(reals(grids->cells, ROW)),
          flow{share_grid(queue, *grids),
               equations,
               problem.compressible.limiter,
               controls,
               reals(grids->items, ROW),
               reals(grids->items, LINEAR_ROW),
               reals(grids->cells, N),
               reals(grids->cells, 1),
               queue.share(input(problem, FORCING), size_t(grids->cells) * ROW),
               rotation_of(queue.share(input(problem, ROTATING_FRAME),
                                       size_t(grids->cells) * ROTATION_SIZE),
                           problem.compressible.stream),
               problem.compressible.stays_attached}
    {
        for (const Grid *grid = grids; grid < grids + problem.grid_count; ++grid) {
            systems.add(*grid,
                        {grid == grids ? flow.cells : share_grid(queue, *grid), equations, controls,
                         reals(grid->items, WIDTH),
                         reals(grid->cells + 1, ROW), // the last for absent children
                         reals(grid->cells, N * N), grid + 1 == grids + problem.grid_count},
                        grid == grids ? LINEAR_ROW : WIDTH);
        }
        systems.share_levels();
        declare("state", ITEM_ROWS, flow.states, grids->items, ROW);
        declare("limiter", CELL_TILES, flow.limiting, grids->cells, N);
        declare("oscillation", CELL_TILES, flow.oscillation, grids->cells, 1);
        queue.upload(flow.states, input(problem, INITIAL_FIELD), size_t(grids->items) * ROW);
        evaluate();
    }

  private:
    Reading take_step(const Step &step) override
    {
        const CompressibleStep &wanted = step.compressible;
        if (wanted.rolls_back) return roll_back(), Reading{};
        // The controls of a new solver are zero, so this leaves a restored limiter as it is.
        if (std::exchange(was_written, false)) evaluate();
        const Controls now = {real(wanted.cfl), real(wanted.damping), real(wanted.relaxation),
                              real(wanted.recovery), real(wanted.fallback_rate)};
        queue.upload(controls, &now, 1);
        queue.copy(saved, flow.states, size_t(grids->cells) * ROW);
        QueueRunner on = systems.runner();
        linearise_cells(on, systems[0], flow.states);
        systems.template prepare<Sawtooth>();
        queue.repeat(step.iterations, [this] {
            systems.template cycle<Sawtooth>();
            apply_changes(queue, flow, systems[0].unknowns);
            evaluate();
        });
        Reading reading = take_reading(queue, systems.halo(0), flow, systems[0].sources);
        reading.iterations = step.iterations;
        return reading;
    }

    void roll_back()
    {
        queue.copy(flow.states, saved, size_t(grids->cells) * ROW);
        queue.clear(flow.limiting, size_t(grids->cells) * N);
        evaluate();
    }

    void evaluate()
    {
        systems.halo(0).share(flow.linear, LINEAR_ROW, [&] { reconstruct(queue, flow); });
        const int first_immersed = grids->ghost_wall_normal ? grids->first_wall : grids->items;
        fill_ghosts<FAR_FIELD>(queue, flow, grids->cells, grids->first_symmetry);
        if (flow.rotation.rows) {
            fill_ghosts<MOVING_WALL>(queue, flow, grids->first_symmetry, grids->items);
            return find_residuals<true>(queue, flow, systems[0].sources);
        }
        fill_ghosts<SLIP_WALL>(queue, flow, grids->first_symmetry, first_immersed);
        fill_ghosts<IMMERSED_WALL>(queue, flow, first_immersed, grids->items);
        find_residuals<false>(queue, flow, systems[0].sources);
    }

    const Grid *grids;
    Controls *controls;
    real *saved; // the states before the last advance
    Flow<Equations> flow;
    GridStack<System<Equations>> systems{queue};
};

} // namespace BUILD::compressible

BUILD::DeviceSolver *BUILD::make_compressible(const Problem &problem)
{
    static_assert(Euler<2>::ROW == STATE_SIZE && Euler<3>::ROW == STATE_SIZE, "the host's rows");
    const double mach = problem.compressible.mach, rise = problem.compressible.pressure_rise;
    const bool evenly = problem.compressible.limits_evenly;
    if (problem.grids->dim == 2)
        return new compressible::SteadySolver(problem, Euler<2>(mach, evenly, rise));
    return new compressible::SteadySolver(problem, Euler<3>(mach, evenly, rise));
}
