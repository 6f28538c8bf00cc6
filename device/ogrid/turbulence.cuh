// The k-omega SST model on the O-grid, solved in turn with the flow. For q = k and omega,
//
//   V dq/dt + sum F (q_face - q) - sum (nu + sigma nu_t) grad q . S = V (source + sustaining term),
//
// where F is the volume that passes a moving face. Without the sustaining terms (Spalart and Rumsey
// 2007), the wind's turbulence would decay on its way from the far field.
#pragma once

#include "ogrid/line_system.cuh"
#include "ogrid/residual.cuh"
#include "physics/k_omega_sst.cuh"

namespace BUILD::ogrid
{

struct DiagonalBlock {
    static constexpr int SIZE = 2, ENTRIES = 2;
    Real at[ENTRIES];

    KERNEL_FN Real entry(int row, int column) const { return row == column ? at[row] : -Real{}; }
};

struct Turbulence {
    LineSystem system; // a state is k, omega, nu_t and F1; a source's third number is F1
    real *past;        // rows: k and omega a step ago, and two steps ago
    const real *wall_distances;
    real ambient[2];
    bool is_kato_launder;
};

// The guess goes on at the last step's rate, within bounds.
inline void start_turbulence_step(Queue &queue, Turbulence model)
{
    const real most = real(1.2);
    queue.for_each(0, model.system.lines.items(), [=] ON_DEVICE(int i) {
        Row state, past;
        load_row(model.system.states, i, state);
        load_row(model.past, i, past);
        EACH(v, 2) {
            past[2 + v] = past[v], past[v] = state[v];
            state[v] *= clamp(past[v] / past[2 + v], 1 / most, most);
        }
        store_row(model.past, i, past);
        store_row(model.system.states, i, state);
    });
}

// Half of van Leer's limited slope, from the differences on either side of a cell.
KERNEL_FN Real half_slope(Real behind, Real ahead)
{
    const Real product = behind * ahead;
    return product > 0 ? product / (behind + ahead) : Real{};
}

// The turbulence round one cell.
struct Stencil {
    Row own, near[4];
    Real face[4][2]; // upwind values, less the cell's own

    KERNEL_FN Stencil(const Turbulence &model, int i, const Row (&flux)[4])
    {
        const Lines &lines = model.system.lines;
        const real *states = model.system.states;
        const int line = lines.line_of(i), j = lines.layer_of(i);
        load_row(states, i, own);
        EACH(side, 4) lines.neighbour(states, i, line, j, side, near[side]);
        if (j + 1 == lines.depth)
            EACH(v, 2) near[NORTH][v] = flux[NORTH][3] > 0 ? own[v] : splat(model.ambient[v]);
        EACH(side, 4) {
            Row far;
            if (side < SOUTH)
                lines.gather(states, line, j, 4 * side - 2, far);
            else
                load_row(states, lines.along(i, j, side == SOUTH ? -2 : 2), far);
            const bool is_end = side == SOUTH ? j == 0 : side == NORTH && j + 1 == lines.depth;
            EACH(v, 2) {
                const Real step = near[side][v] - own[v], leaves = flux[side][3];
                const Real slope = half_slope(
                    leaves > 0 ? own[v] - near[side ^ 1][v] : far[v] - near[side][v], step);
                const real share = !is_end;
                face[side][v] = leaves > 0 ? share * slope : step - share * slope;
            }
        }
    }

