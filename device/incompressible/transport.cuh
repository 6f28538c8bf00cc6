// Momentum, k and the dissipation, solved for their changes:
//
//   (a_P / alpha) delta_P - sum a_N delta_N = residual,    a_N = max(-F, 0) + nu S^2 / S . d
//
// The left side is first order and serves all five equations. The residual decides the answer.
// Momentum is carried by van Albada's limited upwind gradient, and turbulence by its upwind value.
//
// Fluxes are Rhie and Chow's, relaxed as Majumdar (1988) does, so that alpha drops out at the end:
//
//   F = (1 - alpha) F + alpha (u_f . S - D (p_N - p_P - grad p . d) S^2 / S . d) + delta_f . S
#pragma once

#include "incompressible/turbulence.cuh"

namespace BUILD::simple
{

// The velocity on a face less that in the upwind cell. One limiter serves all components. It sees
// only the line between the centres, so on a skewed face the rise is also bounded by the jump.
template <int DIM>
KERNEL_FN void upwind_rise(const Link<DIM> &link, const Real *own, const Real *other, Real flux,
                           Real (&rise)[DIM])
{
    constexpr real NOISE = real(1e-4); // squared: differences under 1% of the wind are smooth
    constexpr real MOST_OF_JUMP = real(0.7);
    Real reach[DIM], agreement = {}, jump = {}, lead = {};
    EACH(d, DIM) reach[d] = flux > 0 ? link.to_face[d] : link.from_neighbour[d];
    EACH(v, DIM) {
        Real slope[DIM];
        EACH(d, DIM)
            slope[d] = flux > 0 ? own[ROW_SIZE + v * DIM + d] : other[ROW_SIZE + v * DIM + d];
        const Real ahead = other[v] - own[v], behind = 2 * dot<DIM>(slope, link.step) - ahead;
        agreement += 2 * ahead * behind;
        jump += ahead * ahead;
        lead += behind * behind;
        rise[v] = dot<DIM>(slope, reach);
    }
    const Real smoothness = (fmax(agreement, Real{}) + NOISE) / (jump + lead + NOISE);
    const Real bound = MOST_OF_JUMP * sqrt((jump + NOISE / 100) / (dot<DIM>(rise, rise) + TINY));
    EACH(v, DIM) rise[v] *= fmin(smoothness, bound);
}

// What a cell gathers from its faces.
template <int DIM> struct Balance {
    Real momentum[DIM], turbulence[2], diagonal;
    Real closed[DIM];                                  // the area of its walls and mirrors
    Real wall_area, wall_production, wall_dissipation; // the latter two times that area
};

// Where a cell's own velocity runs into its wall, it meets its dynamic pressure. That holds a
// sliver in check, and is of second order elsewhere. The wall's faces count as one, or each little
// step among them would add drag.
template <int DIM> KERNEL_FN void stop_at_wall(const Real *own, Balance<DIM> &sum)
{
    const Real crossing = dot<DIM>(own, sum.closed);
    const Real pressure = crossing * fabs(crossing) / (dot<DIM>(sum.closed, sum.closed) + TINY);
    sum.diagonal += fabs(crossing);
    EACH(v, DIM) sum.momentum[v] -= pressure * sum.closed[v];
}

template <int DIM>
KERNEL_FN void add_face(const Cells &cells, const Fields &fields, const Controls &controls,
                        int slot, int shape, const Real *own, Real trust, const Real (&sigma)[2],
                        Balance<DIM> &sum)
{
    using P = Profile<DIM>;
    Real other[P::SIZE], rise[DIM], skew[DIM], slant[DIM], slopes[DIM + 1][DIM];
    gather_row(fields.profiles, cells.neighbour + slot, other);
    const Link<DIM> link(cells, slot, shape);
    const Real inner = link.inner;
    const Real flux = load(fields.flux + slot), inflow = fmax(-flux, Real{});
    const Real eddy = link.between(own[AT_EDDY_VISCOSITY], other[AT_EDDY_VISCOSITY]),
               viscosity = fields.viscosity + eddy;
    const Real coefficient = inflow + viscosity * link.conductance;
    store(fields.transport + slot, inner * coefficient);
    // A sliver's own velocity may cross a face far more than the flux does, and shortens its step.
    const Real excess = fmax(fabs(dot<DIM>(own, link.area)) - fabs(flux), Real{});
    sum.diagonal += coefficient + (1 - controls.relaxation) / 2 * excess;
    const Real is_closed = at_least(cells.neighbour + slot, cells.first_symmetry);
    EACH(d, DIM) sum.closed[d] += is_closed * link.area[d];

    EACH(d, DIM) {
        skew[d] = trust * (link.to_face[d] - link.weight * link.step[d]);
        slant[d] = link.area[d] - link.conductance * link.step[d];
        EACH(v, DIM + 1)
            slopes[v][d] = link.between(own[ROW_SIZE + v * DIM + d], other[ROW_SIZE + v * DIM + d]);
    }
    upwind_rise(link, own, other, flux, rise);
    const Real jump = other[AT_PRESSURE] - own[AT_PRESSURE];
    const Real pressure = link.weight * jump + dot<DIM>(slopes[DIM], skew); // above the cell's
    Real carried = {};
    EACH(v, DIM) {
        Real transposed = {};
        EACH(d, DIM) transposed += slopes[d][v] * link.area[d];
        sum.momentum[v] +=
            coefficient * (other[v] - own[v]) - pressure * link.area[v] +
            inner * (viscosity * dot<DIM>(slopes[v], slant) + eddy * transposed - flux * rise[v]);
        carried += link.between(own[v], other[v]) * link.area[v];
    }
    EACH(t, 2)
        sum.turbulence[t] += (inflow + (fields.viscosity + sigma[t] * eddy) * link.conductance) *
                             (other[AT_K + t] - own[AT_K + t]);

    const Real mobility = inner > 0 ? link.between(own[P::AT_MOBILITY], other[P::AT_MOBILITY])
                                    : other[P::AT_MOBILITY];
    const Real coupling = link.conductance * mobility;
    const Real steady = carried - coupling * (jump - dot<DIM>(slopes[DIM], link.step));
    store(fields.flux + slot, flux + controls.relaxation * (steady - flux));
    store(fields.coupling + slot, controls.gain * coupling);

    const Real wall = at_least(cells.neighbour + slot, cells.first_wall) * link.size;
    sum.wall_area += wall;
    sum.wall_production += wall * other[P::AT_WALL_PRODUCTION];
    sum.wall_dissipation += wall * other[P::AT_WALL_DISSIPATION];
}

// Selective frequency damping (Akervik and others 2006): a pull towards the recent velocity calms a
// wake that sheds in pseudo-time, and is nothing in a steady state.
template <int DIM>
KERNEL_FN void damp_swings(const Fields &fields, const Controls &controls, int i, const Real *own,
                           Real *equations)
{
    constexpr real FORGETTING = real(0.15); // in each iteration
    Real recent[DIM];
    load_tile(fields.recent, i, recent);
    const real pull = controls.damping * (1 - controls.relaxation);
    EACH(d, DIM) {
        equations[d] += pull * (recent[d] - own[d]);
        recent[d] += (pull > 0 ? FORGETTING : 1) * (own[d] - recent[d]);
    }
    store_tile(fields.recent, i, recent);
}

// Beside a wall, the wall law gives the production and sets the dissipation.
template <int DIM>
KERNEL_FN void add_turbulence(const Fields &fields, const Real *own,
                              const Real (&shear)[SHEAR_SIZE], const Balance<DIM> &sum, Real volume,
                              Real *equations)
{
    const auto on_wall = sum.wall_area > 0;
    const Real per_wall = 1 / (sum.wall_area + TINY);
    const Real rate = on_wall ? sum.wall_dissipation * per_wall : own[AT_DISSIPATION];
    const Real made =
        on_wall ? sum.wall_production * per_wall : own[AT_EDDY_VISCOSITY] * shear[STRAINING];
    const Sources sources =
        sources_of(fields, own[AT_K], rate, made, shear, own[AT_EDDY_VISCOSITY]);
    const real alpha = fields.controls->relaxation;
    EACH(t, 2) {
        equations[PER_ENERGY + t] = alpha / (sum.diagonal + volume * sources.stiffness[t] + TINY);
        equations[OF_ENERGY + t] =
            equations[PER_ENERGY + t] * (sum.turbulence[t] + volume * sources.net[t]);
    }
    equations[PER_DISSIPATION] = on_wall ? Real{} : equations[PER_DISSIPATION];
    equations[OF_DISSIPATION] =
        on_wall ? alpha * (rate - own[AT_DISSIPATION]) : equations[OF_DISSIPATION];
}

template <int DIM> void assemble(Queue &queue, Cells cells, Fields fields)
{
    queue.for_each(
        0, cells.count, KERNEL(int i) {
            Real own[Profile<DIM>::SIZE], shear[SHEAR_SIZE], sigma[2];
            load_row(fields.profiles, i, own);
            load_tile(fields.shear, i, shear);
            diffusivities(fields, shear[BLEND], sigma);
            const Controls controls = *fields.controls;
            const Real trust = load(fields.trust + i);
            Balance<DIM> sum = {};
            EACH_FACE(slot, shape, cells, i)
            add_face(cells, fields, controls, slot, shape, own, trust, sigma, sum);
            stop_at_wall(own, sum);

            Real equations[EQUATIONS_SIZE] = {};
            equations[PER_MOMENTUM] = controls.relaxation / (sum.diagonal + TINY);
            EACH(d, DIM) equations[d] = equations[PER_MOMENTUM] * sum.momentum[d];
            damp_swings<DIM>(fields, controls, i, own, equations);
            if (fields.model != LAMINAR)
                add_turbulence(fields, own, shear, sum, load(fields.volume + i), equations);
            store_tile(fields.equations, i, equations);
            store_row(fields.drafts, i, equations); // a Jacobi sweep from nothing
        });
}

// Gauss-Seidel on the cells of one colour.
inline void relax_changes(Queue &queue, Cells cells, Fields fields, int begin, int end)
{
    queue.for_each(
        begin, end, KERNEL(int i) {
            RowSums neighbours;
            EACH_SLOT(slot, cells.first_slot, i)
                neighbours.add(fields.drafts, cells.neighbour + slot, fields.transport + slot);
            Real sums[EQUATIONS_SIZE], row[EQUATIONS_SIZE];
            neighbours.read(sums);
            load_tile(fields.equations, i, row);
            EACH(d, 3) row[d] += row[PER_MOMENTUM] * sums[d];
            EACH(t, 2) row[OF_ENERGY + t] += row[PER_ENERGY + t] * sums[OF_ENERGY + t];
            store_row(fields.drafts, i, row);
        });
}

// Adds the changes to the inner fluxes, and leaves each cell's net inflow in `surplus`.
template <int DIM> void predict_fluxes(Queue &queue, Cells cells, Fields fields, real *surplus)
{
    queue.for_each(
        0, cells.count, KERNEL(int i) {
            Real own[4], net = {};
            load_row<ROW_SIZE>(fields.drafts, i, own);
            EACH_FACE(slot, shape, cells, i)
            {
                Real other[4], area[DIM];
                gather_row<ROW_SIZE>(fields.drafts, cells.neighbour + slot, other);
                load_tile(cells.area, shape, area);
                EACH(d, DIM) other[d] += own[d];
                const Real half = real(0.5) * (1 - at_least(cells.neighbour + slot, cells.count));
                const Real flux = load(fields.flux + slot) + half * dot<DIM>(other, area);
                store(fields.flux + slot, flux);
                net -= flux;
            }
            store(surplus + i, net);
        });
}

// The fluxes of the first guess.
template <int DIM> void start_fluxes(Queue &queue, Cells cells, Fields fields)
{
    queue.for_each(
        0, cells.count, KERNEL(int i) {
            Real own[ROW_SIZE];
            load_row(fields.drafts, i, own);
            EACH_FACE(slot, shape, cells, i)
            {
                Real other[ROW_SIZE];
                gather_row(fields.drafts, cells.neighbour + slot, other);
                const Link<DIM> link(cells, slot, shape);
                EACH(d, DIM) other[d] = link.between(own[d], other[d]);
                store(fields.flux + slot, dot<DIM>(other, link.area));
            }
        });
}

// The imbalance, residual and energy of a SimpleReading.
template <int DIM> Totals<3> sum_residuals(Queue &queue, Cells cells, Fields fields)
{
    return queue.sum<3>(
        0, cells.own, KERNEL(int i, Real *terms) {
            Real net = {}, surface = {}, equations[EQUATIONS_SIZE], state[4];
            EACH_FACE(slot, shape, cells, i)
            {
                net += load(fields.flux + slot);
                surface += Face<DIM>(cells.area, shape).size;
            }
            load_tile(fields.equations, i, equations);
            load_row<Profile<DIM>::SIZE>(fields.profiles, i, state);
            terms[0] = square(net / (surface + TINY));
            terms[1] = dot<DIM>(equations, equations) /
                       (square(splat(fields.controls->relaxation)) + TINY);
            terms[2] = dot<DIM>(state, state);
        });
}

} // namespace BUILD::simple
