// Momentum, k and the turbulence scale, solved for their changes:
//
//   (a_P / alpha) delta_P - sum a_N delta_N = residual,    a_N = max(-F, 0) + nu S^2 / S . d
//
// The left side is first order and serves all five equations. The residual decides the answer.
// Momentum is interpolated by van Albada's limited upwind gradient, and turbulence by its
// upwind value.
//
// Fluxes are Rhie and Chow's, relaxed as Majumdar (1988) does, so that alpha drops out at the end:
//
//   F = (1 - alpha) F + alpha (u_f . S - D (p_N - p_P - grad p . d) S^2 / S . d) + delta_f . S
//
// In a rotating frame u and F stay absolute. A cell there carries its values by F - (omega x r) . S
// and feels -omega x u; continuity is untouched, so the frame may end on any faces.
#pragma once

#include "fv/limiters.cuh"
#include "incompressible/fields.cuh"

namespace BUILD::incompressible
{

// What a cell gathers from its faces.
template <int DIM> struct Balance {
    Real momentum[DIM], turbulence[2], diagonal;
    Real surface, largest_face, inertia;
    Real closed[DIM], closed_flux;               // the area of its walls and symmetry planes
    Real wall_area, wall_production, wall_scale; // the latter two times that area
};

// The frame of a cell, which is at rest unless it `turns`.
struct Frame {
    Real of[FRAME_SIZE] = {};
    bool turns = false;

    KERNEL_FN Frame(const Fields &fields, int i)
    {
        if (!fields.frames) return;
        load_tile(fields.frames, i, of);
        turns = any(dot<3>(of + FRAME_RATE, of + FRAME_RATE));
    }

    // Component d of omega x v.
    template <int DIM> KERNEL_FN Real turned(const Real *v, int d) const
    {
        const int e = (d + 1) % 3, f = (d + 2) % 3;
        return (f < DIM ? of[FRAME_RATE + e] * v[f % DIM] : Real{}) -
               (e < DIM ? of[FRAME_RATE + f] * v[e % DIM] : Real{});
    }

    template <int DIM> KERNEL_FN Real flux(const Link<DIM> &link) const
    {
        Real sum = {};
        EACH(d, DIM) sum += (of[FRAME_VELOCITY + d] + turned<DIM>(link.to_face, d)) * link.area[d];
        return sum;
    }
};

// What is the same for all faces of a cell.
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): it lives in registers
struct CellTerms {
    Controls controls;
    Real skew_factor;
    Diffusivities diffusion;
    Frame frame;
    LineFaces line;
    bool has_jumps;
};

// A cell's velocity normal to its wall is opposed by its dynamic pressure. That stabilises sliver
// cells, and is of second order elsewhere. Wall faces count as one, or each step would add drag.
template <int DIM> KERNEL_FN void add_wall_penalty(const Real *own, Balance<DIM> &sum)
{
    const Real normal_flux = dot<DIM>(own, sum.closed) - sum.closed_flux;
    const Real pressure =
        normal_flux * fabs(normal_flux) / (dot<DIM>(sum.closed, sum.closed) + TINY);
    sum.diagonal += fabs(normal_flux);
    EACH(v, DIM) sum.momentum[v] -= pressure * sum.closed[v];
}

// In a thin layer a slight normal velocity sweeps more than the whole flux along the wall, so D
// swings between iterations and the pressure overshoots; so it does in a badly skewed cell, whose
// `skew_factor` is 0. A shorter pseudo-time step damps that, and leaves the answer as it is. A cell
// is thin once two faces make up over 70% of its surface.
template <int DIM>
KERNEL_FN void shorten_step(const Controls &controls, Real skew_factor, Balance<DIM> &sum)
{
    const Real thinness =
        clamp(5 * (2 * sum.largest_face / (sum.surface + TINY) - real(0.7)), 0, 1);
    sum.diagonal += (1 - controls.relaxation) *
                    (controls.layer_inertia * thinness + 1 - skew_factor) * sum.inertia;
}

