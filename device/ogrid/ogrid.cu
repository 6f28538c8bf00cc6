// The unsteady solver: second-order backward differences in time, and iterations within each step.
#include "ogrid/relaxation.cuh"
#include "runtime/solver.cuh"

#include <utility>
#include <vector>

namespace BUILD
{

// Turns the past velocities onto the grid's new axes, and guesses the new ones. The first step has
// one past state, and is of first order.
//
// What the iterations leave undone lies towards the guess, so a linear guess would shift the
// shedding frequency. A wholly quadratic one would amplify the last steps' errors sevenfold.
inline void start_step(Queue &queue, Lines lines, Unsteady stream, real turn, bool is_first)
{
    constexpr real CURVING = real(0.6);
    const real cosine = std::cos(turn), sine = std::sin(turn), trend = is_first ? 0 : 1;
    queue.for_each(
        0, lines.items(), KERNEL(int i) {
            Row past[2], history, state;
            load_row(stream.history, i, history);
            load_row(stream.states, i, past[0]);
            load_row(stream.earlier, i, past[1]);
            EACH(k, 2) {
                const Real u = past[k][0], v = past[k][1];
                past[k][0] = cosine * u + sine * v, past[k][1] = cosine * v - sine * u;
            }
            EACH(d, 2) {
                const Real step = trend * (past[0][d] - past[1][d]);
                state[d] = past[0][d] + step + CURVING * (step - history[2 + d]);
                history[d] = lines.motion->inertia * past[0][d] + lines.per_step / 2 * step;
                history[2 + d] = step;
            }
            state[2] = past[0][2];
            state[3] = Real{};
            store_row(stream.earlier, i, past[0]);
            store_row(stream.history, i, history);
            store_row(stream.states, i, state);
        });
}

// A bound on the strain rate, for the eddy viscosity in the Jacobian.
inline void note_strain(Queue &queue, Lines lines, Unsteady stream)
{
    queue.for_each(
        0, lines.items(), KERNEL(int i) {
            Row state, gradient;
            load_row(stream.states, i, state);
            load_row(stream.gradients, i, gradient);
            state[3] = 2 * sqrt(dot<4>(gradient, gradient));
            store_row(stream.states, i, state);
        });
}

inline void apply_changes(Queue &queue, LineSystem system)
{
    queue.for_each(
        0, system.lines.items(), KERNEL(int i) {
            Row state, change;
            load_row(system.states, i, state);
            load_row(system.changes, i, change);
            EACH(v, 3) state[v] += system.lines.motion->relaxation * change[v];
            store_row(system.states, i, state);
        });
}

inline void add_vorticity(Queue &queue, Lines lines, Unsteady stream, real *rows)
{
    queue.for_each(
        0, lines.items(), KERNEL(int i) {
            Row state, gradient;
            load_row(stream.states, i, state);
            load_row(stream.gradients, i, gradient);
            state[3] = gradient[2] - gradient[1];
            store_row(rows, i, state);
        });
}

class Pseudo final : public DeviceSolver
{
  public:
    explicit Pseudo(const Problem &posed)
        : DeviceSolver(posed, 2), problem(posed.ogrid), motion(queue.allocate<Motion>(1))
    {
        const OGridProblem &given = problem;
        size_t items = 0;
        for (int level = 0; level < given.grid_count; ++level)
            items += size_t(given.grids[level].lines) * given.grids[level].depth + STAGGER;
        real *jacobian = reals(items, JACOBIAN_SIZE), *next = jacobian;
        for (const LineGrid *grid = given.grids; grid < given.grids + given.grid_count; ++grid)
            systems.push_back(make_system(*grid, next));
        const LineSystem &finest = systems[0];
        const size_t size = size_t(finest.lines.items()) * 4;
        const auto rows = [&] { return queue.allocate<real>(size); };
        stream = {given.order, finest.states, rows(), rows(),
                  rows(),      rows(),        rows(), finest.sources};
        std::vector<real> wind(size);
        for (size_t k = 0; k < size; ++k) wind[k] = k % 4 < 2 ? real(given.first_wind[k % 4]) : 0;
        queue.upload(stream.states, wind.data(), size);
        for (int colour = 0; colour < LINE_COLOURS; ++colour)
            cells += double(given.grids->colour_end[colour] - given.grids->colour_start[colour]) *
                     given.grids->depth;
        declare("solution", CELL_ROWS, stream.east_flux, size / 4, 4, false);
        declare("state", CELL_ROWS, stream.states, size / 4, 4);
        declare("previous_state", CELL_ROWS, stream.earlier, size / 4, 4);
        declare("time_derivative", CELL_ROWS, stream.history, size / 4, 4);
        declare("jacobian", UNSTRUCTURED, jacobian, items,
                JACOBIAN_SIZE); // it serves several steps
        counters_field = declare("counters", UNSTRUCTURED, nullptr, 2, 1);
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
        start_step(queue, lines, stream, real(step.turn), steps++ == 0);
        find_residuals(queue, lines, stream);
        double last = INFINITY;
        for (int done = 1;; ++done) {
            if ((done == 1 ? age >= LONGEST_AGE : (done - 1) % REFRESH == 0) ||
                steps <= SUDDEN_STEPS)
                linearise();
            ++age;
            queue.repeat(1, [this] { iterate(); });
            const Totals<5> sums = take_reading(queue, lines, stream);
            const double allowed = step.tolerance * step.tolerance * cells;
            if (done >= whole.iterations ||
                !(sums.of[0] > allowed || sums.of[1] > MOMENTUM * MOMENTUM * allowed)) {
                return {done, done < whole.iterations,     sums.of[0],        sums.of[1],
                        0,    {sums.of[2], sums.of[3], 0}, {0, 0, sums.of[4]}};
            }
            if (sums.of[1] > last && now.relaxation > LEAST_RELAXATION) {
                now.relaxation *= RELAXATION;
                queue.upload(motion, &now, 1);
            }
            last = sums.of[1];
        }
    }

