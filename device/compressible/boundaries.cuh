// Boundary conditions, as the state that a ghost shows to its face.
#pragma once

#include "compressible/flow.cuh"
#include "compressible/slau.cuh"

namespace BUILD
{

template <int DIM>
KERNEL_FN void inner_state(const Cells &cells, const Flow<DIM> &flow, int ghost, State &state)
{
    Real profile[PROFILE_SIZE<DIM>];
    gather_row(flow.profiles, cells.owner + ghost, profile);
    extrapolate<DIM>(profile, cells.ghost_offset, ghost, state);
}

// Each characteristic brings its value from where it comes: p + rho c u_n from inside,
// p - rho c u_n from outside, and entropy and tangential velocity from upstream.
template <int DIM> void fill_far_field(Queue &queue, Cells cells, Flow<DIM> flow)
{
    queue.for_each(
        cells.count, cells.first_symmetry, KERNEL(int i) {
            State inside, outside, ghost = {};
            inner_state(cells, flow, i - cells.count, inside);
            load_row(flow.states, i, outside);
            const Face<DIM> face(cells.ghost_area, i - cells.count);
            const Real v_in = dot<DIM>(inside, face.normal), v_out = dot<DIM>(outside, face.normal);
            const Real sound = sqrt(flow.gas.sound_squared(outside));
            const Real impedance = flow.gas.density(outside) * sound;
            const Real wave = real(0.5) * (inside[DIM] - outside[DIM] + impedance * (v_in - v_out));
            const Real v = v_out + wave / impedance;

            EACH(d, DIM)
                ghost[d] = v > 0 ? inside[d] + (v - v_in) * face.normal[d]
                                 : outside[d] + (v - v_out) * face.normal[d];
            const Real warming = flow.gas.sound_squared(ghost) / flow.gas.sound_squared(outside);
            const Real isentropic = isentropic_ratio(warming) - 1;
            ghost[DIM] = outside[DIM] + (v > 0 ? wave : isentropic * flow.gas.pressure(outside));
            EACH(k, DIM + 1)
                ghost[k] = v_out > sound ? inside[k] : v_out < -sound ? outside[k] : ghost[k];
            store_row<PROFILE_SIZE<DIM>>(flow.profiles, i, ghost);
        });
}

// A slip wall and a symmetry plane are both mirrors. Also keeps the state on the face itself.
template <int DIM> void fill_symmetry(Queue &queue, Cells cells, Flow<DIM> flow)
{
    queue.for_each(
        cells.first_symmetry, cells.ghost_braking ? cells.first_wall : cells.items, KERNEL(int i) {
            State inside, image = {}, on_face = {};
            inner_state(cells, flow, i - cells.count, inside);
            const Face<DIM> face(cells.ghost_area, i - cells.count);
            const Real through = dot<DIM>(inside, face.normal);
            EACH(d, DIM) {
                on_face[d] = inside[d] - through * face.normal[d];
                image[d] = on_face[d] - through * face.normal[d];
            }
            image[DIM] = inside[DIM];
            on_face[DIM] = slau(flow.gas, inside, image, face.normal).pressure;
            store_row<PROFILE_SIZE<DIM>>(flow.profiles, i, image);
            store_row(flow.states, i, on_face);
        });
}

// A stair of an immersed boundary has its image point's pressure and speed along the wall. The
// speed towards the wall falls linearly to nothing on it.
template <int DIM> void fill_stairs(Queue &queue, Cells cells, Flow<DIM> flow)
{
    queue.for_each(
        cells.first_wall, cells.items, KERNEL(int i) {
            State image, on_stair = {}, on_wall = {};
            inner_state(cells, flow, i - cells.count, image);
            const Face<DIM> braking(cells.ghost_braking, i - cells.count);
            const Real through = dot<DIM>(image, braking.normal);
            EACH(d, DIM) {
                on_stair[d] = image[d] - braking.size * through * braking.normal[d];
                on_wall[d] = image[d] - through * braking.normal[d];
            }
            on_stair[DIM] = on_wall[DIM] = image[DIM];
            store_row<PROFILE_SIZE<DIM>>(flow.profiles, i, on_stair);
            store_row(flow.states, i, on_wall);
        });
}

// The force on the walls, then its moment.
template <int DIM> Totals<6> sum_loads(Queue &queue, Cells cells, Flow<DIM> flow)
{
    return queue.sum<6>(
        cells.first_wall, cells.items, KERNEL(int i, Real(&loads)[6]) {
            State state;
            Real area[DIM], position[DIM], force[3] = {}, arm[3] = {};
            load_row(flow.states, i, state);
            load_tile(cells.ghost_area, i - cells.count, area);
            load_tile(cells.ghost_position, i - cells.count, position);
            EACH(d, DIM) {
                force[d] = state[DIM] * area[d];
                arm[d] = position[d];
            }
            EACH(d, 3) {
                const int e = (d + 1) % 3, f = (d + 2) % 3;
                loads[d] = force[d];
                loads[3 + d] = arm[e] * force[f] - arm[f] * force[e];
            }
        });
}

} // namespace BUILD
