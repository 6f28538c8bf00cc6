// The plane's curvilinear grid: link weights, areas, and derivatives that keep clear of the mask.
#pragma once

#include "piv/lattice.cuh"

namespace BUILD::piv
{

struct Pair {
    Real x, y;
};

KERNEL_FN Pair operator+(Pair a, Pair b) { return {a.x + b.x, a.y + b.y}; }
KERNEL_FN Pair operator*(Real s, Pair a) { return {s * a.x, s * a.y}; }
KERNEL_FN Real inner(Pair a, Pair b) { return a.x * b.x + a.y * b.y; }
KERNEL_FN Real cross(Pair a, Pair b) { return a.x * b.y - a.y * b.x; }

// Fields of one frame. Axis 0 runs along a row, and axis 1 along a column.
struct Geometry {
    Lattice lattice;
    real *steps[4], *weights[2], *area;
    const real *rises; // of a volume, by level; zero outside it

    KERNEL_FN int jump(int axis) const
    {
        return axis == 2 ? lattice.ny * lattice.stride : axis ? lattice.stride : 1;
    }
    KERNEL_FN Pair step(int axis, int g) const
    {
        return {load(steps[2 * axis] + g), load(steps[2 * axis + 1] + g)};
    }

    // The mean step across the cell on side 0 or 1 of a link; zero if there is no cell.
    KERNEL_FN Pair across(int axis, int g, int side) const
    {
        const int first = g - (1 - side) * jump(1 - axis);
        return splat(real(0.5)) * (step(1 - axis, first) + step(1 - axis, first + jump(axis)));
    }
};

// The cell on each side of a link e, with the step b across it, adds b . b / 2 |e x b| to its
// weight.
inline void measure_links(Queue &queue, Geometry geometry)
{
    queue.for_each(0, geometry.lattice.count(), [=] ON_DEVICE(int g) {
        Real area = {};
        EACH(axis, 2) {
            Real weight = {};
            EACH(side, 2) {
                const Pair across = geometry.across(axis, g, side);
                const Real size = fabs(cross(geometry.step(axis, g), across));
                weight += ratio_or_zero(inner(across, across), 2 * size);
                if (axis == 0)
                    area += size +
                            fabs(cross(geometry.step(0, g - 1), geometry.across(0, g - 1, side)));
            }
            store(geometry.weights[axis] + g, weight);
        }
        store(geometry.area + g, area / 4);
    });
}

// The shares of the differences along the links -2, -1, 0 and 1, from their squared lengths. They
// are central where both near links are open. Else they are one-sided, of second order if they can
// be.
KERNEL_FN void share_differences(const real *open, int jump, const Real (&lengths)[4],
                                 Real (&share)[4])
{
    Real is_open[4];
    EACH(k, 4) is_open[k] = one_if_positive(load(open + (k - 2) * jump));
    EACH(side, 2) {
        const int near = 1 + side, far = 3 * side;
        const Real is_even = one_if_positive(4 * lengths[near] - lengths[far]);
        const Real is_only = is_open[near] * (1 - is_open[3 - near]);
        share[far] = real(-0.5) * is_only * is_open[far] * is_even;
        share[near] = real(0.5) * (is_open[near] + is_only) - share[far];
    }
}

KERNEL_FN Real difference(const real *at, int jump, const Real (&share)[4])
{
    Real sum = {};
    EACH(k, 4) sum += share[k] * (load(at + (k - 1) * jump) - load(at + (k - 2) * jump));
    return sum;
}

struct Differences {
    int jump;
    Real share[4];
    Pair tangent;

    KERNEL_FN Differences(const Geometry &geometry, int axis, const real *open, int i, int g)
        : jump(geometry.jump(axis))
    {
        Pair steps[4];
        Real lengths[4];
        EACH(k, 4) {
            steps[k] = geometry.step(axis, g + (k - 2) * jump);
            lengths[k] = inner(steps[k], steps[k]);
        }
        share_differences(open + i, jump, lengths, share);
        tangent =
            share[0] * steps[0] + share[1] * steps[1] + share[2] * steps[2] + share[3] * steps[3];
    }

    KERNEL_FN Real of(const real *at) const { return difference(at, jump, share); }
};

// The same differences are taken of the coordinates, so a linear field's gradient is exact.
struct Gradient {
    Differences along, up;
    Real per_area;
    int node;

    KERNEL_FN Gradient(const Geometry &geometry, const Links &open, int i)
        : along(geometry, 0, open.east, i, geometry.lattice.within_frame(i)),
          up(geometry, 1, open.north, i, geometry.lattice.within_frame(i)), node(i)
    {
        const Real area = cross(along.tangent, up.tangent);
        per_area = ratio_or_zero(area, square(area));
    }

    KERNEL_FN Pair of(const real *field) const
    {
        const Real a = per_area * along.of(field + node), b = per_area * up.of(field + node);
        return {a * up.tangent.y - b * along.tangent.y, b * along.tangent.x - a * up.tangent.x};
    }
};

// In the plane, and in a volume across the levels too.
template <int DIM> struct Slopes {
    Gradient in_plane;
    int jump;
    Real share[4] = {};

    KERNEL_FN Slopes(const Geometry &geometry, const Links &open, int i)
        : in_plane(geometry, open, i), jump(open.level_size)
    {
        if (DIM == 2) return;
        const real *rises = geometry.rises + unsigned(i) / jump - 2;
        Real lengths[4], rise = {};
        EACH(k, 4) lengths[k] = splat(rises[k] * rises[k]);
        share_differences(open.up + i, jump, lengths, share);
        EACH(k, 4) rise += share[k] * rises[k];
        EACH(k, 4) share[k] *= ratio_or_zero(rise, square(rise));
    }

    KERNEL_FN void of(const real *field, Real (&slope)[DIM]) const
    {
        const Pair flat = in_plane.of(field);
        slope[0] = flat.x, slope[1] = flat.y;
        if (DIM == 3) slope[DIM - 1] = difference(field + in_plane.node, jump, share);
    }
};

} // namespace BUILD::piv
