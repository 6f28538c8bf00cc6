// One implicit step for the velocity and the pressure, with the first-order flux as its Jacobian:
//
//   (V / dt + sum A+) dq_i + sum A- dq_j = R_i.
//
// It is relaxed colour by colour, a line at a time. Five numbers stand for each A-, and the pivots
// of the block Thomas algorithm are stored whole. The flux is conservative, so the block
// that ties a cell to the one before it is -A+ of their face, and
//
//   P_j = (D_j + A+ P_(j-1) A-)^-1,      y_j = P_j (R_j - ...),      x_j = y_j - P_j A- x_(j+1).
#pragma once

#include "fv/scalar_lines.cuh"
#include "runtime/small_matrix.cuh"
#include "viscous/flow.cuh"

namespace BUILD::viscous
{

// On each grid. Fewer take more iterations in proportion, and more gain no time.
constexpr int SWEEPS = 6;

// The linear system on one grid.
template <int DIMENSIONS> struct System {
    static constexpr int DIM = DIMENSIONS, N = DIM + 1;
    using Equations = NavierStokes<DIM>;
    using Jacobian = typename Equations::Jacobian;
    static constexpr int WIDTH = PADDED<N + Equations::FROZEN_SIZE>; // dq, then the frozen state

    Cells cells;
    Equations equations;
    real mach;
    const Controls *controls;
    real *unknowns; // rows of WIDTH, by item; a ghost's stays zero
    real *sources;  // rows of 4: the right-hand side
    real *friction; // by cell: the sum of tau_w |S| / U over its walls
    real *pivots;   // tiles
    real *factors;  // tiles, by slot: those of A-

    static constexpr int FACTORS = Equations::FACTORS,
                         NEAR = 8; // the last: a row up to the density

    // Adds A- times the other cell's change.
    KERNEL_FN void add_neighbour(int slot, int shape, const Real *own, const Real *other,
                                 Real *flux) const
    {
        Real area[DIM], entering[FACTORS];
        load_tile(cells.area, shape, area);
        load_tile(factors, slot, entering);
        Equations::add_product(entering, area, own + N, other + N, other, flux);
    }

    // A slot that is skipped must still prefetch for the later one that counts on it.
    KERNEL_FN void prefetch_past(int slot, int shape) const
    {
        prefetch_rows<WIDTH, NEAR>(unknowns, cells.neighbour + slot);
        EACH(k, FACTORS) read_ahead(factors + tile_index(slot, FACTORS) + k * SLICE);
        EACH(d, DIM) read_ahead(cells.area + tile_index(shape, DIM) + d * SLICE);
    }

    // In 2-D the fourth real of a row is not dq's, and goes back as it came.
    KERNEL_FN void store_change(int i, const Real *row) const
    {
        const Real leading[4] = {row[0], row[1], row[2], row[3]};
        store_row<WIDTH>(unknowns, i, leading);
    }
};

template <class F> void freeze_states(Queue &queue, F flow, System<F::DIM> system)
{
    using S = System<F::DIM>;
    queue.for_each(0, flow.cells.count, [=] ON_DEVICE(int i) {
        Real state[STATE], row[S::WIDTH] = {}, *frozen = row + S::N;
        load_row(flow.states, i, state);
        if (flow.rotation.rows) {
            CellFrame<F::DIM> frame;
            load_row(flow.rotation.rows, i, frame.row);
            flow.make_relative(frame.row + GRID_VELOCITY, state);
        }
        EACH(d, F::DIM) frozen[d] = state[d];
        frozen[S::Equations::FROZEN_DENSITY] = flow.equations.density(state);
        frozen[S::Equations::FROZEN_SOUND_SQUARED] = flow.equations.sound_squared(state);
        constexpr int QUAD = F::VISCOSITY / 4 * 4, AT = F::VISCOSITY - QUAD;
        Real viscosities[PADDED<AT + 2>];
        load_row<F::LINEAR_ROW>(flow.linear + QUAD, i, viscosities);
        frozen[S::Equations::FROZEN_VISCOSITY] = viscosities[AT] + viscosities[AT + 1];
        store_row(system.unknowns, i, row);
    });
}

// Adds A+ of a face to the columns of the diagonal block, and what a boundary returns through A-.
// Returns its share of V / dt.
template <class S>
KERNEL_FN Real add_diagonal(const S &system, const Real *own, int slot, int shape,
                            Real (&columns)[S::N][S::N])
{
    constexpr int DIM = S::DIM, N = S::N;
    const Cells &cells = system.cells;
    const Real outer = at_least(cells.neighbour + slot, cells.count),
               closed = at_least(cells.neighbour + slot, cells.first_symmetry);
    Real other[S::WIDTH], area[DIM], n[DIM] = {}, u_n = {};
    gather_row(system.unknowns, cells.neighbour + slot, other);
    load_tile(cells.area, shape, area);
    if (any(outer)) {
        const Face<DIM> face(cells.area, shape);
        EACH(d, DIM) n[d] = face.normal[d];
        u_n = dot<DIM>(own + N, n);
        EACH(v, S::WIDTH) other[v] = outer > 0 ? own[v] : other[v];
        EACH(d, DIM) other[N + d] -= 2 * closed * u_n * n[d];
    }
    const typename S::Jacobian jacobian(system.equations, own + N, other + N, area,
                                        load(cells.conductance + shape), system.controls->damping);
    store_tile(system.factors, slot, jacobian.entering);
    EACH(k, N) {
        Real unit[N] = {};
        unit[k] = splat(1);
        S::Equations::add_product(jacobian.leaving, area, own + N, other + N, unit, columns[k]);
    }
    if (!any(outer)) return jacobian.inertia;
    const Real passed = closed + (outer - closed) * outlet_share(u_n, system.mach);
    EACH(k, N) {
        Real ghost[N] = {};
        ghost[k] = k < DIM ? passed : closed;
        EACH(d, DIM) ghost[d] -= real(k < DIM ? 2 : 0) * closed * n[k % DIM] * n[d];
        S::Equations::add_product(jacobian.entering, area, own + N, other + N, ghost, columns[k]);
    }
    return (1 - closed) * jacobian.inertia;
}

FOR_RUNNERS template <class S, class Runner> ON_BOTH void factor_blocks(Runner &on, S system)
{
    constexpr int DIM = S::DIM, N = S::N;
    on.for_each(0, system.cells.own, [=] ON_DEVICE(int first) {
        const Cells &cells = system.cells;
        Real columns[N][N] = {}; // starts with what the cell before leaves
        EACH_OF_LINE(i, cells, first)
        {
            Real own[S::WIDTH], pivot[N * N], inertia = {};
            load_row(system.unknowns, i, own);
            EACH_FACE(slot, shape, cells, i)
            inertia += add_diagonal(system, own, slot, shape, columns);
            inertia /= system.controls->cfl;
            EACH(k, N) {
                Real unit[N] = {};
                unit[k] = splat(1);
                system.equations.add_conserved(own + N, unit, inertia, columns[k]);
                columns[k][k] += (k < DIM ? load(system.friction + i) : Real{}) + real(1e-25);
                EACH(j, N) pivot[j * N + k] = columns[k][j], columns[k][j] = Real{};
            }
            invert<N>(pivot);
            store_tile(system.pivots, i, pivot);
            const Real goes_on = cells.goes_on(first, i);
            if (!any(goes_on)) continue;
            Real next[S::WIDTH], area[DIM];
            load_row(system.unknowns, i + SLICE, next);
            load_tile(cells.area, cells.onward_shape(i), area);
            const typename S::Jacobian jacobian(system.equations, own + N, next + N, area,
                                                load(cells.conductance + cells.onward_shape(i)),
                                                system.controls->damping);
            EACH(k, N) {
                Real unit[N] = {}, flux[N] = {}, change[N];
                unit[k] = goes_on;
                S::Equations::add_product(jacobian.entering, area, own + N, next + N, unit, flux);
                multiply<N>(pivot, flux, change);
                S::Equations::add_product(jacobian.leaving, area, own + N, next + N, change,
                                          columns[k]);
            }
        }
    });
}

// Line Gauss-Seidel on the grid l.
FOR_RUNNERS template <class S, class Runner> ON_BOTH void relax_blocks(Runner &on, int l, S system)
{
    constexpr int N = S::N;
    on.sweep(l, system.cells, system.unknowns, S::WIDTH, {0, system.cells.colours, SWEEPS},
             [=] ON_DEVICE(int first) {
                 const Cells &cells = system.cells;
                 Real own[S::NEAR] = {}, other[S::NEAR], pivot[N * N];
                 int last = first;
                 EACH_OF_LINE(i, cells, first)
                 {
                     Real flux[N] = {}, source[4], counts = 1 - cells.goes_on(first, i);
                     load_row<S::WIDTH>(system.unknowns, i, own);
                     EACH_FACE(slot, shape, cells, i)
                     {
                         if (any(counts)) {
                             gather_row<S::WIDTH>(system.unknowns, cells.neighbour + slot, other);
                             EACH(v, N) other[v] *= counts;
                             system.add_neighbour(slot, shape, own, other, flux);
                         } else {
                             system.prefetch_past(slot, shape);
                         }
                         counts = splat(1);
                     }
                     load_row(system.sources, i, source);
                     EACH(v, N) source[v] -= flux[v];
                     load_tile(system.pivots, i, pivot);
                     multiply<N>(pivot, source, own);
                     system.store_change(last = i, own);
                 }
                 for (int i = last - SLICE; i >= first; i -= SLICE) {
                     Real flux[N] = {}, change[N];
                     const Real goes_on = cells.goes_on(first, i);
                     EACH(v, S::NEAR) other[v] = v < N ? goes_on * own[v] : own[v];
                     load_row<S::WIDTH>(system.unknowns, i, own);
                     system.add_neighbour(cells.onward_slot(i), cells.onward_shape(i), own, other,
                                          flux);
                     load_tile(system.pivots, i, pivot);
                     multiply<N>(pivot, flux, change);
                     EACH(v, N) own[v] -= change[v];
                     system.store_change(i, own);
                 }
             });
}

// A coarse cell gets the mean of its children's frozen states.
FOR_RUNNERS template <class S, class Runner>
ON_BOTH void restrict_states(Runner &on, S coarse, S fine)
{
    on.for_each(0, coarse.cells.count, [=] ON_DEVICE(int i) {
        Real child[S::WIDTH], sum[S::WIDTH] = {}, children = splat(real(1e-20));
        EACH_SLOT(place, coarse.cells.first_child, i) {
            gather_row(fine.unknowns, coarse.cells.child + place, child);
            EACH(v, S::WIDTH) sum[v] += child[v];
            children += 1 - at_least(coarse.cells.child + place, fine.cells.count);
        }
        EACH(v, S::WIDTH) sum[v] = v < S::N ? Real{} : sum[v] / children;
        store_row(coarse.unknowns, i, sum);
    });
}

// And the sums of their sources and of their friction, which falls as its conductances do.
FOR_RUNNERS template <class S, class Runner>
ON_BOTH void restrict_sources(Runner &on, S coarse, S fine)
{
    on.for_each(0, coarse.cells.count, [=] ON_DEVICE(int i) {
        Real child[4], sum[4] = {}, friction = {};
        EACH_SLOT(place, coarse.cells.first_child, i) {
            gather_row(fine.sources, coarse.cells.child + place, child);
            EACH(v, S::N) sum[v] += child[v];
            friction += gather(fine.friction, coarse.cells.child + place);
        }
        store_row(coarse.sources, i, sum);
        store(coarse.friction + i, real(0.7) * friction);
    });
}

// Each cell starts from its parent's change.
FOR_RUNNERS template <class S, class Runner>
ON_BOTH void prolong_changes(Runner &on, S system, const real *coarser)
{
    on.for_each(0, system.cells.count, [=] ON_DEVICE(int i) {
        Real change[4], row[4];
        gather_row<S::WIDTH>(coarser, system.cells.parent + i, change);
        load_row<S::WIDTH>(system.unknowns, i, row);
        EACH(v, S::N) row[v] = change[v];
        system.store_change(i, row);
    });
}

// A sawtooth multigrid cycle solves each step's linear system.
struct Sawtooth {
    FOR_RUNNERS template <class Runner, class S>
    ON_BOTH static void presmooth(Runner &on, const S *systems, int l)
    {
        factor_blocks(on, systems[l]);
    }

