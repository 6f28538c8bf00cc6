// The normalised median test (Westerweel and Scarano, Experiments in Fluids 39, 2005). With m the
// median of a vector's neighbours, and s the median of their distances from m, it is an outlier if
//
//   sum over the components of ((u - m) / (s + noise_level))^2 > threshold^2.
//
// Neighbours count only in opposite pairs. Else the median at an edge lies to one side, and a
// boundary layer's first row would be taken for outliers. Where the spacing changes, a pair is
// shifted until its mean is the value interpolated at the node, and the diagonal pairs are left
// out. A corner node has no pair: it is compared with its neighbours, at 8 times the threshold.
#pragma once

#include "piv/sources.cuh"

namespace BUILD::piv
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

// The four opposite pairs round a node: along its row, along its column, and on the diagonals.
struct Neighbours {
    int jumps[4];
    Real counts[4], has_pair = {}, has_any = {};
    Real offset[2], has_behind[2], has_ahead[2];

    KERNEL_FN Neighbours(const Plane &plane, int i)
        : jumps{1, plane.lattice.stride, plane.lattice.stride + 1, plane.lattice.stride - 1}
    {
        EACH(axis, 2) {
            const Pair ahead = plane.geometry.step(axis, i),
                       behind = plane.geometry.step(axis, i - jumps[axis]);
            const Real a = sqrt(inner(ahead, ahead)), b = sqrt(inner(behind, behind));
            counts[axis] = a * b;
            offset[axis] = ratio_or_zero(b - a, 2 * (a + b));
            has_ahead[axis] = a * plane.at(FIELD_KIND, i + jumps[axis]);
            has_behind[axis] = b * plane.at(FIELD_KIND, i - jumps[axis]);
        }
        counts[2] = counts[3] =
            counts[0] * counts[1] * one_if_positive(real(0.02) - fabs(offset[0]) - fabs(offset[1]));
        EACH(k, 4) {
            counts[k] *= plane.at(FIELD_KIND, i + jumps[k]) * plane.at(FIELD_KIND, i - jumps[k]);
            has_pair += counts[k];
        }
        EACH(axis, 2) {
            counts[axis] = has_pair > 0 ? counts[axis] : has_ahead[axis] + has_behind[axis];
            has_any += has_pair + counts[axis];
        }
    }

    KERNEL_FN void gather(const real *at, Real (&around)[8]) const
    {
        EACH(k, 8) around[k] = load(at + (k % 2 ? jumps[k / 2] : -jumps[k / 2]));
        EACH(axis, 2) {
            const Real behind = has_behind[axis] > 0 ? around[2 * axis] : around[2 * axis + 1];
            const Real ahead = has_ahead[axis] > 0 ? around[2 * axis + 1] : behind;
            around[2 * axis] = behind + offset[axis] * (ahead - behind);
            around[2 * axis + 1] = ahead + offset[axis] * (ahead - behind);
        }
    }
};

// In the first frame. Leaves the corrected u, v and w in work 0 to 2.
inline void find_outliers(Queue &queue, Plane plane, real threshold, real noise_level)
{
    queue.for_each(0, plane.geometry.lattice.count(), [=] ON_DEVICE(int i) {
        const Neighbours neighbours(plane, i);
        Real score = {}, medians[3] = {};
        EACH(d, 3) {
            const real *field = plane.fields[FIELD_U + d];
            if (!field) continue;
            Real around[8];
            neighbours.gather(field + i, around);
            medians[d] = median(around, neighbours.counts);
            EACH(k, 8) around[k] = fabs(around[k] - medians[d]);
            score += square((load(field + i) - medians[d]) /
                            (median(around, neighbours.counts) + noise_level));
        }
        const Real limit = neighbours.has_pair > 0 ? splat(threshold) : splat(8 * threshold);
        const Real is_outlier = one_if_positive(score - square(limit)) *
                                one_if_positive(neighbours.has_any * plane.at(FIELD_KIND, i));
        store(plane.fields[FIELD_OUTLIER] + i, is_outlier);
        EACH(d, 3)
            store(plane.work[d] + i,
                  is_outlier > 0 ? medians[d] : plane.at(PlaneField(FIELD_U + d), i));
    });
}

} // namespace BUILD::piv
