// One implicit step, with a local time step and the first-order upwind flux as its Jacobian:
//
//   (V / dt + sum A+_i S) dQ_i + sum A-_j S dQ_j = R_i.
//
// Matrix-free Gauss-Seidel (MFGS) relaxes it colour by colour: a neighbour's term is worked out
// from its state each time, and only the inverse of the diagonal block is stored.
#pragma once

#include "compressible/residual.cuh"
#include "fv/grid_stack.cuh"

namespace BUILD::compressible
{

// The linear system on one grid.
template <class Equations> struct System {
    static constexpr int DIM = Equations::DIM, N = Equations::UNKNOWNS, ROW = Equations::ROW;
    static constexpr int WIDTH = 2 * ROW; // dQ, then the frozen state of the cell's Jacobians
    template <int SIGN> using Jacobian = typename Equations::template SplitJacobian<SIGN>;

    Cells cells;
    Equations equations;
    const Controls *controls;
    real *unknowns; // rows of WIDTH, by item; a ghost's stays zero
    real *sources;  // rows: the right-hand side
    real *inverses; // tiles: of the diagonal blocks
    bool is_coarsest;
};

// Freezes the Jacobians at these states, and inverts the diagonal blocks.
FOR_RUNNERS template <class S, class Runner>
ON_BOTH void linearise_cells(Runner &on, S system, const real *states)
{
    constexpr int N = S::N;
    on.for_each(0, system.cells.count, [=] ON_DEVICE(int i) {
        const Cells &cells = system.cells;
        Real state[S::ROW], row[S::WIDTH] = {}, columns[N][N] = {}, block[N * N];
        load_row(states, i, state);
        system.equations.linearise(state, row + S::ROW);
        store_row(system.unknowns, i, row);
        EACH_FACE(slot, shape, cells, i)
        {
            const Face<S::DIM> face(cells.area, shape);
            const typename S::template Jacobian<1> jacobian(system.equations, row + S::ROW, face,
                                                            system.controls->damping);
            Real reflection = at_least(cells.neighbour + slot, cells.first_symmetry);
            if (cells.ghost_wall_normal) // an immersed wall's faces let the tangential flow pass
                reflection -= real(0.5) * at_least(cells.neighbour + slot, cells.first_wall);
            const Real inertia = jacobian.half_spectral_radius / system.controls->cfl;
            EACH(k, N) {
                Real unit[N] = {};
                unit[k] = splat(1);
                jacobian.add_diagonal(unit, reflection, inertia, columns[k]);
            }
        }
        EACH(j, N)
            EACH(k, N) block[j * N + k] = columns[k][j] + real(j == k ? 1e-20 : 0);
        invert<N>(block);
        store_tile(system.inverses, i, block);
    });
}

// Gauss-Seidel on the grid l.
FOR_RUNNERS template <class S, class Runner>
ON_BOTH void relax(Runner &on, int l, S system, int sweeps)
{
    on.sweep(l, system.cells, system.unknowns, S::WIDTH, {0, system.cells.colours, sweeps},
             by_faces([=] ON_DEVICE(int i, FaceShare share) {
                 Real flux[S::N] = {}, inverse[S::N * S::N], source[S::ROW], change[S::ROW] = {};
                 EACH_OWN_FACE(slot, shape, system.cells, i, share)
                 {
                     Real other[S::WIDTH];
                     gather_row(system.unknowns, system.cells.neighbour + slot, other);
                     const Face<S::DIM> face(system.cells.area, shape, true);
                     const typename S::template Jacobian<-1> jacobian(
                         system.equations, other + S::ROW, face, system.controls->damping);
                     jacobian.add_product(other, flux);
                 }
                 if (!share.add_up(flux)) return;
                 load_row(system.sources, i, source);
                 EACH(v, S::N) source[v] -= flux[v];
                 load_tile(system.inverses, i, inverse);
                 multiply<S::N>(inverse, source, change);
                 store_row<S::WIDTH>(system.unknowns, i, change);
             }));
}

// Into each coarse source: the sum of its children's sources, or the MEAN of their frozen states.
FOR_RUNNERS template <bool MEAN, class Equations, class Runner>
ON_BOTH void restrict_rows(Runner &on, System<Equations> coarse, System<Equations> fine)
{
    constexpr int ROW = Equations::ROW,
                  N = MEAN ? Equations::JACOBIAN_VARIABLES : Equations::UNKNOWNS;
    const real *rows = MEAN ? fine.unknowns + ROW : fine.sources;
    on.for_each(0, coarse.cells.count, [=] ON_DEVICE(int i) {
        Real child[ROW], sum[ROW] = {}, children = splat(real(1e-20));
        EACH_SLOT(place, coarse.cells.first_child, i) {
            gather_row<MEAN ? 2 * ROW : ROW>(rows, coarse.cells.child + place, child);
            EACH(v, N) sum[v] += child[v];
            children += 1 - at_least(coarse.cells.child + place, fine.cells.count);
        }
        if (MEAN)
            EACH(v, N) sum[v] /= children;
        store_row(coarse.sources, i, sum);
    });
}

// Each cell starts from its parent's change, or from zero if there is no `coarser` grid.
FOR_RUNNERS template <class S, class Runner>
ON_BOTH void prolong_changes(Runner &on, S system, const real *coarser)
{
    on.for_each(0, system.cells.count, [=] ON_DEVICE(int i) {
        Real change[S::ROW] = {};
        if (coarser) gather_row<S::WIDTH>(coarser, system.cells.parent + i, change);
        store_row<S::WIDTH>(system.unknowns, i, change);
    });
}

// A sawtooth multigrid cycle solves each step's linear system.
struct Sawtooth {
    // Once for all the iterations of an advance. A coarse grid's sources hold its states meanwhile.
    FOR_RUNNERS template <class Runner, class S>
    ON_BOTH static void prepare(Runner &on, const S *systems, int l)
    {
        if (!l) return;
        on.share(l, systems[l].sources, S::ROW,
                 [&] { restrict_rows<true>(on, systems[l], systems[l - 1]); });
        on.gather(l, systems[l].sources, size_t(systems[l].cells.count) * S::ROW);
        linearise_cells(on, systems[l], systems[l].sources);
    }

