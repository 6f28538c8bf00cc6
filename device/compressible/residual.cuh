// The residual of a cell, R = -sum F(q_left, q_right) . S, for an equation set such as Euler<DIM>.
// The face states are linear reconstructions with limited least-squares gradients (MUSCL).
//
// Each cell works out its own faces. That does each face twice, but stores no flux, and no two
// threads write to one place.
#pragma once

#include "fv/forces.cuh"
#include "fv/gradients.cuh"
#include "fv/limiters.cuh"
#include "fv/rotating_frame.cuh"

namespace BUILD::compressible
{

// What the host changes between iterations. It lives on the device, where a recorded graph sees it.
struct Controls {
    real cfl, damping, relaxation, recovery, fallback_rate;
};

// The fields on the finest grid.
template <class Equations> struct Flow {
    static constexpr int DIM = Equations::DIM, N = Equations::UNKNOWNS, ROW = Equations::ROW;
    static constexpr int LINEAR_ROW = ROW * (DIM + 1); // a state, then its derivative on each axis

    Cells cells;
    Equations equations;
    Limiter limiter;
    const Controls *controls;
    real *states;        // rows, by item
    real *linear;        // rows, by item: the reconstruction; a ghost's has no gradient
    real *limiting;      // tiles, by cell: 1 - phi for each unknown
    real *oscillation;   // by cell: a floor under that, which makes an oscillating cell first order
    const real *forcing; // rows, by cell; may be null
    Rotation rotation;
    bool stays_attached;

    // The state at offsets[at] from the centre of a cell.
    KERNEL_FN void extrapolate(const Real *cell, const real *offsets, int at, Real *state) const
    {
        Real offset[DIM];
        load_tile(offsets, at, offset);
        EACH(v, N) {
            state[v] = cell[v];
            EACH(d, DIM) state[v] += cell[ROW * (d + 1) + v] * offset[d];
        }
    }
};

template <class Equations> void reconstruct(Queue &queue, Flow<Equations> flow)
{
    constexpr int DIM = Equations::DIM, N = Equations::UNKNOWNS, ROW = Equations::ROW;
    queue.for_each(0, flow.cells.count, [=] ON_DEVICE(int i) {
        const Cells &cells = flow.cells;
        Real own[ROW], gradient[N][DIM], above[N] = {}, below[N] = {}; // the neighbours' range
        LeastSquares<DIM, N> fit;
        load_row(flow.states, i, own);
        Real fastest = dot<DIM>(own, own);
        EACH_FACE(slot, shape, cells, i)
        {
            Real other[ROW], step[DIM], back[DIM], difference[N];
            gather_row(flow.states, cells.neighbour + slot, other);
            load_tile(cells.to_face, shape, step);
            load_tile(cells.from_neighbour, shape, back);
            EACH(d, DIM) step[d] -= back[d];
            const Real inner = cells.is_inner(slot);
            fastest = fmax(fastest, inner > 0 ? dot<DIM>(other, other) : Real{});
            EACH(v, N) {
                difference[v] = inner > 0 ? other[v] - own[v] : Real{};
                above[v] = fmax(above[v], difference[v]);
                below[v] = fmin(below[v], difference[v]);
            }
            fit.add(inner / (dot<DIM>(step, step) + real(1e-20)), step, difference);
        }
        fit.solve(real(1e-3), gradient);

        Real rise[N] = {}, fall[N] = {}; // the extreme increments to a face
        EACH_FACE(slot, shape, cells, i)
        {
            Real to_face[DIM];
            load_tile(cells.to_face, shape, to_face);
            EACH(v, N) {
                const Real increment = cells.is_inner(slot) * dot<DIM>(gradient[v], to_face);
                rise[v] = fmax(rise[v], increment);
                fall[v] = fmin(fall[v], increment);
            }
        }

        // Limiting sets in at once, and is released at the rate `recovery`.
        Real limiting[N], linear[Flow<Equations>::LINEAR_ROW] = {};
        load_tile(flow.limiting, i, limiting);
        const Controls &controls = *flow.controls;
        const Real least = controls.fallback_rate > 0 ? load(flow.oscillation + i) : Real{};
        const Real smoothness = flow.equations.smoothness(fastest);
        EACH(v, N) {
            const Real eps = flow.equations.smooth_variation[v] * smoothness;
            const Real up = limiter_function(flow.limiter, above[v], rise[v], eps);
            const Real down = limiter_function(flow.limiter, -below[v], -fall[v], eps);
            const Real target = fmax(1 - fmin(up, down), least);
            limiting[v] = fmax(target, limiting[v] + controls.recovery * (target - limiting[v]));
            linear[v] = own[v];
            EACH(d, DIM) linear[ROW * (d + 1) + v] = (1 - limiting[v]) * gradient[v][d];
        }
        store_tile(flow.limiting, i, limiting);
        store_row(flow.linear, i, linear);
    });
}

enum Boundary { FAR_FIELD, SLIP_WALL, MOVING_WALL, IMMERSED_WALL };

// A ghost's reconstruction is the outer state of its face. Its row of `states` is the free stream
// in the far field, and elsewhere gets the state on the wall.
template <Boundary KIND, class Equations>
void fill_ghosts(Queue &queue, Flow<Equations> flow, int begin, int end)
{
    constexpr int DIM = Equations::DIM, ROW = Equations::ROW, WIDTH = Flow<Equations>::LINEAR_ROW;
    const real *normals =
        KIND == IMMERSED_WALL ? flow.cells.ghost_wall_normal : flow.cells.ghost_area;
    queue.for_each(begin, end, [=] ON_DEVICE(int i) {
        const int ghost = i - flow.cells.count;
        Real owner[WIDTH], inside[ROW], outer[ROW] = {}, state[ROW] = {};
        gather_row(flow.linear, flow.cells.owner + ghost, owner);
        flow.extrapolate(owner, flow.cells.ghost_offset, ghost, inside);
        if (KIND == FAR_FIELD) load_row(flow.states, i, state);
        const Face<DIM> face(normals, ghost);
        if (KIND == FAR_FIELD) flow.equations.far_field(inside, state, face.normal, outer);
        if (KIND == SLIP_WALL) flow.equations.slip_wall(inside, face.normal, outer, state);
        if (KIND == MOVING_WALL) {
            CellFrame<DIM> frame;
            Real w[DIM];
            gather_row(flow.rotation.rows, flow.cells.owner + ghost, frame.row);
            frame.grid_velocity(flow.cells.ghost_offset, ghost, w);
            flow.equations.moving_wall(inside, face.normal, w, frame_energy<DIM>(flow.rotation, w),
                                       outer, state);
        }
        if (KIND == IMMERSED_WALL) flow.equations.immersed_wall(inside, face, outer, state);
        store_row<WIDTH>(flow.linear, i, outer);
        if (KIND != FAR_FIELD) store_row(flow.states, i, state);
    });
}

// Where the two sides of a face nearly agree the flow is smooth, and two thirds of the jump between
// them, as in third-order MUSCL, damp it enough and add less drag. A shock keeps its whole jump.
KERNEL_FN void reduce_jump(real eps, Real inner, Real &left, Real &right)
{
    const Real jump = right - left;
    const Real step = inner * jump * (eps * eps / 6) / (eps * eps + square(jump));
    left += step, right -= step;
}

template <bool ROTATES, class Equations>
void find_residuals(Queue &queue, Flow<Equations> flow, real *residuals)
{
    constexpr int DIM = Equations::DIM, ROW = Equations::ROW, WIDTH = Flow<Equations>::LINEAR_ROW;
    queue.for_each(0, flow.cells.count, [=] ON_DEVICE(int i) {
        const Cells &cells = flow.cells;
        Real own[WIDTH], residual[ROW] = {}, surface = {};
        CellFrame<DIM> frame;
        load_row(flow.linear, i, own);
        if (flow.forcing) load_row(flow.forcing, i, residual);
        if constexpr (ROTATES) {
            load_row(flow.rotation.rows, i, frame.row);
            frame.add_coriolis(flow.rotation, flow.equations.gas.density(own), own, residual);
        }
        EACH_FACE(slot, shape, cells, i)
        {
            Real other[WIDTH], left[ROW], right[ROW];
            gather_row(flow.linear, cells.neighbour + slot, other);
            flow.extrapolate(other, cells.from_neighbour, shape, right);
            flow.extrapolate(own, cells.to_face, shape, left);
            const Real inner = cells.is_inner(slot);
            EACH(v, Equations::UNKNOWNS)
                reduce_jump(flow.equations.smooth_variation[v], inner, left[v], right[v]);
            const Face<DIM> face(cells.area, shape);
            surface += face.size;
            if constexpr (ROTATES) {
                Real w[DIM];
                frame.grid_velocity(cells.to_face, shape, w);
                flow.equations.subtract_moving_flux(left, right, face, w,
                                                    frame_energy<DIM>(flow.rotation, w), residual);
            } else {
                flow.equations.subtract_flux(left, right, face, residual);
            }
        }
        if (flow.stays_attached)
            flow.equations.restore_total_pressure(own, flow.rotation.stream, surface, residual);
        flow.equations.hold_off_vacuum(own, residual);
        store_row(residuals, i, residual);
    });
}

// The loads, and the mass imbalance, which is not a number if any residual is not.
template <class Equations>
Reading take_reading(Queue &queue, Exchange &halo, Flow<Equations> flow, const real *residuals)
{
    constexpr int DIM = Equations::DIM, ROW = Equations::ROW;
    const auto face_force = [=] ON_DEVICE(int ghost, Real *force) {
        Real state[ROW], area[DIM];
        load_row(flow.states, flow.cells.count + ghost, state);
        load_tile(flow.cells.ghost_area, ghost, area);
        flow.equations.wall_force(state, area, force);
    };
    const auto imbalance = [=] ON_DEVICE(int i, Real *term) {
        Real residual[ROW], surface = splat(real(1e-20));
        load_row(residuals, i, residual);
        EACH_FACE(slot, shape, flow.cells, i) surface += Face<DIM>(flow.cells.area, shape).size;
        *term = square(residual[Equations::MASS] / surface) + 0 * dot<ROW>(residual, residual);
    };
    Reading reading = sum_loads<DIM>(queue, halo, flow.cells, face_force);
    reading.imbalance = halo.total(queue.sum<1>(0, flow.cells.count, imbalance)).of[0];
    return reading;
}

} // namespace BUILD::compressible
