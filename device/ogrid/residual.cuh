// The incompressible Navier-Stokes equations on a rigid moving grid, in units of B, U and rho:
//
//   sum u . S = 0,
//   V du/dt + sum (u (u - u_grid) . S + p S - nu grad u . S) = -drag |u - u_grid| (u - u_grid).
//
// Pseudocompressibility (Chorin; Rogers and Kwak 1990) makes them hyperbolic in a pseudo-time,
// which gives the flux its upwind part. Each side of a face is interpolated at third or fifth
// order.
//
// A gust w(x - t) across the wind solves the Euler equations alone, so it is split off, and no
// coarse cell upstream can damp it (Wales, Jones and Gaitonde 2015). What is left is carried by
// u + w, has -w for its value on the wall, and gains a source -(u_x - 1) dw/dx across the wind.
#pragma once

#include "ogrid/lines.cuh"

namespace BUILD::ogrid
{

struct Fields {
    int order;
    real *states, *previous; // rows, with nu_t of the SST model: now, and a step ago
    real *history;   // rows: the part of du/dt that past steps give, then the last change in u
    real *gradients; // rows: u_x, u_y, v_x, v_y
    real *east_flux, *north_flux; // rows, with the volume that passes the moving face
    real *residuals;
    real *wall_viscosity; // by line: what a wall law adds to nu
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

// 2 S_ij S_ij.
KERNEL_FN Real strain_squared(const Real *gradient)
{
    return 2 * (square(gradient[0]) + square(gradient[3])) + square(gradient[1] + gradient[2]);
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
    flux[3] = flux[2] - side.grid_flux;

    EACH(k, 4) gradient[k] = (own_gradient[k] + other_gradient[k]) / 2;
    Real eddy = (q[2][3] + q[3][3]) / 2;
    if (lines.is_smagorinsky) eddy = side.tile[FACE_MIXING] * sqrt(strain_squared(gradient));
    EACH(d, 2) {
        const Real normal_gradient = side.conductance() * (q[3][d] - q[2][d]) +
                                     dot<2>(gradient + 2 * d, side.tile + FACE_SKEW_X);
        const Real transposed =
            gradient[d] * side.tile[FACE_X] + gradient[2 + d] * side.tile[FACE_Y];
        flux[d] = flux[3] * mean[d] + mean[2] * side.tile[d] - upwind.shear * jump[d] -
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
    flux[3] = flux[2] - side.grid_flux;
    EACH(d, 2)
        flux[d] = flux[3] * (flux[3] > 0 ? own[d] : wind[d]) +
                  (1 - outlet) * (wave - sound * speed) * side.tile[d];
}

// The force on the wall: pressure, and friction from the slip of the first cell past the grid.
KERNEL_FN void wall_force(const Side &side, const Cell &cell, const Row &own, Real viscosity,
                          Real *force)
{
    const Real pressure =
        own[2] + sqrt(side.beta) * side.relative_flux(own) / (side.tile[FACE_SIZE] + real(1e-20));
    EACH(d, 2)
        force[d] = pressure * side.tile[d] +
                   viscosity * side.conductance() * (own[d] - cell.grid_velocity[d]);
}

// Through a branch cut, outwards from the first cell of a line.
KERNEL_FN void cut_flux(const Lines &lines, const Fields &flow, int i, const Side &side, Row &flux)
{
    const int line = lines.line_of(i);
    Row q[6] = {}, own_gradient, other_gradient;
    EACH(j, 2) {
        load_row(flow.states, i + j * SLICE, q[2 - j]);
        lines.gather_across(flow.states, line, j, q[3 + j]);
    }
    load_row(flow.gradients, i, own_gradient);
    lines.gather_across(flow.gradients, line, 0, other_gradient);
    inner_flux(lines, side, q, 3, 3, own_gradient, other_gradient, flux);
}

// Outwards from the first cell of a line, to its wall or through its cut.
KERNEL_FN void first_flux(const Lines &lines, const Fields &flow, int i, const Cell &cell,
                          const Row &own, Row &flux)
{
    const int line = lines.line_of(i);
    const Side side(lines, SOUTH, i);
    wall_force(side, cell, own, lines.viscosity + load(flow.wall_viscosity + line), flux);
    EACH(d, 2)
        flux[d] -=
            lines.viscosity * lines.motion->spin * (d ? side.tile[FACE_X] : -side.tile[FACE_Y]);
    flux[2] = side.grid_flux, flux[3] = Real{};
    if (!lines.across) return;
    Row through;
    cut_flux(lines, flow, i, side, through);
    EACH(v, 4) flux[v] = lines.is_wall(line) > 0 ? flux[v] : through[v];
}

KERNEL_FN void furniture_force(const Cell &cell, const Row &own, Real *force)
{
    const Real drag = cell.tile[CELL_DRAG] * cell.slip(own, force);
    EACH(d, 2) force[d] *= drag;
}

// Green-Gauss gradients of the velocity.
inline void find_gradients(Queue &queue, Lines lines, Fields flow)
{
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        const int line = lines.line_of(i), j = lines.layer_of(i);
        const Cell cell(lines, i);
        Row own, other, gradient = {};
        load_row(flow.states, i, own);
        const Real share = real(0.5) / (cell.tile[CELL_VOLUME] + TINY);
        EACH(side, 4) {
            lines.neighbour(flow.states, i, line, j, side, other);
            if (side == SOUTH && j == 0)
                EACH(d, 2)
                    other[d] =
                        lines.is_wall(line) > 0 ? 2 * cell.grid_velocity[d] - own[d] : other[d];
            EACH(k, 4)
                gradient[k] +=
                    share * (other[k / 2] - own[k / 2]) * lines.face_value(side, i, k % 2);
        }
        store_row(flow.gradients, i, gradient);
    });
}

inline void find_fluxes(Queue &queue, Lines lines, Fields flow)
{
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        const int line = lines.line_of(i), j = lines.layer_of(i), left = lines.depth - 1 - j;
        Row q[6] = {}, own_gradient, other_gradient, flux;
        load_row(flow.states, i, q[2]);
        load_row(flow.gradients, i, own_gradient);
        const auto is_needed = [&](int k) { return k != 2 && (flow.order == 5 || k % 5); };
        EACH(k, 6)
            if (is_needed(k)) lines.gather(flow.states, line, j, k - 2, q[k]);
        lines.gather(flow.gradients, line, j, 1, other_gradient);
        inner_flux(lines, Side(lines, EAST, i), q, flow.order, flow.order, own_gradient,
                   other_gradient, flux);
        store_row(flow.east_flux, i, flux);

        const Side north(lines, NORTH, i);
        if (left == 0) {
            far_flux(lines, north, q[2], flux);
        } else {
            EACH(k, 6)
                if (is_needed(k)) load_row(flow.states, lines.along(i, j, k - 2), q[k]);
            load_row(flow.gradients, i + SLICE, other_gradient);
            const bool looks_across = j == 0 && lines.across;
            if (looks_across) { // on a wall, a linear extrapolation leaves the second order
                lines.gather_across(flow.states, line, 0, q[1]);
                EACH(v, 3) q[1][v] = lines.is_wall(line) > 0 ? 2 * q[2][v] - q[3][v] : q[1][v];
            }
            const auto order = [&](int behind, int ahead) {
                return behind >= 2 && ahead >= 2 ? flow.order : behind >= 1 ? 3 : 2;
            };
            inner_flux(lines, north, q, order(j + looks_across, left), order(left - 1, j + 1),
                       own_gradient, other_gradient, flux);
        }
        store_row(flow.north_flux, i, flux);
    });
}

