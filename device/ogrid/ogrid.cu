// The unsteady solver: second-order backward differences in time, and iterations within each step.
#include "fv/multigrid.cuh"
#include "ogrid/relaxation.cuh"
#include "ogrid/turbulence.cuh"
#include "runtime/solver.cuh"

#include <array>

namespace BUILD::ogrid
{

// Turns the past velocities onto the grid's new axes, and guesses the new ones. The first step has
// one past state, and is of first order.
//
// The iteration error is biased towards the guess, so linear extrapolation would shift the shedding
// frequency. Wholly quadratic extrapolation would amplify the last steps' errors sevenfold. A cell
// that the wind crosses several times in a step follows its neighbours and not its past, so its
// guess is the last state. With 0.7 of the pressure's trend, the lift would swing from step to
// step.
inline void start_step(Queue &queue, Lines lines, Fields flow, real turn, long steps)
{
    const bool is_first = steps == 0;
    const real quadratic_share = real(0.3), least_reach = real(0.3);
    const real pressure_share = steps < 8 ? 0 : real(0.4); // none in the shock of the start
    const real cosine = std::cos(turn), sine = std::sin(turn), trend = is_first ? 0 : 1;
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        Row past[2], history, state;
        const Real reach = lines.face_value(EAST, i, FACE_DISTANCE) * lines.per_step,
                   share =
                       (square(reach) + TINY) / (square(reach) + TINY + least_reach * least_reach);
        load_row(flow.history, i, history);
        load_row(flow.states, i, past[0]);
        load_row(flow.previous, i, past[1]);
        EACH(k, 2) {
            const Real u = past[k][0], v = past[k][1];
            past[k][0] = cosine * u + sine * v, past[k][1] = cosine * v - sine * u;
        }
        EACH(d, 2) {
            const Real step = trend * (past[0][d] - past[1][d]);
            state[d] =
                past[0][d] + share * (step + share * quadratic_share * (step - history[2 + d]));
            history[d] = lines.motion->inertia * past[0][d] + lines.per_step / 2 * step;
            history[2 + d] = step;
        }
        state[2] = past[0][2] + pressure_share * (past[0][2] - past[1][2]);
        state[3] = lines.has_model ? past[0][3] : Real{};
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
        if (vorticity && lines.gust)
            EACH(d, 2) state[d] += lines.upwards(d) * lines.gust_value(i, GUST_SPEED);
        state[3] = vorticity ? gradient[2] - gradient[1] : 2 * sqrt(dot<4>(gradient, gradient));
        store_row(rows, i, state);
    });
}