    FOR_RUNNERS template <class Runner, class S>
    ON_BOTH static void restrict_residual(Runner &on, const S *systems, int l)
    {
        const S &coarse = systems[l + 1];
        const size_t cells = coarse.cells.count;
        on.share(l + 1, coarse.unknowns, S::WIDTH,
                 [&] { restrict_states(on, coarse, systems[l]); });
        restrict_sources(on, coarse, systems[l]);
        on.gather(l + 1, coarse.unknowns, cells * S::WIDTH);
        on.gather(l + 1, coarse.sources, cells * 4);
        on.gather(l + 1, coarse.friction, cells);
    }

    FOR_RUNNERS template <class Runner, class S>
    ON_BOTH static void prolong(Runner &on, const S *systems, int l)
    {
        prolong_changes(on, systems[l], systems[l + 1].unknowns);
    }

    FOR_RUNNERS template <class Runner, class S>
    ON_BOTH static void postsmooth(Runner &on, const S *systems, int l)
    {
        relax_blocks(on, l, systems[l]);
    }
};

// A change that is too large for the linearisation to hold is cut down. The pressure's is cut by
// itself: it must stay uniform across thin cells, or it would drive a great flux through them.
template <class F>
void apply_changes(Queue &queue, F flow, const real *changes, const real *scalars)
{
    constexpr int DIM = F::DIM;
    queue.for_each(0, flow.cells.count, [=] ON_DEVICE(int i) {
        constexpr real MAX_STEP = real(0.25); // of the pressure, and of the speed
        Real state[STATE], change[4], scalar[4];
        load_row(flow.states, i, state);
        load_row<System<DIM>::WIDTH>(changes, i, change);
        load_row(scalars, i, scalar);
        const Real speed_squared = fmax(dot<DIM>(state, state), splat(flow.mach * flow.mach));
        const Real du = sqrt(dot<DIM>(change, change) / speed_squared);
        const Real dp = fmin(flow.equations.pressure(state), splat(8 * flow.mach * flow.mach));
        const real threshold = flow.controls->fallback_above;
        Real oscillation = load(flow.oscillation + i);
        if (threshold > 0)
            oscillation =
                fmin(oscillation + real(0.25) * clamp(du / threshold - 1, 0, 1), splat(1));
        store(flow.oscillation + i, oscillation);
        const Real relaxation = flow.controls->relaxation * (1 - real(0.5) * oscillation);
        const Real share = relaxation * MAX_STEP / fmax(du, splat(MAX_STEP));
        EACH(d, DIM) state[d] += share * change[d];
        state[F::PRESSURE] += relaxation * fmax(fmin(change[DIM], MAX_STEP * dp), -MAX_STEP * dp);
        // Round a supersonic corner a thin cell would drain to a vacuum, and its speed run away.
        constexpr real LEAST_PRESSURE = real(0.04), MOST_KINETIC = real(0.85); // of p_inf, and of H
        state[F::PRESSURE] = fmax(state[F::PRESSURE], splat((LEAST_PRESSURE - 1) * FREE_PRESSURE));
        const real fastest = MOST_KINETIC * flow.equations.stagnation * 2 / (GAMMA - 1);
        const Real kept = sqrt(fastest / fmax(dot<DIM>(state, state), splat(fastest)));
        EACH(d, DIM) state[d] *= kept;
        const real most_heat = real(0.02) * flow.mach * flow.mach;
        state[F::ENTHALPY] += clamp(relaxation * scalar[0], -most_heat, most_heat);
        EACH(k, F::T) {
            Real &q = state[F::MODEL + k];
            const real slack = F::Model::slack(k, flow.equations.viscosity);
            q += fmin(fmax(relaxation * scalar[1 + k], real(-0.5) * fabs(q) - slack),
                      fabs(q) + 300 * slack);
        }
        store_row(flow.states, i, state);
    });
}

// Damps oscillations, and leaves a steady state as it is (Akervik and others 2006).
template <class F> void filter_states(Queue &queue, F flow, real *means, real filter, real feedback)
{
    queue.for_each(0, flow.cells.count, [=] ON_DEVICE(int i) {
        Real state[STATE], mean[STATE];
        load_row(flow.states, i, state);
        load_row(means, i, mean);
        EACH(v, STATE) {
            mean[v] += filter * (state[v] - mean[v]);
            state[v] += feedback * (mean[v] - state[v]);
        }
        store_row(flow.states, i, state);
        store_row(means, i, mean);
    });
}

// For the host.
template <class F> void store_eddy_viscosity(Queue &queue, F flow)
{
    queue.for_each(0, flow.cells.count, [=] ON_DEVICE(int i) {
        Real state[STATE], row[F::LINEAR_ROW];
        load_row(flow.states, i, state);
        load_row(flow.linear, i, row);
        state[LAST_OF_STATE] = row[F::EDDY_VISCOSITY];
        store_row(flow.states, i, state);
    });
}

} // namespace BUILD::viscous