// What leaves item i through each of its sides.
KERNEL_FN void outward_fluxes(const Lines &lines, const Fields &flow, int i, const Cell &cell,
                              const Row &own, Row (&flux)[4])
{
    const int j = lines.layer_of(i);
    lines.gather(flow.east_flux, lines.line_of(i), j, -1, flux[WEST]);
    load_row(flow.east_flux, i, flux[EAST]);
    load_row(flow.north_flux, i, flux[NORTH]);
    EACH(v, 4) flux[WEST][v] = -flux[WEST][v];
    if (j == 0) return first_flux(lines, flow, i, cell, own, flux[SOUTH]);
    load_row(flow.north_flux, i - SLICE, flux[SOUTH]);
    EACH(v, 4) flux[SOUTH][v] = -flux[SOUTH][v];
}

// The fourth number of a residual's row is the cell's perimeter, which scales it. Momentum is taken
// less u times continuity, as in its Jacobian; the two forms agree once the step has converged.
inline void find_residuals(Queue &queue, Lines lines, Fields flow)
{
    find_fluxes(queue, lines, flow);
    queue.for_each(0, lines.items(), [=] ON_DEVICE(int i) {
        const Cell cell(lines, i);
        Row own, history, flux[4], residual = {};
        Real drag[2];
        load_row(flow.states, i, own);
        load_row(flow.history, i, history);
        outward_fluxes(lines, flow, i, cell, own, flux);
        furniture_force(cell, own, drag);
        EACH(v, 3)
            residual[v] = -(flux[WEST][v] + flux[EAST][v]) - (flux[SOUTH][v] + flux[NORTH][v]);
        EACH(d, 2)
            residual[d] -= cell.tile[CELL_VOLUME] * (lines.motion->inertia * own[d] - history[d]) +
                           drag[d] + own[d] * residual[2];
        if (lines.gust) {
            const Real excess = own[0] * lines.motion->wind[0] + own[1] * lines.motion->wind[1] - 1;
            EACH(d, 2) residual[d] -= excess * lines.gust_value(i, GUST_SHEAR) * lines.upwards(d);
        }
        EACH(side, 4) residual[3] += lines.face_value(side, i, FACE_SIZE);
        store_row(flow.residuals, i, residual);
    });
}