inline void sum_gust_modes(Queue &queue, Lines lines, const real *modes, int count, real *gust)
{
    const size_t stride = size_t(lines.items()) * GUST_TILE;
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        Real sum[GUST_TILE] = {}, mode[GUST_TILE];
        for (int m = 0; m < count; ++m) {
            load_tile(modes + m * stride, i, mode);
            EACH(k, GUST_TILE) sum[k] += lines.motion->gust[m] * mode[k];
        }
        store_tile(gust, i, sum);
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
        LineSystem &finest = systems[0];
        const size_t count = finest.lines.items();
        const auto rows = [&] { return reals(count, 4); };
        flow = {problem.order,  finest.states,         rows(), rows(), rows(), rows(), rows(),
                finest.sources, reals(grids->lines, 1)};
        fill(flow.states, {problem.initial_wind[0], problem.initial_wind[1]});
        for (int colour = 0; colour < LINE_COLOURS; ++colour)
            cells += double(grids->colour_end[colour] - grids->colour_start[colour]) * grids->depth;
        if (problem.gust_mode_count) {
            gust_modes = queue.share(static_cast<const real *>(problem.gust_modes),
                                     count * GUST_TILE * problem.gust_mode_count);
            finest.lines.gust = gust = reals(count, GUST_TILE);
        }
        declare("solution", CELL_ROWS, flow.east_flux, count, 4, false);
        declare("wall_loads", UNSTRUCTURED, flow.north_flux, grids->lines, 4, false);
        if (problem.wall_distances) add_turbulence(count);
        declare("state", CELL_ROWS, flow.states, count, 4);
        declare("previous_state", CELL_ROWS, flow.previous, count, 4);
        declare("time_derivative", CELL_ROWS, flow.history, count, 4);
        jacobian_field = declare("line_factors", UNSTRUCTURED, jacobian, items, JACOBIAN_SIZE);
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
        for (int sweep = 0; sweep < (l + 1 == level_count() ? COARSEST_SWEEPS : 1); ++sweep)
            for (int c = 0; c < LINE_COLOURS; ++c)
                relax_lines<Block>(queue, systems[l], grid.colour_start[c], grid.colour_end[c]);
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
                      real(problem.order == 5 ? 0.75 : 0.9),
                      {}};
        std::copy_n(step.gust, problem.gust_mode_count, now.gust);
        queue.upload(motion, &now, 1);
        if (gust) sum_gust_modes(queue, lines, gust_modes, problem.gust_mode_count, gust);
        start_step(queue, lines, flow, real(step.turn), steps++);
        if (is_turbulent()) start_turbulence_step(queue, turbulence);
        const bool is_starting = steps <= STARTUP_STEPS;
        const double allowed = step.tolerance * step.tolerance * cells;
        double last = INFINITY;
        for (int done = 1;; ++done) {
            const bool updates_model = is_turbulent() && (done <= MODEL_UPDATES || is_starting);
            if (updates_model || !is_turbulent() || done > 2 * MODEL_UPDATES)
                find_gradients(queue, lines, flow);
            find_residuals(queue, lines, flow);
            const bool may_end = done >= std::min<int>(FEWEST_ITERATIONS, whole.iterations);
            const Totals<2> errors =
                may_end ? sum_errors(queue, lines, flow) : Totals<2>{{0, last}};
            if (errors.of[1] > last && now.relaxation > MIN_RELAXATION) {
                now.relaxation *= real(0.75);
                queue.upload(motion, &now, 1);
            }
            last = errors.of[1];
            if (updates_model) update_turbulence();
            if ((done == 1 ? age >= MAX_JACOBIAN_AGE : (done - 1) % REFRESH == 0) || is_starting ||
                !has_jacobian)
                linearise();
            ++age;
            queue.repeat(1, [&] {
                multigrid_cycle(*this);
                apply_changes(queue, systems[0]);
            });
            const bool is_met = !(errors.of[0] > allowed ||
                                  errors.of[1] > MOMENTUM_SHARE * MOMENTUM_SHARE * allowed);
            if (done < whole.iterations && !(may_end && is_met)) continue;
            const Totals<3> load = sum_loads(queue, lines, flow);
            return {done,
                    is_met,
                    errors.of[0],
                    errors.of[1],
                    0,
                    {load.of[0], load.of[1], 0},
                    {0, 0, load.of[2]}};
        }
    }

    void read_field(int field, int frame, real *values) override
    {
        if (field == SOLUTION_FIELD)
            append_to_states(queue, systems[0].lines, flow, true, flow.east_flux);
        if (field == WALL_FIELD) find_wall_loads(queue, systems[0].lines, flow, flow.north_flux);
        if (field != counters_field) return DeviceSolver::read_field(field, frame, values);
        values[0] = real(age), values[1] = real(steps);
    }

    void write_field(int field, int frame, const real *values) override
    {
        has_jacobian |= field == jacobian_field;
        if (field != counters_field) return DeviceSolver::write_field(field, frame, values);
        age = int(values[0]), steps = long(values[1]);
    }

    static constexpr int JACOBIAN_SIZE = 4 * 6 + 9; // of a cell: its neighbours' blocks and its own
    static constexpr int STAGGER = SLICE;       // items between its arrays, for the sets of a cache
    static constexpr int REFRESH = 6;           // iterations between linearisations in one step
    static constexpr int MAX_JACOBIAN_AGE = 12; // in iterations, for reuse in the next step
    static constexpr int STARTUP_STEPS = 3;     // in which every iteration linearises
    static constexpr int FEWEST_ITERATIONS = 3; // fewer would feed their error to the next guess
    static constexpr int MODEL_UPDATES = 2;     // in the first iterations of a step
    static constexpr int COARSEST_SWEEPS = 3;   // which settle the circulation, and so the lift
    static constexpr real MIN_RELAXATION = real(0.3);
    static constexpr double MOMENTUM_SHARE = 0.6; // its tolerance, over that of the divergence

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
        Lines lines = {grid.lines,
                       grid.depth,
                       queue.share(grid.beside, size_t(2 * REACH + 1) * grid.lines),
                       queue.share(grid.children, size_t(3) * grid.lines),
                       queue.share(grid.parent, size_t(2) * grid.lines),
                       {tiles(grid.faces[0], FACE_TILE), tiles(grid.faces[1], FACE_TILE),
                        tiles(grid.faces[2], FACE_TILE), tiles(grid.faces[3], FACE_TILE)},
                       tiles(grid.cells, CELL_TILE),
                       motion,
                       real(problem.viscosity),
                       real(1 / problem.time_step)};
        if (problem.pseudocompressibility > 0)
            lines.least_beta = real(problem.pseudocompressibility), lines.beta_reach = 0;
        lines.is_smagorinsky = problem.is_smagorinsky, lines.has_model = is_turbulent();
        if (grid.across) lines.across = queue.share(grid.across, size_t(2) * grid.lines);
        return {lines,
                reals(items, 4),
                reals(items, 4),
                reals(items, 4),
                {blocks(6), blocks(6), blocks(6), blocks(6)},
                blocks(9),
                reals(grid.lines, END_ROW)};
    }

    bool is_turbulent() const { return problem.wall_distances; }

    void fill(real *rows, std::array<double, 4> row)
    {
        std::vector<real> all(size_t(systems[0].lines.items()) * 4);
        for (size_t k = 0; k < all.size(); ++k) all[k] = real(row[k % 4]);
        queue.upload(rows, all.data(), all.size());
    }

    void add_turbulence(size_t count)
    {
        const double k = problem.ambient[0], omega = problem.ambient[1];
        turbulence = {{systems[0].lines,
                       reals(count, 4),
                       reals(count, 4),
                       reals(count, 4),
                       {reals(count, 2), reals(count, 2), reals(count, 2), reals(count, 2)},
                       reals(count, 4),
                       reals(grids->lines, END_ROW)},
                      reals(count, 4),
                      queue.share(static_cast<const real *>(problem.wall_distances), count),
                      {real(k), real(omega)},
                      problem.is_kato_launder};
        fill(turbulence.system.states, {k, omega, k / omega, 0});
        fill(turbulence.past, {k, omega, k, omega});
        declare("turbulence", CELL_ROWS, turbulence.system.states, count, 4);
        declare("past_turbulence", CELL_ROWS, turbulence.past, count, 4);
        declare("wall_viscosity", UNSTRUCTURED, flow.wall_viscosity, grids->lines, 1);
    }

    void update_turbulence()
    {
        linearise_turbulence(queue, turbulence, flow);
        queue.clear(turbulence.system.changes, size_t(systems[0].lines.items()) * 4);
        for (int c = 0; c < LINE_COLOURS; ++c)
            relax_lines<DiagonalBlock>(queue, turbulence.system, grids->colour_start[c],
                                       grids->colour_end[c]);
        apply_turbulence_changes(queue, turbulence, flow);
    }

    void linearise()
    {
        age = 0, has_jacobian = true;
        if (problem.is_smagorinsky)
            append_to_states(queue, systems[0].lines, flow, false, flow.states);
        for (size_t level = 0; level < systems.size(); ++level) {
            if (level) restrict_rows(queue, systems[level], systems[level - 1], true);
            linearise_flow(queue, systems[level]);
        }
    }

    OGridProblem problem;
    const LineGrid *grids;
    Motion *motion;
    std::vector<LineSystem> systems;
    Fields flow = {};
    Turbulence turbulence = {};
    const real *gust_modes = nullptr;
    real *gust = nullptr;
    int age = 0;               // of the Jacobian, in iterations; it is kept across steps
    bool has_jacobian = false; // which a checkpoint may lack
    double cells = 0;
    long steps = 0;
    int jacobian_field = 0, counters_field = 0;
};

} // namespace BUILD::ogrid

BUILD::DeviceSolver *BUILD::make_ogrid(const Problem &problem)
{
    return new ogrid::UnsteadySolver(problem);
}