    void read_field(int field, int frame, real *values) override
    {
        if (field == SOLUTION_FIELD)
            add_vorticity(queue, systems[0].lines, stream, stream.east_flux);
        if (field != counters_field) return DeviceSolver::read_field(field, frame, values);
        values[0] = real(age), values[1] = real(steps);
    }

    void write_field(int field, int frame, const real *values) override
    {
        if (field != counters_field) return DeviceSolver::write_field(field, frame, values);
        age = int(values[0]), steps = long(values[1]);
    }

    static constexpr int JACOBIAN_SIZE = 4 * 6 + 9; // of a cell: its neighbours' blocks and its own
    static constexpr int STAGGER = SLICE;  // items between its arrays, for the sets of a cache
    static constexpr int REFRESH = 6;      // iterations between linearisations in one step
    static constexpr int LONGEST_AGE = 12; // of a Jacobian that serves the next step too
    static constexpr int SUDDEN_STEPS = 3; // of the start, when the flow changes too fast for that
    static constexpr real RELAXATION = real(0.75), LEAST_RELAXATION = real(0.3);
    static constexpr double MOMENTUM = 0.3; // its tolerance, over that of the divergence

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
        note_strain(queue, systems[0].lines, stream);
        for (size_t level = 0; level < systems.size(); ++level) {
            if (level)
                restrict_rows(queue, systems[level].lines, systems[level - 1].states,
                              systems[level].states, true);
            factorise(queue, systems[level]);
        }
    }

    // Lines alone would carry pressure round the body by a cell or two in each sweep. A sawtooth
    // multigrid cycle over ever fewer lines carries it all the way.
    void iterate()
    {
        const int coarsest = int(systems.size()) - 1;
        for (int level = 1; level <= coarsest; ++level)
            restrict_rows(queue, systems[level].lines, systems[level - 1].sources,
                          systems[level].sources, false);
        queue.clear(systems[coarsest].changes, size_t(systems[coarsest].lines.items()) * 4);
        for (int level = coarsest; level >= 0; --level) {
            const LineGrid &grid = problem.grids[level];
            if (level < coarsest)
                prolong_changes(queue, systems[level], systems[level + 1].changes,
                                grid.colour_start[1]);
            for (int colour = 0; colour < LINE_COLOURS; ++colour)
                relax_lines(queue, systems[level], grid.colour_start[colour],
                            grid.colour_end[colour]);
        }
        apply_changes(queue, systems[0]);
        find_residuals(queue, systems[0].lines, stream);
    }

    OGridProblem problem;
    Motion *motion;
    std::vector<LineSystem> systems;
    Unsteady stream = {};
    int age = 0; // of the Jacobian, in iterations
    double cells = 0;
    long steps = 0;
    int counters_field = 0;
};

DeviceSolver *make_ogrid(const Problem &problem) { return new Pseudo(problem); }

} // namespace BUILD
