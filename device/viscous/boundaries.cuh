// A ghost's row of `states` is what the gradients see on its face, and its row of `linear` is the
// outer state of the inviscid flux. Walls are adiabatic.
#pragma once

#include "viscous/flow.cuh"

namespace BUILD::viscous
{

template <class F> void set_symmetry_values(Queue &queue, F flow)
{
    queue.for_each(flow.cells.first_symmetry, flow.cells.first_wall, [=] ON_DEVICE(int i) {
        Real state[STATE];
        gather_row(flow.states, flow.cells.owner + (i - flow.cells.count), state);
        const Face<F::DIM> face(flow.cells.ghost_area, i - flow.cells.count);
        const Real u_n = dot<F::DIM>(state, face.normal);
        EACH(d, F::DIM) state[d] -= u_n * face.normal[d];
        store_row(flow.states, i, state);
    });
}

// Of the cell beside a wall face. A merged cell's centre can lie in the face's plane, far from the
// face. Padding has no normal, and a collapsed face none either.
template <class F> KERNEL_FN Real wall_height(const F &flow, int ghost, const Face<F::DIM> &face)
{
    Real offset[F::DIM], measured[MEASURES_SIZE];
    load_tile(flow.cells.ghost_offset, ghost, offset);
    gather_row(flow.measures, flow.cells.owner + ghost, measured);
    const Real height = fmax(dot<F::DIM>(offset, face.normal), real(0.7) * measured[WALL_DISTANCE]);
    return face.size > 0 ? height : splat(1);
}

// Where the cell's centre is above the viscous sublayer the wall gets a slip velocity, such that
// the mean of the slopes below and above the centre is the wall law's.
template <class F> void set_wall_values(Queue &queue, F flow)
{
    constexpr int DIM = F::DIM;
    queue.for_each(flow.cells.first_wall, flow.cells.items, [=] ON_DEVICE(int i) {
        const int ghost = i - flow.cells.count;
        Real state[STATE], w[DIM];
        gather_row(flow.states, flow.cells.owner + ghost, state);
        flow.boundary_velocity(ghost, w);
        EACH(d, DIM) state[d] -= w[d];
        const Face<DIM> face(flow.cells.ghost_area, ghost);
        const Real u_n = dot<DIM>(state, face.normal), rho = flow.equations.density(state);
        const Real nu = flow.equations.molecular_viscosity(state) / rho;
        EACH(d, DIM) state[d] -= u_n * face.normal[d];
        const WallValues wall = flow.model.wall(nu, wall_height(flow, ghost, face),
                                                sqrt(dot<DIM>(state, state)), state + F::MODEL);
        const Real slope = flow.is_laminar ? splat(1) : wall.log_slope;
        EACH(d, DIM) state[d] = w[d] + state[d] * (1 - slope * (real(1.5) - real(0.5) * slope));
        state[LAST_OF_STATE] =
            rho * (flow.is_laminar ? nu / wall_height(flow, ghost, face) : wall.friction);
        store_row(flow.states, i, state);
    });
}

// The far field has the given state outside it, and a wall or a symmetry plane the reflection of
// the inner one. A wall's row of `states` gets the pressure of that flux.
template <class F> void fill_ghosts(Queue &queue, F flow)
{
    constexpr int DIM = F::DIM;
    queue.for_each(flow.cells.count, flow.cells.items, [=] ON_DEVICE(int i) {
        const int ghost = i - flow.cells.count;
        Real owner[F::LINEAR_ROW], outer[F::LINEAR_ROW] = {}, inside[F::VARIABLES];
        Real state[STATE], offset[DIM], flux[DIM + 1], w[DIM];
        flow.boundary_velocity(ghost, w);
        gather_row(flow.linear, flow.cells.owner + ghost, owner);
        load_row(flow.states, i, state);
        load_tile(flow.cells.ghost_offset, ghost, offset);
        const Face<DIM> face(flow.cells.ghost_area, ghost);
        EACH(v, F::VARIABLES) outer[v] = inside[v] = owner[v];
        EACH(v, F::MODEL)
            outer[v] = inside[v] += owner[F::PHI] * dot<DIM>(F::gradient(owner, v), offset);
        EACH(k, 3 + F::T) outer[F::VISCOSITY + k] = owner[F::VISCOSITY + k];
        if (i < flow.cells.first_symmetry) {
            const Real outlet = outlet_share(dot<DIM>(state, face.normal), flow.mach);
            EACH(v, F::VARIABLES) outer[v] = state[v] + outlet * (inside[v] - state[v]);
            outer[F::PRESSURE] = state[F::PRESSURE];
        } else {
            const Real u_n = dot<DIM>(inside, face.normal) - dot<DIM>(w, face.normal);
            EACH(d, DIM) outer[d] -= 2 * u_n * face.normal[d];
        }
        if (i >= flow.cells.first_wall) {
            Real image[F::MODEL];
            EACH(v, F::MODEL) image[v] = outer[v];
            if (flow.rotation.rows) flow.make_relative(w, inside), flow.make_relative(w, image);
            flow.equations.inviscid_flux(inside, image, face.normal, Real{}, flux);
            state[F::PRESSURE] = dot<DIM>(flux, face.normal);
            store_row(flow.states, i, state);
            EACH(k, F::T) outer[F::MODEL + k] = state[F::MODEL + k];
            outer[F::VISCOSITY] = state[LAST_OF_STATE];
            outer[F::EDDY_VISCOSITY] = 1 / wall_height(flow, ghost, face);
        }
        store_row(flow.linear, i, outer);
    });
}

// The far field takes the change in the wind, and so do the cells, but for those near a wall.
template <class F> void turn_wind(Queue &queue, F flow, const double *change)
{
    const real x = real(change[0]), y = real(change[1]), z = real(change[2]);
    queue.for_each(0, flow.cells.first_symmetry, [=] ON_DEVICE(int i) {
        Real state[STATE], measured[MEASURES_SIZE], share = splat(1);
        load_row(flow.states, i, state);
        if (i < flow.cells.count) {
            load_row(flow.measures, i, measured);
            share = measured[WALL_DISTANCE] / (measured[WALL_DISTANCE] + real(0.3));
        }
        EACH(d, F::DIM) state[d] += share * (d == 0 ? x : d == 1 ? y : z);
        store_row(flow.states, i, state);
    });
}

} // namespace BUILD::viscous
