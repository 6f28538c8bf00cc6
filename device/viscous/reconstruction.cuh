// Each cell's gradients, and what follows from them: its limiter and viscosities.
#pragma once

#include "fv/gradients.cuh"
#include "fv/limiters.cuh"
#include "viscous/flow.cuh"

namespace BUILD::viscous
{

// Round a curved wall, a thin cell's neighbour in the same layer lies many thicknesses out of its
// plane, and would seem to have another height's values. So the way to it is unfolded: it goes
// straight on through the face. Returns the share of the step that is inside the cell.
template <int DIM>
KERNEL_FN Real step_to_neighbour(const Cells &cells, int shape, Real thinness, Real (&step)[DIM])
{
    Real back[DIM];
    load_tile(cells.to_face, shape, step);
    load_tile(cells.from_neighbour, shape, back);
    const Real beyond = sqrt(dot<DIM>(back, back) / (dot<DIM>(step, step) + TINY));
    EACH(d, DIM) step[d] += thinness * beyond * step[d] - (1 - thinness) * back[d];
    return 1 / (1 + beyond);
}

// One limiter serves all variables, and the pressure sets it: a boundary layer is no shock. Smooth
// is a tenth of twice the dynamic pressure, and a hundred times that away from sonic flow.
template <class F>
KERNEL_FN Real limiter_of(const F &flow, int i, const Real *gradient, Real above, Real below,
                          Real fastest)
{
    constexpr real SLOW = real(0.6 * 0.6), FAST = real(0.9 * 0.9);
    Real rise = {}, fall = {};
    EACH_FACE(slot, shape, flow.cells, i)
    {
        Real to_face[F::DIM];
        load_tile(flow.cells.to_face, shape, to_face);
        const Real increment = flow.cells.is_inner(slot) * dot<F::DIM>(gradient, to_face);
        rise = fmax(rise, increment), fall = fmin(fall, increment);
    }
    const real scale = flow.mach < 1 ? flow.mach : 1 / flow.mach, gain = flow.mach < 1 ? 99 : 0;
    const Real slowness = clamp((FAST - fastest) * (1 / (FAST - SLOW)), 0, 1);
    const Real eps = real(0.1) * scale * scale * (1 + gain * square(slowness));
    return fmin(fmin(limiter_function(flow.limiter, above, rise, eps),
                     limiter_function(flow.limiter, -below, -fall, eps)),
                splat(1));
}

// A laminar layer amplifies the waves of the iteration as it does real ones. They die if its thin
// cells lose this share of their gradients, which rises with the vorticity Reynolds number.
KERNEL_FN Real laminar_damping(const ShearPoint &at, Real eddy)
{
    const Real shear = square(at.wall_distance) * at.vorticity;
    return shear / (shear + real(700) * (at.nu + eddy));
}

template <class F> void reconstruct(Queue &queue, F flow)
{
    constexpr int DIM = F::DIM, N = F::VARIABLES;
    queue.for_each(0, flow.cells.count, [=] ON_DEVICE(int i) {
        const Cells &cells = flow.cells;
        Real own[STATE], measured[MEASURES_SIZE], gradient[N][DIM], above = {}, below = {};
        GreenGauss<DIM, N> fit;
        load_row(flow.states, i, own);
        load_row(flow.measures, i, measured);
        Real fastest = dot<DIM>(own, own);
        EACH_FACE(slot, shape, cells, i)
        {
            Real other[STATE], step[DIM], area[DIM], difference[N];
            load_tile(cells.area, shape, area);
            gather_row(flow.states, cells.neighbour + slot, other);
            const Real inner = cells.is_inner(slot);
            const Real counts = inner + at_least(cells.neighbour + slot, cells.first_symmetry);
            const Real share = step_to_neighbour(cells, shape, inner * measured[THINNESS], step);
            EACH(v, N) difference[v] = other[v] - own[v];
            fastest = fmax(fastest, dot<DIM>(other, other));
            above = fmax(above, counts * difference[F::PRESSURE]);
            below = fmin(below, counts * difference[F::PRESSURE]);
            fit.add(inner > 0 ? share : counts, area, step, difference);
        }
        fit.solve(measured[VOLUME_OF_CELL], gradient);

        // Limiting sets in at once, and is released at the rate `recovery`.
        const Real target = 1 - limiter_of(flow, i, gradient[F::PRESSURE], above, below, fastest);
        const Real before = load(flow.limiting + i);
        const Real limiting = fmax(target, before + flow.controls->recovery * (target - before));
        store(flow.limiting + i, limiting);

        // A cell that has fallen back loses its gradients in the viscous fluxes too.
        const Real kept = 1 - load(flow.oscillation + i);
        Real row[F::LINEAR_ROW] = {};
        EACH(v, N) {
            row[v] = own[v];
            EACH(d, DIM) row[N + v * DIM + d] = kept * gradient[v][d];
        }
        row[F::VISCOSITY] = flow.equations.molecular_viscosity(own);
        const ShearPoint at = flow.shear_point(row, measured);
        const Real eddy = flow.model.eddy_viscosity(at, own + F::MODEL, row + F::DIFFUSIVITY);
        row[F::EDDY_VISCOSITY] = flow.equations.density(own) * eddy;
        row[F::PHI] = 1 - limiting;
        if (flow.has_transition) row[F::PHI] *= 1 - measured[THINNESS] * laminar_damping(at, eddy);
        store_row(flow.linear, i, row);
    });
}

} // namespace BUILD::viscous