// On the wall under item i, which starts a line: the force, its moment, and y+ of the cell.
KERNEL_FN void wall_load(const Lines &lines, const Fields &flow, int i, const Cell &cell,
                         const Row &own, Row &on_wall)
{
    const int line = lines.line_of(i);
    const Side wall(lines, SOUTH, i);
    const Real viscosity = lines.viscosity + load(flow.wall_viscosity + line),
               height = wall.tile[FACE_DISTANCE];
    Real slip[2];
    wall_force(wall, cell, own, viscosity, on_wall);
    on_wall[2] = (cell.tile[CELL_X] + height * wall.normal[0]) * on_wall[1] -
                 (cell.tile[CELL_Y] + height * wall.normal[1]) * on_wall[0];
    on_wall[3] = sqrt(viscosity * cell.slip(own, slip) * height) / lines.viscosity;
    EACH(v, 4) on_wall[v] *= lines.is_wall(line);
}

inline void find_wall_loads(Queue &queue, Lines lines, Fields flow, real *rows)
{
    queue.for_each(0, lines.count, [=] ON_DEVICE(int line) {
        const int i = line_item(line, lines.depth);
        Row own, on_wall;
        load_row(flow.states, i, own);
        wall_load(lines, flow, i, Cell(lines, i), own, on_wall);
        store_row(rows, line, on_wall);
    });
}

// The squares of the errors in volume and in momentum, as speeds.
inline Totals<2> sum_errors(Queue &queue, Lines lines, Fields flow)
{
    return queue.sum<2>(0, lines.items(), [=] ON_DEVICE(int i, Real(&terms)[2]) {
        Row residual;
        Real cell[CELL_DRAG + 1];
        load_row(flow.residuals, i, residual);
        EACH(k, CELL_DRAG + 1) cell[k] = load(lines.cells + tile_index(i, CELL_TILE) + k * SLICE);
        const Real surface = residual[3] + real(1e-10),
                   stiffness =
                       surface + cell[CELL_VOLUME] * lines.motion->inertia + cell[CELL_DRAG];
        terms[0] = square(residual[2] / surface);
        terms[1] = dot<2>(residual, residual) / square(stiffness);
    });
}

// The force and the moment on the walls and the furniture.
inline Totals<3> sum_loads(Queue &queue, Lines lines, Fields flow)
{
    return queue.sum<3>(0, lines.items(), [=] ON_DEVICE(int i, Real(&terms)[3]) {
        const Cell cell(lines, i);
        Row own, on_wall = {};
        Real force[2];
        load_row(flow.states, i, own);
        furniture_force(cell, own, force);
        if (lines.layer_of(i) == 0) wall_load(lines, flow, i, cell, own, on_wall);
        EACH(d, 2) terms[d] = force[d] + on_wall[d];
        terms[2] = cell.tile[CELL_X] * force[1] - cell.tile[CELL_Y] * force[0] + on_wall[2];
    });
}

} // namespace BUILD::ogrid
