// The unsteady solver: second-order backward differences in time, and iterations within each step.
#include "fv/multigrid.cuh"
#include "ogrid/relaxation.cuh"
#include "runtime/solver.cuh"

namespace BUILD::ogrid
{

// Turns the past velocities onto the grid's new axes, and guesses the new ones. The first step has
// one past state, and is of first order.
//
// The iteration error is biased towards the guess, so linear extrapolation would shift the shedding
// frequency. Wholly quadratic extrapolation would amplify the last steps' errors sevenfold.
inline void start_step(Queue &queue, Lines lines, Fields flow, real turn, bool is_first)
{
    constexpr real QUADRATIC_SHARE = real(0.6);
    const real cosine = std::cos(turn), sine = std::sin(turn), trend = is_first ? 0 : 1;
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        Row past[2], history, state;
        load_row(flow.history, i, history);
        load_row(flow.states, i, past[0]);
        load_row(flow.previous, i, past[1]);
        EACH(k, 2) {
            const Real u = past[k][0], v = past[k][1];
            past[k][0] = cosine * u + sine * v, past[k][1] = cosine * v - sine * u;
        }
        EACH(d, 2) {
            const Real step = trend * (past[0][d] - past[1][d]);
            state[d] = past[0][d] + step + QUADRATIC_SHARE * (step - history[2 + d]);
            history[d] = lines.motion->inertia * past[0][d] + lines.per_step / 2 * step;
            history[2 + d] = step;
        }
        state[2] = past[0][2];
        state[3] = Real{};
        store_row(flow.previous, i, past[0]);
        store_row(flow.history, i, history);
        store_row(flow.states, i, state);
    });
}

// Copies the states, with the vorticity as their fourth number, or else a bound on the strain rate.
inline void append_to_states(Queue &queue, Lines lines, Fields flow, bool vorticity, real *rows)
{
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        Row state, gradient;
        load_row(flow.states, i, state);
        load_row(flow.gradients, i, gradient);
        state[3] = vorticity ? gradient[2] - gradient[1] : 2 * sqrt(dot<4>(gradient, gradient));
        store_row(rows, i, state);
    });
}

inline void apply_changes(Queue &queue, LineSystem system)
{
    queue.for_each(0, system.lines.items(), [=] ON_DEVICE(int i) {
        Row state, change;
        load_row(system.states, i, state);
        load_row(system.changes, i, change);
        EACH(v, 3) state[v] += system.lines.motion->relaxation * change[v];
        store_row(system.states, i, state);
    });
}

class UnsteadySolver final : public DeviceSolver
{
  public:
    explicit UnsteadySolver(const Problem &posed)
        : DeviceSolver(posed, 2), problem(posed.ogrid), grids(problem.grids),
          motion(queue.allocate<Motion>(1))
    {
        size_t items = 0;
        for (int level = 0; level < problem.grid_count; ++level)
            items += size_t(grids[level].lines) * grids[level].depth + STAGGER;
        real *jacobian = reals(items, JACOBIAN_SIZE), *next = jacobian;
        for (const LineGrid *grid = grids; grid < grids + problem.grid_count; ++grid)
            systems.push_back(make_system(*grid, next));
        const LineSystem &finest = systems[0];
        const size_t size = size_t(finest.lines.items()) * 4;
        const auto rows = [&] { return queue.allocate<real>(size); };
        flow = {problem.order, finest.states, rows(), rows(),
                rows(),        rows(),        rows(), finest.sources};
        std::vector<real> wind(size);
        for (size_t k = 0; k < size; ++k)
            wind[k] = k % 4 < 2 ? real(problem.initial_wind[k % 4]) : 0;
        queue.upload(flow.states, wind.data(), size);
        for (int colour = 0; colour < LINE_COLOURS; ++colour)
            cells += double(grids->colour_end[colour] - grids->colour_start[colour]) * grids->depth;
        declare("solution", CELL_ROWS, flow.east_flux, size / 4, 4, false);
        declare("state", CELL_ROWS, flow.states, size / 4, 4);
        declare("previous_state", CELL_ROWS, flow.previous, size / 4, 4);
        declare("time_derivative", CELL_ROWS, flow.history, size / 4, 4);
        declare("jacobian", UNSTRUCTURED, jacobian, items, JACOBIAN_SIZE); // kept across steps
        counters_field = declare("counters", UNSTRUCTURED, nullptr, 2, 1);
    }

    // Lines alone would carry pressure round the body by a cell or two in each sweep. A sawtooth
    // multigrid cycle over ever fewer lines carries it all the way; this is its operator.
    int level_count() const { return int(systems.size()); }
    void restrict_residual(int l) { restrict_rows(queue, systems[l + 1], systems[l], false); }

    void presmooth(int l)
    {
        if (l + 1 == level_count())
            queue.clear(systems[l].changes, size_t(systems[l].lines.items()) * 4);
    }

    void prolong(int l)
    {
        prolong_changes(queue, systems[l], systems[l + 1].changes, grids[l].colour_start[1]);
    }