template <int DIM>
KERNEL_FN void add_face(const Cells &cells, const Fields &fields, const CellTerms &terms, int slot,
                        int shape, const Real *own, Balance<DIM> &sum)
{
    using S = State<DIM>;
    const Controls &controls = terms.controls;
    Real other[S::SIZE], increment[DIM], skewness[DIM], non_orthogonal[DIM], grad[DIM + 1][DIM];
    gather_row(fields.states, cells.neighbour + slot, other);
    const Link<DIM> link(cells, slot, shape);
    const Real inner = link.inner;
    const Real absolute_flux = load(fields.flux + slot);
    const Real flux = terms.frame.turns ? absolute_flux - terms.frame.flux(link) : absolute_flux;
    const Real inflow = fmax(-flux, Real{});
    const Real eddy = link.between(own[AT_EDDY_VISCOSITY], other[AT_EDDY_VISCOSITY]),
               viscosity = fields.viscosity + eddy;
    const Real coefficient = inflow + viscosity * link.conductance;
    store(fields.transport + slot, inner * coefficient);
    // In a sliver cell u . S may far exceed the flux, and the excess shortens the pseudo-time step.
    const Real excess = fmax(fabs(dot<DIM>(own, link.area)) - fabs(flux), Real{});
    // A line's own coefficients join the diagonal when it is factored, and its diffusion is not
    // under-relaxed.
    Real relaxed = coefficient;
    if (terms.line.has_lines)
        relaxed =
            terms.line.includes(cells, slot) > 0 ? (1 - controls.relaxation) * inflow : relaxed;
    sum.diagonal += relaxed + (1 - controls.relaxation) / 2 * excess;
    sum.surface += link.size, sum.largest_face = fmax(sum.largest_face, link.size);
    sum.inertia += fabs(flux) + real(2.5) * excess + real(0.02) * link.size;
    const Real is_closed = at_least(cells.neighbour + slot, cells.first_symmetry);
    EACH(d, DIM) sum.closed[d] += is_closed * link.area[d];
    sum.closed_flux += is_closed * absolute_flux;

    EACH(d, DIM) {
        skewness[d] = inner * (link.to_face[d] - link.weight * link.step[d]);
        non_orthogonal[d] = link.area[d] - link.conductance * link.step[d];
        EACH(v, DIM + 1)
            grad[v][d] = link.between(own[ROW_SIZE + v * DIM + d], other[ROW_SIZE + v * DIM + d]);
    }
    Real upwind[DIM][DIM], to_face[DIM], difference[DIM];
    EACH(v, DIM) {
        EACH(d, DIM)
            upwind[v][d] = flux > 0 ? own[ROW_SIZE + v * DIM + d] : other[ROW_SIZE + v * DIM + d];
        to_face[v] = flux > 0 ? link.to_face[v] : link.from_neighbour[v];
        difference[v] = other[v] - own[v];
    }
    van_albada_increment(upwind, difference, link.step, to_face, increment);
    Real jump = other[AT_PRESSURE] - own[AT_PRESSURE];
    if (terms.has_jumps) jump -= load(fields.jump + slot);
    // Above the cell's.
    const Real pressure = link.weight * jump + terms.skew_factor * dot<DIM>(grad[DIM], skewness);
    // The skewness correction is kept within half the velocity's jump: in a thin layer on a curved
    // wall, the shear would make it far larger.
    Real interpolated_flux = {}, shift[DIM];
    EACH(v, DIM) shift[v] = dot<DIM>(grad[v], skewness);
    const Real share =
        fmin(real(0.5) * sqrt(dot<DIM>(difference, difference) / (dot<DIM>(shift, shift) + TINY)),
             splat(1));
    EACH(v, DIM) {
        Real transposed = {};
        EACH(d, DIM) transposed += grad[d][v] * link.area[d];
        sum.momentum[v] += coefficient * difference[v] - pressure * link.area[v] +
                           inner * (viscosity * dot<DIM>(grad[v], non_orthogonal) +
                                    eddy * transposed - flux * increment[v]);
        interpolated_flux += (link.between(own[v], other[v]) + share * shift[v]) * link.area[v];
    }
    EACH(t, 2)
        sum.turbulence[t] +=
            (inflow + (fields.viscosity + terms.diffusion.sigma[t] * eddy) * link.conductance) *
            (other[AT_K + t] - own[AT_K + t]);

    const Real face_d = inner > 0 ? link.between(own[S::AT_D], other[S::AT_D]) : other[S::AT_D];
    const Real coupling = link.conductance * face_d;
    const Real rhie_chow = interpolated_flux - coupling * (jump - dot<DIM>(grad[DIM], link.step));
    store(fields.flux + slot, absolute_flux + controls.relaxation * (rhie_chow - absolute_flux));
    store(fields.coupling + slot, controls.gain * coupling);

    const Real wall = at_least(cells.neighbour + slot, cells.first_wall) * link.size;
    sum.wall_area += wall;
    sum.wall_production += wall * other[S::AT_WALL_PRODUCTION];
    sum.wall_scale += wall * other[S::AT_WALL_SCALE];
}

