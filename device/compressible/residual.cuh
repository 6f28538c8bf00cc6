// The residual of a cell is the momentum and mass that flow into it: R = -sum F . S.
//
// Each cell works out its own faces. That does each face twice, but stores no flux, and no two
// threads write to one place.
#pragma once

#include "compressible/flow.cuh"
#include "compressible/slau.cuh"

namespace BUILD
{

// Where the two sides of a face nearly agree the flow is smooth, and two thirds of the jump between
// them, as in third-order MUSCL, damp it enough and add less drag. A shock keeps its whole jump.
template <int DIM>
KERNEL_FN void close_jump(const Flow<DIM> &flow, Real inner, State &left, State &right)
{
    EACH(v, DIM + 1) {
        const Real jump = right[v] - left[v];
        const real noise_squared = flow.noise[v] * flow.noise[v];
        const Real step = inner * jump * (noise_squared / 6) / (noise_squared + square(jump));
        left[v] += step;
        right[v] -= step;
    }
}

template <int DIM> void find_residuals(Queue &queue, Cells cells, Flow<DIM> flow, real *residuals)
{
    queue.for_each(
        0, cells.count, KERNEL(int i) {
            Real own[PROFILE_SIZE<DIM>];
            State inflow = {};
            load_row(flow.profiles, i, own);
            EACH_FACE(slot, shape, cells, i)
            {
                Real other[PROFILE_SIZE<DIM>];
                State left, right;
                gather_row(flow.profiles, cells.neighbour + slot, other);
                extrapolate<DIM>(other, cells.from_neighbour, shape, right);
                extrapolate<DIM>(own, cells.to_face, shape, left);
                close_jump(flow, 1 - at_least(cells.neighbour + slot, cells.count), left, right);
                const Face<DIM> face(cells.area, shape);
                const Crossing flux = slau(flow.gas, left, right, face.normal);
                const Real mass = flux.mass * face.size, push = flux.pressure * face.size;
                EACH(d, DIM)
                    inflow[d] -= mass * (mass > 0 ? left[d] : right[d]) + push * face.normal[d];
                inflow[DIM] -= mass;
            }
            store_row(residuals, i, inflow);
        });
}

// Not a number if any residual is not.
template <int DIM> Totals<1> sum_imbalance(Queue &queue, Cells cells, const real *residuals)
{
    const auto imbalance = KERNEL(int i, Real(&term)[1])
    {
        State residual;
        Real surface = splat(real(1e-20));
        load_row(residuals, i, residual);
        EACH_FACE(slot, shape, cells, i) surface += Face<DIM>(cells.area, shape).size;
        term[0] = square(residual[DIM] / surface) + 0 * dot<DIM>(residual, residual);
    };
    return queue.sum<1>(0, cells.count, imbalance);
}

} // namespace BUILD
