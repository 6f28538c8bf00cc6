// The end of an iteration: the pressure correction p' is applied to the fluxes and the velocities,
//
//   F -= c (p'_N - p'_P),    u -= gain D grad p',
//
// and the same pass over the faces finds the gradients and D for the next one.
#pragma once

#include "fv/gradients.cuh"
#include "incompressible/fields.cuh"

namespace BUILD::incompressible
{

// Adds the changes to the state. k and the scale change by a bounded factor, and so stay positive.
template <int DIM>
void predict_state(Queue &queue, Cells cells, Fields fields, const real *correction)
{
    queue.for_each(0, cells.count, [=] ON_DEVICE(int i) {
        Real row[ROW_SIZE], change[ROW_SIZE];
        load_row<State<DIM>::SIZE>(fields.states, i, row);
        load_row(fields.predicted, i, change);
        EACH(d, DIM) row[d] += change[d];
        EACH(t, 2) {
            const Real old = row[AT_K + t], next = old + change[K_RESIDUAL + t];
            row[AT_K + t] = fmax(fmin(next, 10 * old), fmax(real(0.2) * old, splat(real(1e-12))));
        }
        row[AT_EXTRA] = load(correction + i);
        row[AT_PRESSURE] += fields.controls->pressure_share * row[AT_EXTRA];
        store_row(fields.predicted, i, row);
    });
}

// Corrects the face's jump, as jumps.cuh describes, and takes it from the differences of p and p'.
KERNEL_FN void correct_jump(const Fields &fields, int slot, Real *difference)
{
    const Real change =
        load(fields.jump_slope + slot) * difference[AT_EXTRA] + load(fields.jump_offset + slot);
    const Real jump = load(fields.jump + slot) + fields.controls->pressure_share * change;
    store(fields.jump + slot, jump);
    store(fields.jump_offset + slot, Real{});
    difference[AT_EXTRA] -= change, difference[AT_PRESSURE] -= jump;
}

template <int DIM> void correct_state(Queue &queue, Cells cells, Fields fields)
{
    using S = State<DIM>;
    queue.for_each(0, cells.count, [=] ON_DEVICE(int i) {
        Real own[ROW_SIZE], diagonal = {};
        LeastSquares<DIM, ROW_SIZE> fit;
        load_row(fields.predicted, i, own);
        const bool is_by_jump = has_jumps(fields, i);
        const LineFaces line(cells, fields, i);
        const real gain = fields.controls->gain;
        EACH_FACE(slot, shape, cells, i)
        {
            Real other[ROW_SIZE], difference[ROW_SIZE];
            gather_row(fields.predicted, cells.neighbour + slot, other);
            const Link<DIM> link(cells, slot, shape);
            EACH(v, ROW_SIZE) difference[v] = other[v] - own[v];
            const Real flux =
                load(fields.flux + slot) - load(fields.coupling + slot) * difference[AT_EXTRA];
            store(fields.flux + slot, flux);
            if (is_by_jump) correct_jump(fields, slot, difference);
            Real viscosity =
                fields.viscosity + link.between(own[AT_EDDY_VISCOSITY], other[AT_EDDY_VISCOSITY]);
            if (line.has_lines) // solve_d_on_lines() adds its own, and a wall holds the line back
                viscosity *= at_least(cells.neighbour + slot, cells.first_wall) * line.of[1] > 0
                                 ? splat(gain)
                                 : 1 - line.includes(cells, slot);
            diagonal += real(0.5) * fmax(fabs(flux), fabs(dot<DIM>(own, link.area))) +
                        viscosity * link.conductance;
            fit.add(link.weight * link.size / (link.length + TINY), link.step, difference);
        }
        if (is_by_jump) {
            Real core[CORE_SIZE];
            load_tile(fields.cores, i, core);
            diagonal += gain * cross_resistance<DIM>(core, own);
        }
        const Real volume = load(fields.volume + i);
        Real grad[ROW_SIZE][DIM], before[ROW_SIZE], row[S::SIZE] = {};
        fit.solve_by_volume(volume, load(fields.gradient_factor + i), grad);

        load_row<S::SIZE>(fields.states, i, before);
        EACH(v, AT_EXTRA) row[v] = own[v];
        Real strain = {}, vorticity = {}; // both squared
        EACH(d, DIM) {
            row[d] -= gain * before[S::AT_D] * grad[AT_EXTRA][d];
            row[S::AT_PRESSURE_GRADIENT + d] = grad[AT_PRESSURE][d];
            EACH(e, DIM) {
                row[ROW_SIZE + d * DIM + e] = grad[d][e];
                strain += real(0.5) * square(grad[d][e] + grad[e][d]);
                vorticity += real(0.5) * square(grad[d][e] - grad[e][d]);
            }
        }
        row[S::AT_D] = fields.controls->relaxation > 0 ? volume / (diagonal + TINY) : splat(1);
        const Real y = load(fields.wall_distance + i),
                   cross = dot<DIM>(grad[AT_K], grad[AT_DISSIPATION]);
        const TurbulencePoint point = {
            splat(fields.viscosity), row[AT_K], row[AT_DISSIPATION], y, strain, cross};
        const Closure closure =
            with_model(fields.model, [&](auto model) { return model.closure(point); });
        row[AT_EDDY_VISCOSITY] = fmin(closure.eddy_viscosity, splat(1));
        const Real rate =
            fields.production == KATO_LAUNDER ? sqrt(strain) * sqrt(vorticity) : strain;
        store_row(fields.states, i, row);
        store_tile(fields.closure, i, {rate, closure.auxiliary[0], closure.auxiliary[1]});
    });
}

} // namespace BUILD::incompressible
