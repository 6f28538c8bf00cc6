// The residuals of a cell. Face states are linear reconstructions. In smooth flow the jump between
// them, and so the upwinding, is cut to a third. A face's gradient is the mean of its cells', plus
// the jump J that their linear profiles leave, so that odd and even cells stay coupled (Nishikawa
// 2010):
//
//   g = mean g + J n / (n . d),      d = x_j - x_i.
//
// Total enthalpy and the turbulence are transported as scalars, less their value times the mass
// residual. Each face's upwind coefficient is kept for their implicit step.
#pragma once

#include "fv/forces.cuh"
#include "fv/scalar_lines.cuh"
#include "viscous/flow.cuh"

namespace BUILD::viscous
{

// The two cells of a face.
template <class F> struct FacePair {
    static constexpr int DIM = F::DIM, N = F::VARIABLES;
    const Real *own;
    Real other[F::LINEAR_ROW];
    Face<DIM> face;
    Real own_step[N], other_step[N]; // from each centre to the face, unlimited
    Real inner, conductance;
    Real share; // of the way between the centres that is in this cell

    KERNEL_FN FacePair(const F &flow, const Real *row, int slot, int shape)
        : own(row), face(flow.cells.area, shape), inner(flow.cells.is_inner(slot)),
          conductance(load(flow.cells.conductance + shape))
    {
        Real to_face[DIM], back[DIM];
        gather_row(flow.linear, flow.cells.neighbour + slot, other);
        load_tile(flow.cells.to_face, shape, to_face);
        load_tile(flow.cells.from_neighbour, shape, back);
        EACH(v, N) {
            own_step[v] = dot<DIM>(F::gradient(own, v), to_face);
            other_step[v] = dot<DIM>(F::gradient(other, v), back);
        }
        const Real near = fabs(dot<DIM>(to_face, face.normal)) + TINY;
        share = near / (near + fabs(dot<DIM>(back, face.normal)));
    }

    KERNEL_FN Real on_face(int place) const
    {
        return own[place] + share * (other[place] - own[place]);
    }
    KERNEL_FN Real jump(int v) const { return (other[v] - own[v]) + (other_step[v] - own_step[v]); }

    // The gradient times the face's size.
    KERNEL_FN void scaled_gradient(int v, Real (&g)[DIM]) const
    {
        const Real own_part = share * face.size, other_part = face.size - own_part;
        const Real normal = jump(v) * conductance;
        EACH(d, DIM)
            g[d] = own_part * F::gradient(own, v)[d] + other_part * F::gradient(other, v)[d] +
                   normal * face.normal[d];
    }

    // mu_t, such that mu + mu_t is the harmonic mean between the centres, by Gauss's two points.
    // That passes a constant stress exactly, so the layers' height matters little.
    KERNEL_FN Real eddy_viscosity() const
    {
        const Real mu = on_face(F::VISCOSITY) + TINY;
        Real ratio[2];
        EACH(k, 2) {
            const auto at = [&](int place) {
                return own[place] + real(k ? 0.21132487 : 0.78867513) * (other[place] - own[place]);
            };
            ratio[k] = 1 + F::Model::viscosity_ratio(mu, at(F::EDDY_VISCOSITY), at(F::MODEL),
                                                     at(F::DIFFUSIVITY));
        }
        return mu * (2 * ratio[0] * ratio[1] / (ratio[0] + ratio[1]) - 1);
    }

    KERNEL_FN Real normal_difference(int v) const
    {
        Real g[DIM];
        scaled_gradient(v, g);
        return dot<DIM>(g, face.normal);
    }

    // The same, with a correction for skewness no larger than the two-point part, so that nothing
    // diffuses uphill.
    KERNEL_FN Real bounded_difference(int v) const
    {
        const Real twice = 2 * conductance * (other[v] - own[v]);
        return fmin(fmax(normal_difference(v), fmin(twice, Real{})), fmax(twice, Real{}));
    }

    // Where a shear layer is thinner than the cells, the velocities stay near the range of the two
    // cells', and a large jump between them gets its whole upwinding. `speed` is the stream's.
    KERNEL_FN void face_states(real speed, Real *left, Real *right) const
    {
        constexpr real OVERSHOOT = real(0.07), LARGE_JUMP = real(0.4);
        Real jump_squared = {};
        EACH(v, F::MODEL) {
            left[v] = own[v] + own[F::PHI] * own_step[v];
            right[v] = other[v] + other[F::PHI] * other_step[v];
            if (v >= DIM) continue;
            const Real slack = OVERSHOOT * speed + (1 - inner);
            const Real low = fmin(own[v], other[v]) - slack, high = fmax(own[v], other[v]) + slack;
            left[v] = fmin(fmax(left[v], low), high), right[v] = fmin(fmax(right[v], low), high);
            jump_squared += square(right[v] - left[v]);
        }
        const Real smooth =
            fmax(1 - jump_squared * (1 / (LARGE_JUMP * LARGE_JUMP * speed * speed)), Real{});
        const Real pull = inner * real(1.0 / 3) * square(smooth * fmin(own[F::PHI], other[F::PHI]));
        EACH(v, F::MODEL) {
            const Real step = pull * (right[v] - left[v]);
            left[v] += step, right[v] -= step;
        }
    }

    // How far the limiter acts, unless the face is a thin cell's broad one.
    KERNEL_FN Real shock() const
    {
        const Real aspect =
            DIM == 2 ? square(conductance) : square(conductance) / (face.size + TINY);
        return inner * (1 - fmin(own[F::PHI], other[F::PHI])) *
               fmin(16 / (aspect + TINY), splat(1));
    }

    // The upwind value of a turbulence variable, less this cell's. It stays between the two cells',
    // and within a half of the upwind one's, which keeps the variable positive.
    KERNEL_FN Real upwind_difference(int v, Real mass) const
    {
        const Real difference = other[v] - own[v], ahead = mass > 0 ? difference : -difference;
        const Real slope = inner * (mass > 0 ? own_step[v] : other_step[v]);
        const Real most = real(0.5) * fabs(mass > 0 ? own[v] : other[v]);
        const Real step =
            fmax(fmin(slope, fmin(fmax(ahead, Real{}), most)), fmax(fmin(ahead, Real{}), -most));
        return mass > 0 ? step : difference + step;
    }
};

// What a cell gathers from its faces.
template <class F> struct Balance {
    static constexpr int DIM = F::DIM, S = F::SCALARS;
    Real flow[4] = {}, scalars[S] = {}, diagonal[S] = {};
    Real inflows = {};
    Real friction = {};             // the sum of tau_w |S| / U
    Real is_fixed = {}, fixed = {}; // the model's last variable, at a wall

    // Also gives the face's coefficient in each scalar's equation. `w` is its velocity, if it
    // ROTATES.
    template <bool ROTATES>
    KERNEL_FN void add_face(const F &of, const FacePair<F> &pair, Real rho, Real is_open,
                            const Real *w, Real (&coefficient)[S])
    {
        const Real *own = pair.own, *n = pair.face.normal;
        Real left[F::MODEL], right[F::MODEL], flux[DIM + 1];
        pair.face_states(of.mach, left, right);
        const Real carried[] = {left[F::ENTHALPY], right[F::ENTHALPY]};
        if (ROTATES) of.make_relative(w, left), of.make_relative(w, right);
        of.equations.inviscid_flux(left, right, n, own[F::PRESSURE], flux,
                                   of.mach > 1 ? pair.shock() : Real{});
        if (ROTATES)
            EACH(d, DIM) flux[d] += flux[DIM] * w[d];
        const Real mass = is_open * flux[DIM] * pair.face.size, inflow = fmax(-mass, Real{});

        Real g[DIM][DIM], force[DIM], u[DIM], work = {};
        const Real mu = is_open * pair.on_face(F::VISCOSITY);
        const Real eddy = is_open * pair.eddy_viscosity();
        const Real conductivity = of.equations.conductivity(mu, eddy);
        EACH(d, DIM) pair.scaled_gradient(d, g[d]), u[d] = pair.on_face(d);
        if (ROTATES)
            EACH(d, DIM) u[d] -= w[d];
        of.equations.traction(g, mu, eddy, n, force);
        EACH(d, DIM) {
            flow[d] += force[d] - flux[d] * pair.face.size;
            work += u[d] * (force[d] - conductivity * dot<DIM>(g[d], n));
        }
        flow[DIM] -= mass;
        inflows += inflow;
        scalars[0] += (GAMMA - 1) * work + conductivity * pair.normal_difference(F::ENTHALPY) -
                      mass * ((mass > 0 ? carried[0] : carried[1]) - own[F::ENTHALPY]);
        coefficient[0] = inflow + conductivity * pair.conductance;

        const Real weight = is_open * (F::Model::IS_CONSERVATIVE
                                           ? real(0.5) * (rho + of.equations.density(pair.other))
                                           : rho);
        EACH(k, F::T) {
            const int v = F::MODEL + k;
            // With the cross term, a face nearer to the other cell would diffuse backwards.
            const bool is_crossed = k == 0 && F::Model::CROSS > 0;
            const Real share = is_crossed ? fmin(pair.share, splat(real(0.58))) : pair.share;
            const Real cross =
                is_crossed ? F::Model::CROSS * share * (pair.other[v] - own[v]) : Real{};
            const Real gamma = own[F::DIFFUSIVITY + k] +
                               share * (pair.other[F::DIFFUSIVITY + k] - own[F::DIFFUSIVITY + k]);
            scalars[1 + k] += weight * (gamma + cross) * pair.bounded_difference(v) -
                              mass * pair.upwind_difference(v, mass);
            coefficient[1 + k] =
                inflow + weight * fmax(gamma + cross, real(0.02) * gamma) * pair.conductance;
        }
    }

    KERNEL_FN void add_wall(const FacePair<F> &pair, Real rho, Real is_wall, const Real *w)
    {
        const Real *own = pair.own, *n = pair.face.normal;
        const Real size = is_wall * pair.face.size, drag = size * pair.other[F::VISCOSITY];
        Real u[DIM];
        EACH(d, DIM) u[d] = own[d] - w[d];
        const Real u_n = dot<DIM>(u, n), conductance = size * pair.other[F::EDDY_VISCOSITY];
        EACH(d, DIM) flow[d] -= drag * (u[d] - u_n * n[d]);
        friction += drag;
        const Real cross = F::Model::CROSS * rho * own[F::MODEL];
        const Real gamma = F::Model::WALL_DIFFUSIVITY * own[F::VISCOSITY];
        scalars[1] -= (gamma - cross) * conductance * own[F::MODEL];
        diagonal[1] += gamma * conductance;
        if (!F::Model::FIXES_WALL_CELL) return;
        is_fixed = size > 0 ? splat(1) : is_fixed;
        fixed = size > 0 ? fmax(fixed, pair.other[F::VARIABLES - 1]) : fixed;
    }
};

// `sources` gets rows of the momentum and mass residuals.
template <bool ROTATES, class F>
void find_residuals(Queue &queue, F flow, real *sources, real *friction,
                    ScalarLines<F::SCALARS> scalars)
{
    constexpr int S = F::SCALARS;
    queue.for_each(0, flow.cells.count, [=] ON_DEVICE(int i) {
        const Cells &cells = flow.cells;
        Real own[F::LINEAR_ROW], measured[MEASURES_SIZE];
        Balance<F> sum;
        load_row(flow.linear, i, own);
        load_row(flow.measures, i, measured);
        const Real rho = flow.equations.density(own);
        CellFrame<F::DIM> frame;
        if (ROTATES) {
            load_row(flow.rotation.rows, i, frame.row);
            frame.add_coriolis(flow.rotation, rho, own, sum.flow);
        }
        EACH_FACE(slot, shape, cells, i)
        {
            const FacePair<F> pair(flow, own, slot, shape);
            const Real is_wall = at_least(cells.neighbour + slot, cells.first_wall);
            Real coefficient[S], w[F::DIM] = {};
            if (ROTATES) frame.grid_velocity(cells.to_face, shape, w);
            sum.template add_face<ROTATES>(
                flow, pair, rho, 1 - at_least(cells.neighbour + slot, cells.first_symmetry), w,
                coefficient);
            store_tile(scalars.coefficients, slot, coefficient);
            if (any(is_wall)) sum.add_wall(pair, rho, is_wall, w);
        }
        const Sources made = flow.model.sources(flow.shear_point(own, measured), own + F::MODEL,
                                                measured[INTERMITTENCY]);
        EACH(k, F::T) {
            sum.scalars[1 + k] += rho * measured[VOLUME_OF_CELL] * made.net[k];
            sum.diagonal[1 + k] += rho * measured[VOLUME_OF_CELL] * made.implicit[k];
        }
        if (F::Model::FIXES_WALL_CELL) { // by a penalty that outweighs every face
            const Real penalty = sum.is_fixed * real(1e6) * (sum.friction + sum.diagonal[S - 1]);
            sum.scalars[S - 1] += penalty * (sum.fixed - own[F::VARIABLES - 1]);
            sum.diagonal[S - 1] += penalty;
        }
        if (flow.forcing) {
            Real forcing[STATE];
            load_row(flow.forcing, i, forcing);
            EACH(v, F::DIM + 1) sum.flow[v] += forcing[v];
            sum.scalars[0] += forcing[F::ENTHALPY] - own[F::ENTHALPY] * forcing[F::DIM];
        }
        store_row(sources, i, sum.flow);
        store(friction + i, sum.friction);
        store(scalars.inflow + i, sum.inflows);
        store_tile(scalars.sources, i, sum.scalars);
        store_tile(scalars.pivots, i, sum.diagonal);
    });
}

// The loads; the mass imbalance; and as the residual, the last change in the velocity, up to the
// stream's speed.
template <int WIDTH, class F>
Reading take_reading(Queue &queue, Exchange &halo, F flow, const real *sources, const real *changes)
{
    constexpr int DIM = F::DIM;
    const auto face_force = [=] ON_DEVICE(int ghost, Real *force) {
        Real wall[STATE], u[4], w[DIM];
        load_row(flow.states, flow.cells.count + ghost, wall);
        gather_row<STATE>(flow.states, flow.cells.owner + ghost, u);
        flow.boundary_velocity(ghost, w);
        EACH(d, DIM) u[d] -= w[d];
        const Face<DIM> face(flow.cells.ghost_area, ghost);
        const Real drag = wall[LAST_OF_STATE];
        const Real normal = wall[F::PRESSURE] - drag * dot<DIM>(u, face.normal);
        EACH(d, DIM) force[d] = face.size * (normal * face.normal[d] + drag * u[d]);
    };
    const auto squares = [=] ON_DEVICE(int i, Real *terms) {
        Real residual[4], change[4], surface = splat(real(1e-20));
        load_row(sources, i, residual);
        load_row<WIDTH>(changes, i, change);
        EACH_FACE(slot, shape, flow.cells, i) surface += Face<DIM>(flow.cells.area, shape).size;
        terms[0] = square(residual[DIM] / surface) + 0 * dot<4>(residual, residual);
        terms[1] = surface > real(1e-19)
                       ? fmin(dot<DIM>(change, change), splat(flow.mach * flow.mach))
                       : Real{};
    };
    Reading reading = sum_loads<DIM>(queue, halo, flow.cells, face_force);
    const Totals<2> sums = halo.total(queue.sum<2>(0, flow.cells.count, squares));
    reading.imbalance = sums.of[0], reading.residual = sums.of[1];
    return reading;
}

} // namespace BUILD::viscous
