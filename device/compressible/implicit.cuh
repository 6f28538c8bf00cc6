// One implicit step, with a local time step and the first-order upwind flux as its Jacobian:
//
//   (V / dt + sum A+_i S) dQ_i + sum A-_j S dQ_j = R_i,      A+- = (A +- |A|) / 2.
//
// Matrix-free Gauss-Seidel (MFGS) relaxes it colour by colour: a neighbour's term is worked out
// from its state each time, and only the inverse of the diagonal block is stored.
//
// With A = u_n I + B, where B holds the acoustic part, the dissipation is the polynomial
//
//   |A| ~ (|u_n| + e c) I + M B + 1.2 (1 - |M|) B^2 / c,      M = u_n / c, kept within +-1,
//
// which is exact in supersonic flow and close at all three wave speeds otherwise. The usual
// spectral radius in its place would damp shear and entropy waves c / |u_n| times too much.
#pragma once

#include "compressible/flow.cuh"
#include "runtime/small_matrix.cuh"

namespace BUILD
{

// A cell's part in the linear system, as its neighbours gather it.
template <int DIM> struct Unknown {
    static constexpr int SIZE = 2 * STATE_SIZE;
    Real row[SIZE];

    KERNEL_FN const Real *change() const { return row; } // rho du, then d rho
    KERNEL_FN const Real *velocity() const { return row + STATE_SIZE; }
    KERNEL_FN Real slowness() const { return row[STATE_SIZE + DIM]; } // 1 / c
};

// The linear system on one grid.
template <int DIM> struct System {
    Cells cells;
    Gas<DIM> gas;
    const Controls *controls;
    real *unknowns; // rows, by item; a ghost's stays zero
    real *sources;  // rows: the right-hand side
    real *inverses; // tiles: of the diagonal blocks
};

// A+ S or A- S of one cell at one face: SIDE is 1 or -1.
template <int DIM, int SIDE> struct SplitFlux {
    static constexpr real SIGN = SIDE;
    const Real *velocity, *normal;
    Real carried, acoustic, per_pressure, per_normal, cross, reach;

    KERNEL_FN SplitFlux(const System<DIM> &system, const Unknown<DIM> &cell, const Face<DIM> &face)
        : velocity(cell.velocity()), normal(face.normal)
    {
        const Real sound = system.gas.sound_squared(velocity) * cell.slowness();
        const Real through = dot<DIM>(velocity, normal), half = real(0.5) * face.size;
        const Real mach = clamp(through * cell.slowness(), -1, 1);
        const Real subsonic = half * SIGN * real(1.2) * (1 - fabs(mach));
        carried = half * (through + SIGN * (fabs(through) + system.controls->damping * sound));
        acoustic = half * (1 + SIGN * mach);
        per_pressure = subsonic * cell.slowness();
        per_normal = subsonic * sound * (1 / GAMMA);
        cross = acoustic - (GAMMA - 1) / GAMMA * subsonic * mach;
        reach = half * (fabs(through) + sound);
    }

    // Adds the flux of momentum and mass that a change, and the pressure change with it, brings.
    KERNEL_FN void add(const Real *change, Real pressure, Real *flux) const
    {
        const Real through = dot<DIM>(change, normal);
        const Real mass = carried * change[DIM] + acoustic * through + per_pressure * pressure;
        const Real push = cross * pressure + per_normal * through;
        EACH(d, DIM) flux[d] += carried * change[d] + mass * velocity[d] + push * normal[d];
        flux[DIM] += mass;
    }
};

// Adds the terms of a cell's own change at one face: what leaves, and what a mirror sends back.
template <int DIM> struct OwnFlux {
    SplitFlux<DIM, 1> leaving;
    Real mirror, inertia;

    KERNEL_FN OwnFlux(const System<DIM> &system, const Unknown<DIM> &cell, const Face<DIM> &face,
                      int slot)
        : leaving(system, cell, face),
          mirror(at_least(system.cells.neighbour + slot, system.cells.first_symmetry))
    {
        if (system.cells
                .ghost_braking) // an immersed boundary's stair lets the tangential flow pass
            mirror -= real(0.5) * at_least(system.cells.neighbour + slot, system.cells.first_wall);
        inertia = leaving.reach / system.controls->cfl;
    }

    KERNEL_FN void add(const Real *change, Real pressure, Real *flux) const
    {
        Real out[DIM + 1] = {};
        leaving.add(change, pressure, out);
        const Real push = 2 * dot<DIM>(out, leaving.normal);
        EACH(d, DIM)
            flux[d] += out[d] + mirror * (push * leaving.normal[d] - out[d]) +
                       inertia * (change[d] + change[DIM] * leaving.velocity[d]);
        flux[DIM] += (1 - mirror) * out[DIM] + inertia * change[DIM];
    }
};

template <int DIM> KERNEL_FN void start_cell(const System<DIM> &system, int i, const Real *velocity)
{
    constexpr int N = DIM + 1;
    Unknown<DIM> cell = {};
    EACH(d, DIM) cell.row[STATE_SIZE + d] = velocity[d];
    cell.row[STATE_SIZE + DIM] = 1 / sqrt(system.gas.sound_squared(velocity));
    store_row(system.unknowns, i, cell.row);

    Real columns[N][N] = {}, block[N * N];
    EACH_FACE(slot, shape, system.cells, i)
    {
        const Face<DIM> face(system.cells.area, shape);
        const OwnFlux<DIM> own(system, cell, face, slot);
        EACH(k, N) {
            Real unit[N] = {};
            unit[k] = splat(1);
            own.add(unit, system.gas.pressure_change(velocity, unit), columns[k]);
        }
    }
    EACH(j, N)
        EACH(k, N) block[j * N + k] = columns[k][j] + real(j == k ? 1e-20 : 0);
    invert<N>(block);
    store_tile(system.inverses, i, block);
}

// About the velocities that these rows start with.
template <int DIM> void linearise_cells(Queue &queue, System<DIM> system, const real *states)
{
    queue.for_each(
        0, system.cells.count, KERNEL(int i) {
            State state;
            load_row(states, i, state);
            start_cell(system, i, state);
        });
}

// A coarse cell is linearised about the mean velocity of its children, which waits in its source.
template <int DIM> void restrict_velocities(Queue &queue, System<DIM> system, System<DIM> finer)
{
    queue.for_each(
        0, system.cells.count, KERNEL(int i) {
            State velocity = {};
            Real children = splat(real(1e-20));
            EACH_SLOT(place, system.cells.first_child, i) {
                Unknown<DIM> child;
                gather_row(finer.unknowns, system.cells.child + place, child.row);
                EACH(d, DIM) velocity[d] += child.velocity()[d];
                children += 1 - at_least(system.cells.child + place, finer.cells.count);
            }
            EACH(d, DIM) velocity[d] /= children;
            store_row(system.sources, i, velocity);
        });
}

// One Gauss-Seidel step for the cells of one colour.
template <int DIM> void relax(Queue &queue, System<DIM> system, int begin, int end)
{
    queue.for_each(
        begin, end, KERNEL(int i) {
            Real flux[DIM + 1] = {}, inverse[(DIM + 1) * (DIM + 1)];
            EACH_FACE(slot, shape, system.cells, i)
            {
                Unknown<DIM> other;
                gather_row(system.unknowns, system.cells.neighbour + slot, other.row);
                const Face<DIM> face(system.cells.area, shape, true);
                const Real pressure = system.gas.pressure_change(other.velocity(), other.change());
                SplitFlux<DIM, -1>(system, other, face).add(other.change(), pressure, flux);
            }
            State rest, change = {};
            load_row(system.sources, i, rest);
            EACH(v, DIM + 1) rest[v] -= flux[v];
            load_tile(system.inverses, i, inverse);
            multiply<DIM + 1>(inverse, rest, change);
            store_row<Unknown<DIM>::SIZE>(system.unknowns, i, change);
        });
}

// A coarse cell's right-hand side is the sum of its children's.
template <int DIM> void restrict_sources(Queue &queue, System<DIM> system, const real *finer)
{
    queue.for_each(
        0, system.cells.count, KERNEL(int i) {
            State sum = {};
            EACH_SLOT(place, system.cells.first_child, i) {
                State source;
                gather_row(finer, system.cells.child + place, source);
                EACH(v, DIM + 1) sum[v] += source[v];
            }
            store_row(system.sources, i, sum);
        });
}

template <int DIM> void clear_changes(Queue &queue, System<DIM> system)
{
    queue.for_each(
        0, system.cells.count, KERNEL(int i) {
            const State none = {};
            store_row<Unknown<DIM>::SIZE>(system.unknowns, i, none);
        });
}

// Each cell starts from its parent's change.
template <int DIM> void prolong_changes(Queue &queue, System<DIM> system, const real *coarser)
{
    queue.for_each(
        0, system.cells.count, KERNEL(int i) {
            State change;
            gather_row<Unknown<DIM>::SIZE>(coarser, system.cells.parent + i, change);
            store_row<Unknown<DIM>::SIZE>(system.unknowns, i, change);
        });
}

// A change too large for the linearisation to hold is scaled down, cell by cell.
template <int DIM> void apply_changes(Queue &queue, System<DIM> system, Flow<DIM> flow)
{
    queue.for_each(
        0, system.cells.count, KERNEL(int i) {
            constexpr real LARGEST_STEP = real(0.25); // of the pressure, and of the speed of sound
            State state;
            Unknown<DIM> cell;
            load_row(flow.states, i, state);
            load_row(system.unknowns, i, cell.row);
            const Real volume = 1 / flow.gas.density(state);
            const Real pressure = flow.gas.pressure_change(state, cell.change());
            const Real speed = sqrt(dot<DIM>(cell.change(), cell.change())) * volume;
            const Real step =
                fmax(fabs(pressure) / flow.gas.pressure(state), speed * cell.slowness());
            if (flow.controls->fallback_rate > 0) {
                const Real excess = fmax(speed / flow.noise[0] - real(0.02), Real{});
                store(flow.oscillation + i,
                      fmin(load(flow.oscillation + i) + flow.controls->fallback_rate * excess,
                           splat(1)));
            }
            const Real share =
                flow.controls->relaxation * LARGEST_STEP / fmax(step, splat(LARGEST_STEP));
            EACH(d, DIM) state[d] += share * volume * cell.change()[d];
            state[DIM] = fmax(state[DIM] + share * pressure, splat(LEAST_PRESSURE - FREE_PRESSURE));
            const real fastest = (flow.gas.stagnation - LEAST_SOUND_SQUARED) * 2 / (GAMMA - 1);
            const Real slowing = sqrt(fastest / fmax(dot<DIM>(state, state), splat(fastest)));
            EACH(d, DIM) state[d] *= slowing;
            store_row(flow.states, i, state);
        });
}

} // namespace BUILD