// Selective frequency damping (Akervik and others 2006): feedback towards the low-pass filtered
// velocity stops a wake from shedding in pseudo-time, and vanishes in a steady state.
template <int DIM>
KERNEL_FN void damp_oscillations(const Fields &fields, const Controls &controls, int i,
                                 const Real *own, Real *equations)
{
    constexpr real FILTER_RATE = real(0.15); // in each iteration
    Real filtered[DIM];
    load_tile(fields.filtered_velocity, i, filtered);
    const real feedback = controls.damping * (1 - controls.relaxation);
    EACH(d, DIM) {
        equations[d] += feedback * (filtered[d] - own[d]);
        filtered[d] += (feedback > 0 ? FILTER_RATE : 1) * (own[d] - filtered[d]);
    }
    store_tile(fields.filtered_velocity, i, filtered);
}

// In a wall cell, the wall function gives the production and sets the scale.
template <int DIM>
KERNEL_FN void add_turbulence(const Fields &fields, const Real *own, const Closure &closure,
                              Real production, const Balance<DIM> &sum, Real volume,
                              Real *equations)
{
    const auto on_wall = sum.wall_area > 0;
    const Real per_wall = 1 / (sum.wall_area + TINY);
    const Real scale = on_wall ? sum.wall_scale * per_wall : own[AT_DISSIPATION];
    production = on_wall ? sum.wall_production * per_wall : production;
    const Sources sources = with_model(fields.model, [&](auto model) {
        return model.sources(closure, own[AT_K], scale, production);
    });
    const real alpha = fields.controls->relaxation;
    EACH(t, 2) {
        equations[K_INVERSE + t] = alpha / (sum.diagonal + volume * sources.implicit[t] + TINY);
        equations[K_RESIDUAL + t] =
            equations[K_INVERSE + t] * (sum.turbulence[t] + volume * sources.net[t]);
    }
    equations[SCALE_INVERSE] = on_wall ? Real{} : equations[SCALE_INVERSE];
    equations[SCALE_RESIDUAL] =
        on_wall ? alpha * (scale - own[AT_DISSIPATION]) : equations[SCALE_RESIDUAL];
}

// Adds the forces of a rotating frame and of a porous core, and returns their part of a_P.
template <int DIM>
KERNEL_FN Real add_body_forces(const Fields &fields, const CellTerms &terms, int i, const Real *own,
                               Balance<DIM> &sum)
{
    Real diagonal = {};
    if (terms.frame.turns) {
        const Real volume = load(fields.volume + i), *rate = terms.frame.of + FRAME_RATE;
        EACH(d, DIM) sum.momentum[d] -= volume * terms.frame.turned<DIM>(own, d);
        diagonal += volume * sqrt(dot<3>(rate, rate));
    }
    if (terms.has_jumps) {
        Real core[CORE_SIZE];
        load_tile(fields.cores, i, core);
        const Real resistance = cross_resistance<DIM>(core, own), *axis = core + CORE_AXIS;
        EACH(d, DIM) sum.momentum[d] -= resistance * (own[d] - dot<DIM>(own, axis) * axis[d]);
        diagonal += terms.controls.relaxation * resistance;
    }
    return diagonal;
}

