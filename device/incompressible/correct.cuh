// The end of an iteration: the pressure correction p' mends the fluxes and the velocities,
//
//   F -= c (p'_N - p'_P),    u -= gain D grad p',
//
// and the same pass over the faces finds the gradients and D for the next one.
//
// Gradients are by least squares, with the weights that make them Gauss's on an orthogonal mesh
// (Shima, Kitamura and Haga 2013).
#pragma once

#include "incompressible/turbulence.cuh"
#include "runtime/small_matrix.cuh"

namespace BUILD::simple
{

// Turns the changes in the drafts into the state that they lead to. k and the dissipation change
// by a bounded factor, and so stay positive.
template <int DIM>
void draft_state(Queue &queue, Cells cells, Fields fields, const real *correction)
{
    queue.for_each(
        0, cells.count, KERNEL(int i) {
            Real row[ROW_SIZE], change[ROW_SIZE];
            load_row<Profile<DIM>::SIZE>(fields.profiles, i, row);
            load_row(fields.drafts, i, change);
            EACH(d, DIM) row[d] += change[d];
            EACH(t, 2) {
                const Real old = row[AT_K + t], next = old + change[OF_ENERGY + t];
                row[AT_K + t] =
                    fmax(fmin(next, 10 * old), fmax(real(0.2) * old, splat(real(1e-12))));
            }
            row[AT_SPARE] = load(correction + i);
            row[AT_PRESSURE] += fields.controls->pressure_share * row[AT_SPARE];
            store_row(fields.drafts, i, row);
        });
}

template <int DIM> void correct_state(Queue &queue, Cells cells, Fields fields)
{
    using P = Profile<DIM>;
    queue.for_each(
        0, cells.count, KERNEL(int i) {
            Real own[ROW_SIZE], moments[DIM * DIM] = {}, sums[ROW_SIZE][DIM] = {}, diagonal = {};
            load_row(fields.drafts, i, own);
            EACH_FACE(slot, shape, cells, i)
            {
                Real other[ROW_SIZE], pull[DIM];
                gather_row(fields.drafts, cells.neighbour + slot, other);
                const Link<DIM> link(cells, slot, shape);
                const Real flux = load(fields.flux + slot) -
                                  load(fields.coupling + slot) * (other[AT_SPARE] - own[AT_SPARE]);
                store(fields.flux + slot, flux);
                const Real viscosity = fields.viscosity + link.between(own[AT_EDDY_VISCOSITY],
                                                                       other[AT_EDDY_VISCOSITY]);
                diagonal += real(0.5) * fmax(fabs(flux), fabs(dot<DIM>(own, link.area))) +
                            viscosity * link.conductance;

                const Real weight = link.weight * link.size / (link.length + TINY);
                EACH(d, DIM) pull[d] = weight * link.step[d];
                EACH(d, DIM)
                    EACH(e, DIM)
                        if (e >= d) moments[d * DIM + e] += pull[d] * link.step[e];
                EACH(v, ROW_SIZE)
                    EACH(d, DIM) sums[v][d] += pull[d] * (other[v] - own[v]);
            }
            const Real volume = load(fields.volume + i);
            Real inverse[DIM * DIM], slopes[ROW_SIZE][DIM], before[ROW_SIZE], row[P::SIZE] = {};
            const Real per_volume = 1 / (volume + TINY);
            EACH(d, DIM)
                EACH(e, DIM)
                    inverse[d * DIM + e] =
                        volume > 0 ? moments[d < e ? d * DIM + e : e * DIM + d] * per_volume
                                   : splat(real(d == e));
            invert<DIM>(inverse);
            const Real share = per_volume * load(fields.trust + i);
            EACH(v, ROW_SIZE)
                EACH(d, DIM) slopes[v][d] = dot<DIM>(inverse + d * DIM, sums[v]) * share;

            load_row<P::SIZE>(fields.profiles, i, before);
            EACH(v, AT_SPARE) row[v] = own[v];
            Real strain = {}, spin = {}, shear[SHEAR_SIZE];
            EACH(d, DIM) {
                row[d] -= fields.controls->gain * before[P::AT_MOBILITY] * slopes[AT_SPARE][d];
                row[P::AT_PRESSURE_SLOPE + d] = slopes[AT_PRESSURE][d];
                EACH(e, DIM) {
                    row[ROW_SIZE + d * DIM + e] = slopes[d][e];
                    strain += real(0.5) * square(slopes[d][e] + slopes[e][d]);
                    spin += real(0.5) * square(slopes[d][e] - slopes[e][d]);
                }
            }
            row[P::AT_MOBILITY] =
                fields.controls->relaxation > 0 ? volume / (diagonal + TINY) : splat(1);
            close_model(fields, strain, spin, dot<DIM>(slopes[AT_K], slopes[AT_DISSIPATION]),
                        load(fields.wall_distance + i), row, shear);
            store_row(fields.profiles, i, row);
            store_tile(fields.shear, i, shear);
        });
}

} // namespace BUILD::simple
