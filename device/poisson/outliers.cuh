// The normalised median test (Westerweel and Scarano, Experiments in Fluids 39, 2005). With m the
// median of a vector's neighbours, and s the median of their distances from m, it is an outlier if
//
//   sum over the components of ((u - m) / (s + allowance))^2 > threshold^2.
//
// Neighbours count only in opposite pairs. Else the median at an edge lies to one side, and a
// boundary layer's first row would be taken for outliers. Where the spacing changes, a pair is
// shifted until its mean is the value interpolated at the node, and the diagonal pairs are left
// out.
#pragma once

#include "poisson/sources.cuh"

namespace BUILD
{

KERNEL_FN void order(Real &a, Real &b)
{
    const Real low = fmin(a, b);
    b = fmax(a, b);
    a = low;
}

// Of the pairs that count: one that does not is put at both ends. The network is Batcher's.
KERNEL_FN Real median(const Real (&values)[8], const Real (&counts)[4])
{
    Real x[8];
    EACH(k, 8) x[k] = counts[k / 2] > 0 ? values[k] : splat(real(k % 2 ? 1e30 : -1e30));
    constexpr int NETWORK[][2] = {{0, 1}, {2, 3}, {4, 5}, {6, 7}, {0, 2}, {1, 3}, {4, 6}, {5, 7},
                                  {1, 2}, {5, 6}, {0, 4}, {1, 5}, {2, 6}, {3, 7}, {2, 4}, {3, 5}};
    EACH(k, 16) order(x[NETWORK[k][0]], x[NETWORK[k][1]]);
    return (x[3] + x[4]) / 2;
}

// In the first frame. Leaves the mended u, v and w in work 0 to 2.
inline void find_outliers(Queue &queue, Plane plane, real threshold, real allowance)
{
    queue.for_each(
        0, plane.geometry.lattice.count(), KERNEL(int i) {
            const int stride = plane.lattice.stride;
            const int jumps[4] = {1, stride, stride + 1, stride - 1};
            Real counts[4], any = {}, score = {}, medians[3] = {};
            Real lean[4] = {};
            EACH(axis, 2) {
                const Pair ahead = plane.geometry.step(axis, i),
                           behind = plane.geometry.step(axis, i - jumps[axis]);
                const Real a = sqrt(inner(ahead, ahead)), b = sqrt(inner(behind, behind));
                counts[axis] = a * b;
                lean[axis] = ratio_or_zero(b - a, 2 * (a + b));
            }
            counts[2] = counts[3] =
                counts[0] * counts[1] * one_if_positive(real(0.02) - fabs(lean[0]) - fabs(lean[1]));
            EACH(k, 4)
                any += counts[k] *=
                    plane.at(FIELD_KIND, i + jumps[k]) * plane.at(FIELD_KIND, i - jumps[k]);
            for (int d = 0; d < 3; ++d) {
                const real *field = plane.fields[FIELD_U + d];
                if (!field) continue;
                Real around[8];
                EACH(k, 8) around[k] = load(field + i + (k % 2 ? jumps[k / 2] : -jumps[k / 2]));
                EACH(axis, 2) {
                    const Real shift = lean[axis] * (around[2 * axis + 1] - around[2 * axis]);
                    around[2 * axis] += shift, around[2 * axis + 1] += shift;
                }
                medians[d] = median(around, counts);
                EACH(k, 8) around[k] = fabs(around[k] - medians[d]);
                score +=
                    square((load(field + i) - medians[d]) / (median(around, counts) + allowance));
            }
            const Real is_outlier = one_if_positive(score - threshold * threshold) *
                                    one_if_positive(any * plane.at(FIELD_KIND, i));
            store(plane.fields[FIELD_OUTLIER] + i, is_outlier);
            EACH(d, 3)
                store(plane.work[d] + i,
                      is_outlier > 0 ? medians[d] : plane.at(PlaneField(FIELD_U + d), i));
        });
}

} // namespace BUILD
