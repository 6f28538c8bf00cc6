// The steady viscous compressible solver: its memory, and the order of its kernels.

#include "runtime/solver.cuh"
#include "viscous/boundaries.cuh"
#include "viscous/implicit.cuh"
#include "viscous/reconstruction.cuh"
#include "viscous/residual.cuh"

namespace BUILD::viscous
{

template <int DIM> NavierStokes<DIM> equations_of(const ViscousProblem &problem)
{
    const double mach = problem.mach;
    return {real(1 + (HEAT_RATIO - 1) / 2 * mach * mach), real(mach * mach),
            real(problem.viscosity), real(problem.sutherland), problem.has_qcr};
}

template <int DIM, class Model> class SteadySolver final : public DeviceSolver
{
    using F = Flow<DIM, Model>;
    static constexpr int N = DIM + 1, WIDTH = System<DIM>::WIDTH, S = F::SCALARS;
    static constexpr int FACTORS = System<DIM>::FACTORS;

  public:
    SteadySolver(const Problem &problem, const Model &model)
        : DeviceSolver(problem), grids(problem.grids), controls(queue.allocate<Controls>(1)),
          means(reals(grids->cells, STATE)),
          flow{share_grid(queue, *grids),
               equations_of<DIM>(problem.viscous),
               model,
               problem.viscous.limiter,
               real(problem.viscous.mach),
               problem.viscous.model == VISCOUS_LAMINAR,
               problem.viscous.has_transition,
               controls,
               queue.share(input(problem, CELL_MEASURES), size_t(grids->cells) * MEASURES_SIZE),
               queue.share(input(problem, FORCING), size_t(grids->cells) * STATE),
               reals(grids->items, STATE),
               reals(std::max(grids->items, slots_of(grids) / F::LINEAR_ROW * FACTORS + FACTORS),
                     F::LINEAR_ROW),
               reals(grids->cells, 1),
               reals(grids->cells, 1),
               rotation_of(queue.share(input(problem, ROTATING_FRAME),
                                       size_t(grids->cells) * ROTATION_SIZE),
                           problem.viscous.stream)},
          shared(
              reals(std::max(slots_of(grids) + 2 * grids->cells, N * N * grids->cells / S + 1), S)),
          scalars{flow.cells,
                  shared,
                  shared + size_t(slots_of(grids)) * S,
                  shared + (size_t(slots_of(grids)) + grids->cells) * S,
                  reals(grids->cells, 1),
                  reals(grids->items, 4)}
    {
        for (const Grid *grid = grids; grid < grids + problem.grid_count; ++grid) {
            systems.add(*grid,
                        {grid == grids ? flow.cells : share_grid(queue, *grid), flow.equations,
                         flow.mach, controls, reals(grid->items, WIDTH),
                         reals(grid->cells + 1, 4), // the last for absent children
                         reals(grid->cells + 1, 1),
                         grid == grids ? shared : reals(grid->cells, N * N),
                         grid == grids ? flow.linear : reals(slots_of(grid), FACTORS)},
                        grid == grids ? F::LINEAR_ROW : WIDTH);
        }
        systems.share_levels();
        declare("state", ITEM_ROWS, flow.states, grids->items, STATE);
        declare("limiter", CELL_TILES, flow.limiting, grids->cells, 1);
        declare("oscillation", CELL_TILES, flow.oscillation, grids->cells, 1);
        declare("mean", CELL_ROWS, means, grids->cells, STATE);
        queue.upload(flow.states, input(problem, INITIAL_FIELD), size_t(grids->items) * STATE);
        queue.copy(means, flow.states, size_t(grids->cells) * STATE);
        evaluate();
    }

  private:
    Reading take_step(const Step &step) override
    {
        const ViscousStep &wanted = step.viscous;
        if (wanted.rolls_back) return roll_back(), Reading{};
        const double *turn = wanted.wind_change;
        const bool turns = turn[0] != 0 || turn[1] != 0 || turn[2] != 0;
        // The controls of a new solver are zero, so this leaves a restored limiter as it is.
        if (std::exchange(was_written, false)) evaluate();
        const Controls now = {real(wanted.cfl), real(wanted.damping), real(wanted.relaxation),
                              real(wanted.recovery), real(wanted.fallback_above)};
        queue.upload(controls, &now, 1);
        if (turns) turn_wind(queue, flow, turn);
        const bool filters = wanted.feedback > 0 && !turns;
        if (filters)
            filter_states(queue, flow, means, real(wanted.filter), real(wanted.feedback));
        else
            queue.copy(means, flow.states, size_t(grids->cells) * STATE);
        if (turns || filters) evaluate();
        queue.repeat(step.iterations, [this] { iterate(); });
        store_eddy_viscosity(queue, flow);
        Reading reading = take_reading<WIDTH>(queue, systems.halo(0), flow, systems[0].sources,
                                              systems[0].unknowns);
        reading.iterations = step.iterations;
        return reading;
    }

    // The system's factors overwrite the linear profiles, and its pivots the scalars' equations.
    void iterate()
    {
        factor_lines(queue, scalars, &controls->cfl);
        relax_lines(systems.runner(), scalars, SWEEPS);
        freeze_states(queue, flow, systems[0]);
        systems.template cycle<Sawtooth>();
        apply_changes(queue, flow, systems[0].unknowns, scalars.unknowns);
        evaluate();
    }

    void roll_back()
    {
        queue.copy(flow.states, means, size_t(grids->cells) * STATE);
        queue.clear(flow.limiting, grids->cells);
        evaluate();
    }

    void evaluate()
    {
        set_symmetry_values(queue, flow);
        set_wall_values(queue, flow);
        systems.halo(0).share(flow.linear, F::LINEAR_ROW, [&] { reconstruct(queue, flow); });
        fill_ghosts(queue, flow);
        (flow.rotation.rows ? find_residuals<true, F>
                            : find_residuals<false, F>)(queue, flow, systems[0].sources,
                                                        systems[0].friction, scalars);
    }

    const Grid *grids;
    Controls *controls;
    real *means; // running ones of the states; without a filter, those before the last step
    F flow;
    real *shared;
    ScalarLines<S> scalars;
    GridStack<System<DIM>> systems{queue};
};

template <int DIM> DeviceSolver *make_solver(const Problem &problem)
{
    if (problem.viscous.model == VISCOUS_SST)
        return new SteadySolver<DIM, SstTransport>(problem, {});
    if (problem.viscous.critical_amplification > 0)
        return new SteadySolver<DIM, AftTransport>(
            problem, {{}, real(problem.viscous.critical_amplification)});
    return new SteadySolver<DIM, SaTransport>(problem, {});
}

} // namespace BUILD::viscous

BUILD::DeviceSolver *BUILD::make_viscous(const Problem &problem)
{
    return problem.grids->dim == 2 ? viscous::make_solver<2>(problem)
                                   : viscous::make_solver<3>(problem);
}
