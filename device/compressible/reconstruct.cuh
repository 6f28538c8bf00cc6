// A linear profile in each cell. The gradient g minimises, over the cell's neighbours,
//
//   sum (q_j - q_i - g . d)^2 / |d|^2,      d = x_j - x_i,
//
// and a limiter then scales it so that no face value leaves the range of those neighbours.
#pragma once

#include "compressible/flow.cuh"
#include "runtime/small_matrix.cuh"

namespace BUILD
{

// The share of a step to a face that may be taken, given the room for it. Neither is negative.
KERNEL_FN Real allowed_share(Limiter limiter, Real room, Real step, real noise)
{
    if (limiter == BARTH_JESPERSEN) {
        const real rounding = real(1e-3) * noise;
        return (room + rounding) / (step + rounding);
    }
    const Real common = room * (room + step) + noise * noise;
    return (common + room * step) / (common + 2 * step * step);
}

template <int DIM> struct Fit {
    Real gradient[DIM + 1][DIM];
    Real above[DIM + 1] = {}, below[DIM + 1] = {}; // how far the neighbours reach

    KERNEL_FN Fit(const Cells &cells, const real *states, int i, const State &own)
    {
        Real moments[DIM * DIM] = {}, pull[DIM + 1][DIM] = {};
        EACH_FACE(slot, shape, cells, i)
        {
            State other;
            Real apart[DIM], back[DIM];
            gather_row(states, cells.neighbour + slot, other);
            load_tile(cells.to_face, shape, apart);
            load_tile(cells.from_neighbour, shape, back);
            EACH(d, DIM) apart[d] -= back[d];
            const Real inner = 1 - at_least(cells.neighbour + slot, cells.count);
            Real weight = inner / (dot<DIM>(apart, apart) + real(1e-20));
            EACH(d, DIM)
                EACH(e, d + 1) moments[d * DIM + e] += weight * apart[d] * apart[e];
            EACH(v, DIM + 1) {
                const Real jump = inner > 0 ? other[v] - own[v] : Real{};
                above[v] = fmax(above[v], jump);
                below[v] = fmin(below[v], jump);
                EACH(d, DIM) pull[v][d] += weight * apart[d] * jump;
            }
        }
        EACH(d, DIM) {
            EACH(e, d) moments[e * DIM + d] = moments[d * DIM + e];
            moments[d * DIM + d] += real(1e-3); // flat along an axis that no neighbour lies on
        }
        invert<DIM>(moments);
        EACH(v, DIM + 1) multiply<DIM>(moments, pull[v], gradient[v]);
    }
};

template <int DIM> void reconstruct(Queue &queue, Cells cells, Flow<DIM> flow)
{
    queue.for_each(
        0, cells.count, KERNEL(int i) {
            State own;
            load_row(flow.states, i, own);
            const Fit<DIM> fit(cells, flow.states, i, own);

            Real rise[DIM + 1] = {}, fall[DIM + 1] = {};
            EACH_FACE(slot, shape, cells, i)
            {
                Real to_face[DIM];
                load_tile(cells.to_face, shape, to_face);
                const Real inner = 1 - at_least(cells.neighbour + slot, cells.count);
                EACH(v, DIM + 1) {
                    const Real step = inner * dot<DIM>(fit.gradient[v], to_face);
                    rise[v] = fmax(rise[v], step);
                    fall[v] = fmin(fall[v], step);
                }
            }

            Real cut[DIM + 1], profile[PROFILE_SIZE<DIM>] = {};
            load_tile(flow.cuts, i, cut);
            const Real least =
                flow.controls->fallback_rate > 0 ? load(flow.oscillation + i) : Real{};
            EACH(v, DIM + 1) {
                const Real up = allowed_share(flow.limiter, fit.above[v], rise[v], flow.noise[v]);
                const Real down =
                    allowed_share(flow.limiter, -fit.below[v], -fall[v], flow.noise[v]);
                const Real wanted = fmax(1 - fmin(up, down), least);
                cut[v] = fmax(wanted, cut[v] + flow.controls->recovery * (wanted - cut[v]));
                profile[v] = own[v];
                EACH(d, DIM) profile[STATE_SIZE * (d + 1) + v] = (1 - cut[v]) * fit.gradient[v][d];
            }
            store_tile(flow.cuts, i, cut);
            store_row(flow.profiles, i, profile);
        });
}

} // namespace BUILD