template <int DIM> void assemble(Queue &queue, Cells cells, Fields fields)
{
    queue.for_each(0, cells.count, [=] ON_DEVICE(int i) {
        Real own[State<DIM>::SIZE], kept[CLOSURE_SIZE];
        load_row(fields.states, i, own);
        load_tile(fields.closure, i, kept);
        const Closure closure = {own[AT_EDDY_VISCOSITY],
                                 {kept[MODEL_AUXILIARY], kept[MODEL_AUXILIARY + 1]}};
        const Diffusivities diffusion =
            with_model(fields.model, [&](auto model) { return model.diffusivities(closure); });
        const Controls controls = *fields.controls;
        const CellTerms terms = {
            controls,         load(fields.gradient_factor + i), diffusion,
            Frame(fields, i), LineFaces(cells, fields, i),      has_jumps(fields, i)};
        Balance<DIM> sum = {};
        EACH_FACE(slot, shape, cells, i)
        add_face(cells, fields, terms, slot, shape, own, sum);
        add_wall_penalty(own, sum);
        shorten_step(controls, terms.skew_factor, sum);
        const Real stiffness = add_body_forces(fields, terms, i, own, sum);

        Real equations[EQUATIONS_SIZE] = {};
        equations[U_INVERSE] = controls.relaxation / (sum.diagonal + stiffness + TINY);
        EACH(d, DIM) equations[d] = equations[U_INVERSE] * sum.momentum[d];
        damp_oscillations<DIM>(fields, controls, i, own, equations);
        if (fields.model != LAMINAR)
            add_turbulence(fields, own, closure, closure.eddy_viscosity * kept[PRODUCTION_RATE],
                           sum, load(fields.volume + i), equations);
        store_tile(fields.equations, i, equations);
        store_row(fields.predicted, i, equations); // a Jacobi sweep from zero
    });
}

// Adds the changes to the inner fluxes, and leaves each cell's net inflow in `net_inflow`.
template <int DIM> void predict_fluxes(Queue &queue, Cells cells, Fields fields, real *net_inflow)
{
    queue.for_each(0, cells.count, [=] ON_DEVICE(int i) {
        Real own[4], net = {};
        load_row<ROW_SIZE>(fields.predicted, i, own);
        EACH_FACE(slot, shape, cells, i)
        {
            Real other[4], area[DIM];
            gather_row<ROW_SIZE>(fields.predicted, cells.neighbour + slot, other);
            load_tile(cells.area, shape, area);
            EACH(d, DIM) other[d] += own[d];
            const Real half = real(0.5) * cells.is_inner(slot);
            const Real flux = load(fields.flux + slot) + half * dot<DIM>(other, area);
            store(fields.flux + slot, flux);
            net -= flux;
        }
        store(net_inflow + i, net);
    });
}

// The fluxes of the initial field.
template <int DIM> void start_fluxes(Queue &queue, Cells cells, Fields fields)
{
    queue.for_each(0, cells.count, [=] ON_DEVICE(int i) {
        Real own[ROW_SIZE];
        load_row(fields.predicted, i, own);
        EACH_FACE(slot, shape, cells, i)
        {
            Real other[ROW_SIZE];
            gather_row(fields.predicted, cells.neighbour + slot, other);
            const Link<DIM> link(cells, slot, shape);
            EACH(d, DIM) other[d] = link.between(own[d], other[d]);
            store(fields.flux + slot, dot<DIM>(other, link.area));
        }
    });
}

// The imbalance, residual and speed_squared of a Reading.
template <int DIM> Totals<3> sum_residuals(Queue &queue, Cells cells, Fields fields)
{
    return queue.sum<3>(0, cells.own, [=] ON_DEVICE(int i, Real *terms) {
        Real net = {}, surface = {}, equations[EQUATIONS_SIZE], state[4];
        EACH_FACE(slot, shape, cells, i)
        {
            net += load(fields.flux + slot);
            surface += Face<DIM>(cells.area, shape).size;
        }
        load_tile(fields.equations, i, equations);
        load_row<State<DIM>::SIZE>(fields.states, i, state);
        terms[0] = square(net / (surface + TINY));
        terms[1] =
            dot<DIM>(equations, equations) / (square(splat(fields.controls->relaxation)) + TINY);
        terms[2] = dot<DIM>(state, state);
    });
}

} // namespace BUILD::incompressible