    // grad k . grad omega, by Green and Gauss.
    KERNEL_FN Real gradient_product(const Lines &lines, int i, Real volume) const
    {
        Real gradient[4] = {};
        EACH(side, 4)
            EACH(k, 4)
                gradient[k] += (near[side][k / 2] - own[k / 2]) * lines.face_value(side, i, k % 2);
        const Real share = real(0.5) / volume;
        return dot<2>(gradient, gradient + 2) * share * share;
    }
};

// The convection is of second order in the residual, and of first in the Jacobian.
inline void linearise_turbulence(Queue &queue, Turbulence model, Fields flow)
{
    const LineSystem system = model.system;
    const Lines lines = system.lines;
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        if (lines.is_padding(i)) return;
        const int line = lines.line_of(i), j = lines.layer_of(i);
        const Cell cell(lines, i);
        Row velocity, gradient, past, flux[4];
        load_row(flow.states, i, velocity);
        load_row(flow.gradients, i, gradient);
        load_row(model.past, i, past);
        outward_fluxes(lines, flow, i, cell, velocity, flux);
        const Stencil at(model, i, flux);
        const Real volume = cell.tile[CELL_VOLUME] > 0 ? cell.tile[CELL_VOLUME] : splat(1),
                   nu = splat(lines.viscosity), strain = strain_squared(gradient),
                   y = load(model.wall_distances + i) + real(1e-12), k = at.own[0],
                   omega = at.own[1];
        const Closure closure =
            KOmegaSst::closure({nu, k, omega, y, strain, at.gradient_product(lines, i, volume)});
        Real production =
            closure.eddy_viscosity *
            (model.is_kato_launder ? sqrt(strain) * fabs(gradient[2] - gradient[1]) : strain);
        Real is_wall = {}, wall_omega = {};
        if (j == 0) {
            Real slip[2];
            const WallValues wall = KOmegaSst::wall(nu, y, cell.slip(velocity, slip), k);
            is_wall = lines.is_wall(line), wall_omega = wall.scale;
            production = is_wall > 0 ? wall.production : production;
            store(flow.wall_viscosity + line, fmax(wall.friction * y - nu, Real{}));
        }
        Sources sources = KOmegaSst::sources(closure, k, omega, production);
        sources.net[0] += real(C_MU) * model.ambient[0] * model.ambient[1];
        sources.net[1] += KOmegaSst::beta(closure) * model.ambient[1] * model.ambient[1];

        Row residual = {Real{}, Real{}, closure.auxiliary[KOmegaSst::F1]};
        Real diagonal[2];
        EACH(v, 2) { // the past's share stays positive, however fast q was falling
            const Real trend = fmax(past[v] - past[2 + v], -2 * past[v]);
            residual[v] = volume * (sources.net[v] + lines.per_step / 2 * trend -
                                    lines.motion->inertia * (at.own[v] - past[v]));
            diagonal[v] = volume * (sources.implicit[v] + lines.motion->inertia);
        }
        EACH(side, 4) {
            const Real inflow = fmax(-flux[side][3], Real{});
            const bool is_far = side == NORTH && j + 1 == lines.depth;
            const Real conductance = (side == SOUTH ? 1 - is_wall : splat(!is_far)) *
                                     lines.face_value(side, i, FACE_SIZE) /
                                     (lines.face_value(side, i, FACE_DISTANCE) + real(1e-20));
            const Closure on_face = {(at.own[2] + at.near[side][2]) / 2,
                                     {(at.own[3] + at.near[side][3]) / 2}};
            const Diffusivities shares = KOmegaSst::diffusivities(on_face);
            DiagonalBlock other;
            EACH(v, 2) {
                const Real diffusion =
                    (nu + shares.sigma[v] * on_face.eddy_viscosity) * conductance;
                residual[v] +=
                    diffusion * (at.near[side][v] - at.own[v]) - flux[side][3] * at.face[side][v];
                diagonal[v] += diffusion + inflow;
                other.at[v] = is_far ? Real{} : -diffusion - inflow;
            }
            other.at[1] *= 1 - is_wall;
            store_tile(system.neighbours[side], i, other.at);
        }
        residual[1] = is_wall > 0 ? diagonal[1] * (wall_omega - omega) : residual[1];
        store_row(system.sources, i, residual);
        store_tile<4>(system.pivots, i, {diagonal[0], Real{}, Real{}, diagonal[1]});
    });
    factorise<DiagonalBlock>(queue, system);
}

// Neither k nor omega falls below a fifth of its value at once, so both stay positive.
inline void apply_turbulence_changes(Queue &queue, Turbulence model, Fields flow)
{
    const LineSystem system = model.system;
    queue.for_each(0, system.lines.items(), [=] ON_DEVICE(int i) {
        if (system.lines.is_padding(i)) return;
        Row state, change, source, velocity, gradient;
        load_row(system.states, i, state);
        load_row(system.changes, i, change);
        load_row(system.sources, i, source);
        load_row(flow.states, i, velocity);
        load_row(flow.gradients, i, gradient);
        EACH(v, 2)
            state[v] = fmax(state[v] + change[v], state[v] / 5 + real(1e-8) * model.ambient[v]);
        const Closure closure = KOmegaSst::closure(
            {splat(system.lines.viscosity), state[0], state[1],
             load(model.wall_distances + i) + real(1e-12), strain_squared(gradient), Real{}});
        state[2] = velocity[3] = closure.eddy_viscosity, state[3] = source[2];
        store_row(system.states, i, state);
        store_row(flow.states, i, velocity);
    });
}

} // namespace BUILD::ogrid
