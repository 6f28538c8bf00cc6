// The incompressible Navier-Stokes equations on a rigid moving grid, in units of B, U and rho:
//
//   sum u . S = 0,
//   V du/dt + sum (u (u - u_grid) . S + p S - nu grad u . S) = -drag |u - u_grid| (u - u_grid).
//
// Pseudocompressibility (Chorin; Rogers and Kwak 1990) makes them hyperbolic in a pseudo-time,
// which gives the flux its upwind part. Each side of a face is interpolated at third or fifth
// order.
#pragma once

#include "ogrid/lines.cuh"

namespace BUILD::ogrid
{

struct Fields {
    int order;
    real *states, *previous; // rows: now, and a step ago
    real *history;   // rows: the part of du/dt that past steps give, then the last change in u
    real *gradients; // rows: u_x, u_y, v_x, v_y
    real *east_flux, *north_flux, *residuals;
};

// From the cells q[0] to q[4], of which q[2] is just upwind of the face.
KERNEL_FN Real upwind_value(int order, Real q0, Real q1, Real q2, Real q3, Real q4)
{
    if (order == 5)
        return q2 +
               (2 * (q0 - q2) - 13 * (q1 - q2) + 27 * (q3 - q2) - 3 * (q4 - q2)) * real(1. / 60);
    if (order == 3) return q2 + (2 * (q3 - q2) - (q1 - q2)) * real(1. / 6);
    return (q2 + q3) / 2;
}

// The face lies between q[2] and q[3].
KERNEL_FN void inner_flux(const Lines &lines, const Side &side, const Row (&q)[6], int left_order,
                          int right_order, const Row &own_gradient, const Row &other_gradient,
                          Row &flux)
{
    Real mean[3], jump[3], gradient[4];
    EACH(v, 3) {
        const Real left = upwind_value(left_order, q[0][v], q[1][v], q[2][v], q[3][v], q[4][v]);
        const Real right = upwind_value(right_order, q[5][v], q[4][v], q[3][v], q[2][v], q[1][v]);
        mean[v] = (left + right) / 2, jump[v] = right - left;
    }
    const Upwinding upwind(side, side.relative_flux(mean));
    const Real normal_jump = dot<2>(jump, side.normal);
    flux[2] = dot<2>(mean, side.tile) - upwind.pressure * jump[2] - upwind.cross * normal_jump;
    flux[3] = Real{};

    EACH(k, 4) gradient[k] = (own_gradient[k] + other_gradient[k]) / 2;
    const Real strain =
        sqrt(2 * (square(gradient[0]) + square(gradient[3])) + square(gradient[1] + gradient[2]));
    const Real eddy = side.tile[FACE_MIXING] * strain; // Smagorinsky's viscosity
    EACH(d, 2) {
        const Real normal_gradient = side.conductance() * (q[3][d] - q[2][d]) +
                                     dot<2>(gradient + 2 * d, side.tile + FACE_SKEW_X);
        const Real transposed =
            gradient[d] * side.tile[FACE_X] + gradient[2 + d] * side.tile[FACE_Y];
        flux[d] = (flux[2] - side.grid_flux) * mean[d] + mean[2] * side.tile[d] -
                  upwind.shear * jump[d] -
                  (upwind.normal * normal_jump + upwind.cross * jump[2]) * side.normal[d] -
                  (lines.viscosity + eddy) * normal_gradient - eddy * transposed;
    }
}

// 1 where the wind leaves the grid.
KERNEL_FN Real is_outlet(const Lines &lines, const Side &side)
{
    return lines.motion->wind[0] * side.normal[0] + lines.motion->wind[1] * side.normal[1] >= 0
               ? splat(1)
               : Real{};
}

// An inlet is given the wind and an outlet the pressure. The wave that leaves, p + c u_n, gives the
// rest.
KERNEL_FN void far_flux(const Lines &lines, const Side &side, const Row &own, Row &flux)
{
    const Real wind[2] = {splat(lines.motion->wind[0]), splat(lines.motion->wind[1])};
    const Real outlet = is_outlet(lines, side), sound = sqrt(side.beta);
    const Real wave = own[2] + sound * dot<2>(own, side.normal);
    const Real speed = outlet > 0 ? wave / sound : dot<2>(wind, side.normal);
    flux[2] = speed * side.tile[FACE_SIZE];
    flux[3] = Real{};
    const Real relative_flux = flux[2] - side.grid_flux;
    EACH(d, 2)
        flux[d] = relative_flux * (relative_flux > 0 ? own[d] : wind[d]) +
                  (1 - outlet) * (wave - sound * speed) * side.tile[d];
}

// The force on the wall: pressure, and friction from the slip of the first cell past the grid.
KERNEL_FN void wall_force(const Lines &lines, const Side &side, const Real *cell, const Row &own,
                          Real *force)
{
    const Real pressure =
        own[2] + sqrt(side.beta) * side.relative_flux(own) / (side.tile[FACE_SIZE] + real(1e-20));
    EACH(d, 2)
        force[d] = pressure * side.tile[d] +
                   lines.viscosity * side.conductance() * (own[d] - lines.grid_velocity(d, cell));
}

KERNEL_FN void furniture_force(const Lines &lines, const Real *cell, const Row &own, Real *force)
{
    EACH(d, 2) force[d] = own[d] - lines.grid_velocity(d, cell);
    const Real drag = cell[CELL_DRAG] * sqrt(dot<2>(force, force));
    EACH(d, 2) force[d] *= drag;
}

// Green-Gauss gradients of the velocity.
inline void find_gradients(Queue &queue, Lines lines, Fields flow)
{
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        const int line = lines.line_of(i), j = lines.layer_of(i);
        Row own, other, gradient = {};
        Real cell[CELL_TILE];
        load_row(flow.states, i, own);
        load_tile(lines.cells, i, cell);
        const Real share = real(0.5) / (cell[CELL_VOLUME] + TINY);
        EACH(side, 4) {
            if (side < SOUTH)
                lines.gather(flow.states, line, j, 2 * side - 1, other);
            else if (side == NORTH || j > 0)
                load_row(flow.states, lines.along(i, j, side == SOUTH ? -1 : 1), other);
            else
                EACH(d, 2) other[d] = 2 * lines.grid_velocity(d, cell) - own[d];
            EACH(k, 4)
                gradient[k] += share * (other[k / 2] - own[k / 2]) *
                               load(lines.faces[side] + tile_index(i, FACE_TILE) + k % 2 * SLICE);
        }
        store_row(flow.gradients, i, gradient);
    });
}