    FOR_RUNNERS template <class Runner, class S>
    ON_BOTH static void presmooth(Runner &on, const S *systems, int l)
    {
        if (systems[l].is_coarsest) prolong_changes(on, systems[l], nullptr);
    }

    FOR_RUNNERS template <class Runner, class S>
    ON_BOTH static void restrict_residual(Runner &on, const S *systems, int l)
    {
        restrict_rows<false>(on, systems[l + 1], systems[l]);
        on.gather(l + 1, systems[l + 1].sources, size_t(systems[l + 1].cells.count) * S::ROW);
    }

    FOR_RUNNERS template <class Runner, class S>
    ON_BOTH static void prolong(Runner &on, const S *systems, int l)
    {
        prolong_changes(on, systems[l], systems[l + 1].unknowns);
    }

    // Sweeps cost little past the first two grids.
    FOR_RUNNERS template <class Runner, class S>
    ON_BOTH static void postsmooth(Runner &on, const S *systems, int l)
    {
        relax(on, l, systems[l], l < 2 ? 4 : 6);
    }
};

template <class Equations>
void apply_changes(Queue &queue, Flow<Equations> flow, const real *unknowns)
{
    constexpr int ROW = Equations::ROW;
    queue.for_each(0, flow.cells.count, [=] ON_DEVICE(int i) {
        Real state[ROW], row[2 * ROW];
        load_row(flow.states, i, state);
        load_row(unknowns, i, row);
        const Controls controls = *flow.controls;
        const Real size = flow.equations.update(row, row + ROW, controls.relaxation, state);
        store_row(flow.states, i, state);
        if (!(controls.fallback_rate > 0)) return;
        const Real growth = controls.fallback_rate * fmax(size - real(0.02), Real{});
        store(flow.oscillation + i, fmin(load(flow.oscillation + i) + growth, splat(1)));
    });
}

} // namespace BUILD::compressible
