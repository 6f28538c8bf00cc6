// Porous parts and fans, as a jump J of the pressure between two centres. Momentum and the fluxes
// feel only p_N - p_P - J, so a core of any thickness loses its exact pressure and upsets no cell.
//
// J joins the pressure correction, as a resistance R in series with the face's conductance c:
//
//   F = F* - c ([p'] - J'),      J' = J(F*) - J - R (F - F*).
#pragma once

#include "incompressible/fields.cuh"

namespace BUILD::incompressible
{

struct JumpLaws {
    const real *viscous, *inertial, *fan; // by slot, as problem.h has them
    const FanCurve *curves;
    int fan_count;
};

// J, and -dJ / du along the face's normal.
struct Jump {
    Real rise, resistance;
};

KERNEL_FN Jump on_curve(const FanCurve &curve, Real speed)
{
    Jump at = {splat(curve.rise[0]), Real{}};
    for (int k = 1; k < curve.points; ++k) {
        const real slope =
            (curve.rise[k] - curve.rise[k - 1]) / (curve.speed[k] - curve.speed[k - 1]);
        const Real past = speed - real(curve.speed[k - 1]);
        at.rise = past > 0 ? real(curve.rise[k - 1]) + slope * past : at.rise;
        at.resistance = fmax(at.resistance, splat(-slope)); // the steepest, for stability
    }
    return at;
}

// `speed` is along the face's normal.
template <int DIM>
KERNEL_FN Jump jump_across(const JumpLaws &laws, int slot, Real speed, const Real *u)
{
    const Real viscous = load(laws.viscous + slot), fan = load(laws.fan + slot),
               inertial = load(laws.inertial + slot) * fabs(speed);
    Jump sum = {-(viscous + inertial) * speed, viscous + 2 * inertial};
    for (int f = 0; f < laws.fan_count && any(fabs(fan)); ++f) {
        Real axial = {};
        EACH(d, DIM) axial += real(laws.curves[f].axis[d]) * u[d];
        const Jump own = on_curve(laws.curves[f], axial);
        const Real sign = fabs(fan) == real(f + 1) ? fan / real(f + 1) : Real{};
        sum.rise += sign * own.rise, sum.resistance += fabs(sign) * own.resistance;
    }
    return sum;
}

// Follows predict_fluxes(), and amends its results. Only the `pressure_share` of J' joins J, as of
// p'.
template <int DIM>
void resist_fluxes(Queue &queue, Cells cells, Fields fields, JumpLaws laws, real *net_inflow)
{
    queue.for_each(0, cells.count, [=] ON_DEVICE(int i) {
        const real share = fields.controls->pressure_share;
        if (share == 0 || !has_jumps(fields, i)) return;
        Real own[4], net = {};
        load_row<State<DIM>::SIZE>(fields.states, i, own);
        EACH_FACE(slot, shape, cells, i)
        {
            Real u[4];
            gather_row<State<DIM>::SIZE>(fields.states, cells.neighbour + slot, u);
            const Link<DIM> link(cells, slot, shape);
            const Real flux = load(fields.flux + slot), coupling = load(fields.coupling + slot);
            const Real per_size = 1 / (link.size + real(1e-15));
            EACH(d, DIM) u[d] = real(0.5) * (own[d] + u[d]);
            const Real lacking = (flux - dot<DIM>(u, link.area)) * per_size;
            EACH(d, DIM) u[d] += lacking * (link.area[d] * per_size);
            const Jump wanted = jump_across<DIM>(laws, slot, flux * per_size, u);
            const Real ratio = coupling * wanted.resistance * per_size / share;
            const Real passed = 1 / (1 + ratio);
            // A core that blocks the whole flow may need hundreds of times rho U^2, which the
            // pressure correction can follow only by steps.
            const Real jump = load(fields.jump + slot), most = 1 + real(0.1) * fabs(jump);
            const Real offset = passed * fmax(fmin(wanted.rise - jump, most), -most) / share;
            store(fields.jump_slope + slot, ratio * passed);
            store(fields.jump_offset + slot, offset);
            store(fields.coupling + slot, passed * coupling);
            store(fields.flux + slot, flux + coupling * offset);
            net -= flux + coupling * offset;
        }
        store(net_inflow + i, net);
    });
}

} // namespace BUILD::incompressible
