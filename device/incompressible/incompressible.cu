// The steady incompressible solver: its memory, and the order of its kernels.
#include "incompressible/boundaries.cuh"
#include "incompressible/correct.cuh"
#include "incompressible/jumps.cuh"
#include "incompressible/multigrid.cuh"
#include "incompressible/transport.cuh"
#include "runtime/solver.cuh"

namespace BUILD::incompressible
{

// Sweeps carry a change a few cells each. Too few shorten the step in pseudo-time, and a wake then
// sheds vortices. 2-D meshes are finer, and their wakes shed more readily.
template <int DIM> constexpr int SWEEPS = DIM == 2 ? 24 : 12;
constexpr int LINE_SWEEPS = 10;

template <int DIM>
void add_to_mean(Queue &queue, Cells cells, Fields fields, real *means, real weight)
{
    queue.for_each(0, cells.items, [=] ON_DEVICE(int i) {
        Real row[ROW_SIZE], mean[ROW_SIZE];
        if (i < cells.first_wall)
            load_row<State<DIM>::SIZE>(fields.states, i, row);
        else
            load_row(fields.wall_loads, i - cells.count, row);
        load_row(means, i, mean);
        EACH(v, ROW_SIZE) row[v] = weight * row[v] + (1 - weight) * mean[v];
        store_row(means, i, row);
    });
}

template <int DIM> class SimpleSolver final : public DeviceSolver
{
  public:
    explicit SimpleSolver(const Problem &problem)
        : DeviceSolver(problem), grid(*problem.grids), pressure(queue, problem),
          halo(queue, grid, State<DIM>::SIZE), cells(pressure.finest().cells),
          has_layers(problem.incompressible.has_layers)
    {
        const size_t ghosts = cells.items - cells.count;
        const real *rows = input(problem, INITIAL_FIELD);
        real *boundary_values = reals(ghosts, ROW_SIZE);
        flow = {real(problem.incompressible.viscosity),
                problem.incompressible.model,
                problem.incompressible.production,
                controls,
                queue.share(input(problem, VOLUME_INPUT), cells.count),
                queue.share(input(problem, WALL_DISTANCE_INPUT), cells.count),
                queue.share(input(problem, GRADIENT_FACTOR_INPUT), cells.count),
                boundary_values,
                reals(cells.items, State<DIM>::SIZE),
                reals(cells.items, ROW_SIZE),
                reals(cells.count, EQUATIONS_SIZE),
                reals(cells.count, CLOSURE_SIZE),
                reals(cells.count, DIM),
                reals(ghosts, ROW_SIZE),
                reals(slots_of(&grid), 1),
                reals(slots_of(&grid), 1),
                pressure.finest().coupling};
        declare("solution", ITEM_ROWS, flow.predicted, cells.items, ROW_SIZE, false);
        declare("state", CELL_ROWS, flow.states, cells.count, State<DIM>::SIZE);
        declare("shear", CELL_TILES, flow.closure, cells.count, CLOSURE_SIZE);
        declare("smoothed_velocity", CELL_TILES, flow.filtered_velocity, cells.count, DIM);
        declare("flux", SLOT_VALUES, flow.flux, slots_of(&grid), 1);
        mean_field = declare("mean", ITEM_ROWS, means, cells.items, ROW_SIZE, false);
        if (problem.inputs[FRAME_INPUT].width)
            flow.frames =
                queue.share(input(problem, FRAME_INPUT), size_t(cells.count) * FRAME_SIZE);
        if (problem.inputs[CORE_INPUT].width) add_jumps(problem);
        if (grid.line_length) add_lines();
        queue.upload(boundary_values, rows + size_t(cells.count) * ROW_SIZE, ghosts * ROW_SIZE);
        queue.upload(flow.predicted, rows, size_t(cells.count) * ROW_SIZE);
        fill_ghosts<DIM, ROW_SIZE>(queue, cells, flow, flow.predicted);
        start_fluxes<DIM>(queue, cells, flow);
        correct();
    }

  private:
    void add_jumps(const Problem &problem)
    {
        const size_t slots = slots_of(&grid);
        FanCurve *curves = queue.allocate<FanCurve>(MOST_FANS);
        queue.upload(curves, problem.incompressible.fans, MOST_FANS);
        laws = {queue.share(input(problem, VISCOUS_LOSS_INPUT), slots),
                queue.share(input(problem, INERTIAL_LOSS_INPUT), slots),
                queue.share(input(problem, FAN_INPUT), slots), curves,
                problem.incompressible.fan_count};
        flow.cores = queue.share(input(problem, CORE_INPUT), size_t(cells.count) * CORE_SIZE);
        flow.jump_slope = reals(slots, 1), flow.jump_offset = reals(slots, 1);
        declare("jump", SLOT_VALUES, flow.jump = reals(slots, 1), slots, 1);
    }

    void add_lines()
    {
        flow.line_links = reals(cells.count, 2), flow.onward = reals(cells.count, 1);
        find_line_links(queue, cells, flow);
    }

    bool &has_means() { return fields.of[mean_field].is_state; } // a steady flow never touches them

    Reading take_step(const Step &step) override
    {
        const IncompressibleStep &steps = step.incompressible;
        if (std::exchange(was_written, false)) {
            was_potential = false;
            fill_ghosts<DIM, State<DIM>::SIZE>(queue, cells, flow, flow.states);
        }
        const double alpha = steps.relaxation;
        Controls wanted = {real(alpha), real(steps.damping), real(alpha), real(1 - alpha)};
        if (steps.is_simplec) wanted.gain = real(alpha / (1 - alpha)), wanted.pressure_share = 1;
        if (alpha == 0) wanted.gain = 1, wanted.pressure_share = 0; // potential flow
        wanted.layer_inertia = has_layers;
        queue.upload(controls, &wanted, 1);
        if (was_potential && alpha > 0) reset_d();
        was_potential = alpha == 0;
        if (steps.weight < 1 && !has_means()) add_to_mean<DIM>(queue, cells, flow, means, 1);
        has_means() = steps.weight < 1;
        queue.repeat(step.iterations, [this] { iterate(); });
        if (has_means()) add_to_mean<DIM>(queue, cells, flow, means, real(steps.weight));
        const Totals<3> sums = halo.total(sum_residuals<DIM>(queue, cells, flow));
        Reading reading = sum_wall_loads<DIM>(queue, halo, cells, flow);
        reading.iterations = step.iterations;
        reading.imbalance = sums.of[0], reading.residual = sums.of[1];
        reading.speed_squared = sums.of[2];
        return reading;
    }

    void read_field(int field, int frame, real *values) override
    {
        if (field == SOLUTION_FIELD && has_means()) field = mean_field;
        if (field == SOLUTION_FIELD) add_to_mean<DIM>(queue, cells, flow, flow.predicted, 1);
        DeviceSolver::read_field(field, frame, values);
    }

    void write_field(int field, int frame, const real *values) override
    {
        has_means() |= field == mean_field;
        DeviceSolver::write_field(field, frame, values);
    }

    void correct()
    {
        fill_ghosts<DIM, ROW_SIZE>(queue, cells, flow, flow.predicted);
        halo.share(flow.states, State<DIM>::SIZE, [&] {
            correct_state<DIM>(queue, cells, flow);
            if (grid.line_length) solve_d_on_lines<DIM>(queue, cells, flow, pressure.finest().x);
        });
        fill_ghosts<DIM, State<DIM>::SIZE>(queue, cells, flow, flow.states);
    }

    // A zero correction, which replaces the uniform D of potential flow.
    void reset_d()
    {
        queue.clear(flow.predicted, size_t(cells.count) * ROW_SIZE);
        queue.clear(pressure.finest().source, cells.count);
        predict_state<DIM>(queue, cells, flow, pressure.finest().source);
        correct();
    }

    void iterate()
    {

        halo.share(flow.predicted, ROW_SIZE, [&] {
            assemble<DIM>(queue, cells, flow);
            if (grid.line_length) factor_transport(queue, cells, flow);
        });
        if (grid.line_length)
            relax_transport_lines({queue, &halo}, cells, flow, LINE_SWEEPS);
        else
            relax_changes({queue, &halo}, cells, flow, SWEEPS<DIM>);
        predict_fluxes<DIM>(queue, cells, flow, pressure.finest().source);
        if (flow.cores) resist_fluxes<DIM>(queue, cells, flow, laws, pressure.finest().source);
        predict_state<DIM>(queue, cells, flow, pressure.solve());
        correct();
    }

    const Grid &grid;
    PressureSolver pressure;
    Exchange halo;
    Cells cells;
    bool has_layers;
    Fields flow = {};
    JumpLaws laws = {};
    Controls *controls = queue.allocate<Controls>(1);
    real *means = reals(cells.items, ROW_SIZE);
    bool was_potential = true;
    int mean_field = 0;
};

} // namespace BUILD::incompressible

BUILD::DeviceSolver *BUILD::make_incompressible(const Problem &problem)
{
    if (problem.grids->dim == 2) return new incompressible::SimpleSolver<2>(problem);
    return new incompressible::SimpleSolver<3>(problem);
}