inline void find_fluxes(Queue &queue, Lines lines, Fields flow)
{
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        const int line = lines.line_of(i), j = lines.layer_of(i), left = lines.depth - 1 - j;
        Row q[6], own_gradient, other_gradient, flux;
        load_row(flow.states, i, q[2]);
        load_row(flow.gradients, i, own_gradient);
        EACH(k, 6)
            if (k != 2) lines.gather(flow.states, line, j, k - 2, q[k]);
        lines.gather(flow.gradients, line, j, 1, other_gradient);
        inner_flux(lines, Side(lines, EAST, i), q, flow.order, flow.order, own_gradient,
                   other_gradient, flux);
        store_row(flow.east_flux, i, flux);

        const Side north(lines, NORTH, i);
        if (left == 0) {
            far_flux(lines, north, q[2], flux);
        } else {
            EACH(k, 6)
                if (k != 2) load_row(flow.states, lines.along(i, j, k - 2), q[k]);
            load_row(flow.gradients, i + SLICE, other_gradient);
            const auto order = [&](int behind, int ahead) {
                return behind >= 2 && ahead >= 2 ? flow.order : behind >= 1 ? 3 : 2;
            };
            inner_flux(lines, north, q, order(j, left), order(left - 1, j + 1), own_gradient,
                       other_gradient, flux);
        }
        store_row(flow.north_flux, i, flux);
    });
}

// The fourth number of a residual's row is the cell's perimeter, which scales it.
inline void find_residuals(Queue &queue, Lines lines, Fields flow)
{
    find_gradients(queue, lines, flow);
    find_fluxes(queue, lines, flow);
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        const int j = lines.layer_of(i);
        Row own, history, flux[4], residual = {};
        Real cell[CELL_TILE], drag[2];
        load_row(flow.states, i, own);
        load_row(flow.history, i, history);
        load_tile(lines.cells, i, cell);
        lines.gather(flow.east_flux, lines.line_of(i), j, -1, flux[WEST]);
        load_row(flow.east_flux, i, flux[EAST]);
        load_row(flow.north_flux, i, flux[NORTH]);
        if (j > 0) {
            load_row(flow.north_flux, i - SLICE, flux[SOUTH]);
        } else {
            const Side wall(lines, SOUTH, i);
            wall_force(lines, wall, cell, own, flux[SOUTH]);
            EACH(d, 2)
                flux[SOUTH][d] = lines.viscosity * lines.motion->spin *
                                     (d ? wall.tile[FACE_X] : -wall.tile[FACE_Y]) -
                                 flux[SOUTH][d];
            flux[SOUTH][2] = -wall.grid_flux;
        }
        furniture_force(lines, cell, own, drag);
        EACH(v, 3)
            residual[v] = (flux[WEST][v] - flux[EAST][v]) + (flux[SOUTH][v] - flux[NORTH][v]);
        EACH(d, 2)
            residual[d] -=
                cell[CELL_VOLUME] * (lines.motion->inertia * own[d] - history[d]) + drag[d];
        EACH(side, 4)
            residual[3] += load(lines.faces[side] + tile_index(i, FACE_TILE) + FACE_SIZE * SLICE);
        store_row(flow.residuals, i, residual);
    });
}

// The squares of the errors in volume and in momentum, as speeds; then the force and the moment.
inline Totals<5> take_reading(Queue &queue, Lines lines, Fields flow)
{
    return queue.sum<5>(0, lines.items(), [=] ON_DEVICE(int i, Real(&terms)[5]) {
        Row own, residual;
        Real cell[CELL_TILE], force[2], on_wall[2] = {}, arm[2] = {};
        load_row(flow.residuals, i, residual);
        load_row(flow.states, i, own);
        load_tile(lines.cells, i, cell);
        const Real surface = residual[3] + real(1e-10),
                   stiffness =
                       surface + cell[CELL_VOLUME] * lines.motion->inertia + cell[CELL_DRAG];
        terms[0] = square(residual[2] / surface);
        terms[1] = dot<2>(residual, residual) / square(stiffness);
        furniture_force(lines, cell, own, force);
        if (lines.layer_of(i) == 0) {
            const Side wall(lines, SOUTH, i);
            wall_force(lines, wall, cell, own, on_wall);
            EACH(d, 2) arm[d] = wall.tile[FACE_DISTANCE] * wall.normal[d];
        }
        EACH(d, 2) terms[2 + d] = force[d] + on_wall[d];
        terms[4] = cell[CELL_X] * terms[3] - cell[CELL_Y] * terms[2] + arm[0] * on_wall[1] -
                   arm[1] * on_wall[0];
    });
}

} // namespace BUILD::ogrid