    void postsmooth(int l)
    {
        const LineGrid &grid = grids[l];
        for (int c = 0; c < LINE_COLOURS; ++c)
            relax_lines(queue, systems[l], grid.colour_start[c], grid.colour_end[c]);
    }

  private:
    Reading take_step(const Step &whole) override
    {
        const OGridStep &step = whole.ogrid;
        const Lines &lines = systems[0].lines;
        Motion now = {{real(step.wind[0]), real(step.wind[1])},
                      {real(step.velocity[0]), real(step.velocity[1])},
                      real(step.spin),
                      real((steps ? 1.5 : 1) / problem.time_step),
                      RELAXATION};
        queue.upload(motion, &now, 1);
        start_step(queue, lines, flow, real(step.turn), steps++ == 0);
        find_residuals(queue, lines, flow);
        double last = INFINITY;
        for (int done = 1;; ++done) {
            if ((done == 1 ? age >= MAX_JACOBIAN_AGE : (done - 1) % REFRESH == 0) ||
                steps <= STARTUP_STEPS)
                linearise();
            ++age;
            queue.repeat(1, [&] {
                multigrid_cycle(*this);
                apply_changes(queue, systems[0]);
                find_residuals(queue, lines, flow);
            });
            const Totals<5> sums = take_reading(queue, lines, flow);
            const double allowed = step.tolerance * step.tolerance * cells;
            if (done >= whole.iterations ||
                !(sums.of[0] > allowed || sums.of[1] > MOMENTUM_SHARE * MOMENTUM_SHARE * allowed)) {
                return {done, done < whole.iterations,     sums.of[0],        sums.of[1],
                        0,    {sums.of[2], sums.of[3], 0}, {0, 0, sums.of[4]}};
            }
            if (sums.of[1] > last && now.relaxation > MIN_RELAXATION) {
                now.relaxation *= RELAXATION;
                queue.upload(motion, &now, 1);
            }
            last = sums.of[1];
        }
    }

    void read_field(int field, int frame, real *values) override
    {
        if (field == SOLUTION_FIELD)
            append_to_states(queue, systems[0].lines, flow, true, flow.east_flux);
        if (field != counters_field) return DeviceSolver::read_field(field, frame, values);
        values[0] = real(age), values[1] = real(steps);
    }

    void write_field(int field, int frame, const real *values) override
    {
        if (field != counters_field) return DeviceSolver::write_field(field, frame, values);
        age = int(values[0]), steps = long(values[1]);
    }

    static constexpr int JACOBIAN_SIZE = 4 * 6 + 9; // of a cell: its neighbours' blocks and its own
    static constexpr int STAGGER = SLICE;       // items between its arrays, for the sets of a cache
    static constexpr int REFRESH = 6;           // iterations between linearisations in one step
    static constexpr int MAX_JACOBIAN_AGE = 12; // in iterations, for reuse in the next step
    static constexpr int STARTUP_STEPS = 3;     // in which every iteration linearises
    static constexpr real RELAXATION = real(0.75), MIN_RELAXATION = real(0.3);
    static constexpr double MOMENTUM_SHARE = 0.3; // its tolerance, over that of the divergence

    LineSystem make_system(const LineGrid &grid, real *&jacobian)
    {
        const size_t items = size_t(grid.lines) * grid.depth;
        const auto tiles = [&](const void *host, int width) {
            return queue.share(static_cast<const real *>(host), items * width);
        };
        const auto blocks = [&](int width) { // null if the GPU is out of memory
            return jacobian ? std::exchange(jacobian, jacobian + (items + STAGGER) * width)
                            : nullptr;
        };
        const Lines lines = {grid.lines,
                             grid.depth,
                             queue.share(grid.beside, size_t(2 * REACH + 1) * grid.lines),
                             queue.share(grid.children, size_t(3) * grid.lines),
                             queue.share(grid.parent, grid.lines),
                             {tiles(grid.faces[0], FACE_TILE), tiles(grid.faces[1], FACE_TILE),
                              tiles(grid.faces[2], FACE_TILE), tiles(grid.faces[3], FACE_TILE)},
                             tiles(grid.cells, CELL_TILE),
                             motion,
                             real(problem.viscosity),
                             real(1 / problem.time_step)};
        return {lines,
                reals(items, 4),
                reals(items, 4),
                reals(items, 4),
                {blocks(6), blocks(6), blocks(6), blocks(6)},
                blocks(9)};
    }

    void linearise()
    {
        age = 0;
        append_to_states(queue, systems[0].lines, flow, false, flow.states); // for nu_t
        for (size_t level = 0; level < systems.size(); ++level) {
            if (level) restrict_rows(queue, systems[level], systems[level - 1], true);
            factorise(queue, systems[level]);
        }
    }

    OGridProblem problem;
    const LineGrid *grids;
    Motion *motion;
    std::vector<LineSystem> systems;
    Fields flow = {};
    int age = 0; // of the Jacobian, in iterations
    double cells = 0;
    long steps = 0;
    int counters_field = 0;
};

} // namespace BUILD::ogrid

BUILD::DeviceSolver *BUILD::make_ogrid(const Problem &problem)
{
    return new ogrid::UnsteadySolver(problem);
}
