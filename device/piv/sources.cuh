// The right-hand side of the pressure equation. Pressure is over density.
//
// The gradient method takes the gradient from the momentum equation,
//
//   g = -(du/dt + w du/dn + (u . grad) u) + div(nu grad u - <u'u'>),
//
// and minimises the sum over links of  w (p_b - p_a - (g_a + g_b) . (x_b - x_a) / 2)^2. By Taylor's
// hypothesis, with the convection velocity c,  du/dt = -(c . grad)(u - c).
//
// The paper's method (Aso, Matsushima and Nakahashi) solves, with D = u_x + v_y,
//
//   lap p = -(u_x^2 + 2 u_y v_x + v_y^2 + u . grad D) + nu lap D,
//
// with no flux through an edge whose pressure is not prescribed. Their equation (1) misprints the
// cross term.
#pragma once

#include "piv/geometry.cuh"

namespace BUILD::piv
{

struct Plane {
    Lattice lattice;
    Geometry geometry;
    Links open;                 // between any two nodes that are not masked
    real *fields[PLANE_FIELDS]; // null where never written
    real *work[6];
    real viscosity;

    KERNEL_FN Real at(int field, int i) const
    {
        return fields[field] ? load(fields[field] + i) : Real{};
    }
    // Of the link from node i to the node `jump` on: 0 if either is masked.
    KERNEL_FN Real share_of_link(int i, int jump) const
    {
        return one_if_positive(at(FIELD_KIND, i) * at(FIELD_KIND, i + jump)) *
               (1 - fmax(at(FIELD_WEIGHT_DEFICIT, i), at(FIELD_WEIGHT_DEFICIT, i + jump)));
    }
    KERNEL_FN Real is_free(int i) const
    {
        return at(FIELD_KIND, i) == real(FREE_NODE) ? splat(1) : Real{};
    }
    KERNEL_FN const real *links(int axis) const
    {
        return axis == 2 ? open.up : axis ? open.north : open.east;
    }

    // Along the link from node i, by the gradient in the first of `work`: twice the rise in
    // pressure.
    KERNEL_FN Real double_rise(int axis, int i, int g, int level) const
    {
        const int jump = geometry.jump(axis);
        if (axis == 2)
            return (load(work[2] + i) + load(work[2] + i + jump)) * geometry.rises[level];
        return inner(pair(0, i) + pair(0, i + jump), geometry.step(axis, g));
    }
    KERNEL_FN Pair pair(int first_work, int i) const
    {
        return {load(work[first_work] + i), load(work[first_work + 1] + i)};
    }
};

inline void open_links(Queue &queue, Plane plane)
{
    queue.for_each(0, plane.lattice.count(), [=] ON_DEVICE(int i) {
        const int g = plane.lattice.within_frame(i);
        real thickness = 1;
        if (plane.open.up) {
            const real *rise = plane.geometry.rises + unsigned(i) / plane.open.level_size;

            thickness = (rise[-1] + rise[0]) / (rise[-1] + rise[0] < 0 ? -2 : 2);
            store(plane.open.up + i, ratio_or_zero(plane.share_of_link(i, plane.open.level_size) *
                                                       load(plane.geometry.area + g),
                                                   fabs(splat(*rise))));
        }
        EACH(axis, 2) {

            store((axis ? plane.open.north : plane.open.east) + i,
                  thickness * plane.share_of_link(i, plane.geometry.jump(axis)) *
                      load(plane.geometry.weights[axis] + g));
        }
    });
}

// A Dirichlet node is no unknown, so a link to it adds only to the diagonal.
inline void link_free_nodes(Queue &queue, Plane plane, Links links)
{
    queue.for_each(0, plane.lattice.count(), [=] ON_DEVICE(int i) {
        Real dirichlet = {};
        EACH(axis, 2) {
            const int jump = plane.geometry.jump(axis);
            const real *open = axis ? plane.open.north : plane.open.east;
            dirichlet += load(open + i) * (1 - plane.is_free(i + jump)) +
                         load(open + i - jump) * (1 - plane.is_free(i - jump));
            store((axis ? links.north : links.east) + i,
                  load(open + i) * plane.is_free(i) * plane.is_free(i + jump));
        }
        store(links.dirichlet + i, dirichlet * plane.is_free(i));
    });
}

// A volume takes one component at a time, so that six arrays are enough to work in.
template <int DIM> constexpr int TOGETHER = DIM == 2 ? 2 : 1;

// For those components from `first`: leaves minus the acceleration in the first DIM of `work`, and
// the rows of the stress in the rest.
template <int DIM>
void find_acceleration(Queue &queue, Plane plane, int first, bool across_planes, bool has_stress)
{
    queue.for_each(0, plane.lattice.count(), [=] ON_DEVICE(int i) {
        const Slopes<DIM> slopes(plane.geometry, plane.open, i);
        const Real convecting = across_planes ? plane.at(FIELD_W, i) : splat(1);
        Real carrier[DIM], relative[DIM], slope[DIM];
        EACH(e, DIM) {
            carrier[e] = plane.at(FIELD_CONVECTION + e, i);
            relative[e] = plane.at(FIELD_U + e, i) - carrier[e];
        }
        EACH(k, TOGETHER<DIM>) {
            const int d = first + k;
            const Real own = plane.at(FIELD_U + d, i);
            Real acceleration =
                convecting *
                (plane.at(FIELD_SHARE_BEFORE, i) * (plane.at(FIELD_BEFORE + d, i) - own) +
                 plane.at(FIELD_SHARE_AFTER, i) * (plane.at(FIELD_AFTER + d, i) - own));
            if (plane.fields[FIELD_CONVECTION + d]) {
                slopes.of(plane.fields[FIELD_CONVECTION + d], slope);
                acceleration += dot<DIM>(carrier, slope);
            }
            slopes.of(plane.fields[FIELD_U + d], slope);
            acceleration += dot<DIM>(relative, slope);
            const Real is_measured = plane.at(FIELD_HAS_ACCELERATION, i);
            store(plane.work[d] + i,
                  is_measured > 0 ? -plane.at(FIELD_ACCELERATION + d, i) : -acceleration);
            if (!has_stress) continue;
            EACH(e, DIM) // a measured acceleration has the Reynolds stresses in it
                store(plane.work[DIM * (k + 1) + e] + i,
                      plane.viscosity * slope[e] -
                          (1 - is_measured) * plane.at(FIELD_STRESS + STRESS_OF(d, e), i));
        }
    });
}

template <int DIM> void add_stress(Queue &queue, Plane plane, int first)
{
    queue.for_each(0, plane.lattice.count(), [=] ON_DEVICE(int i) {
        const Slopes<DIM> slopes(plane.geometry, plane.open, i);
        EACH(k, TOGETHER<DIM>) {
            Real sum = load(plane.work[first + k] + i), slope[DIM];
            EACH(e, DIM) slopes.of(plane.work[DIM * (k + 1) + e], slope), sum += slope[e];
            store(plane.work[first + k] + i, sum);
        }
    });
}

template <int DIM> void gradient_source(Queue &queue, Plane plane, bool across_planes, real *source)
{
    const bool has_stress = plane.viscosity > 0 || plane.fields[FIELD_STRESS];
    for (int first = 0; first < DIM; first += TOGETHER<DIM>) {
        find_acceleration<DIM>(queue, plane, first, across_planes, has_stress);
        if (has_stress) add_stress<DIM>(queue, plane, first);
    }
    queue.for_each(0, plane.lattice.count(), [=] ON_DEVICE(int i) {
        const int g = plane.lattice.within_frame(i),
                  level = int(unsigned(i) / plane.open.level_size);
        Real sum = {};
        EACH(axis, DIM) {
            const int jump = plane.geometry.jump(axis);
            sum += load(plane.links(axis) + i - jump) *
                       plane.double_rise(axis, i - jump, g - jump, level - 1) -
                   load(plane.links(axis) + i) * plane.double_rise(axis, i, g, level);
        }
        store(source + i, sum / 2);
    });
}

// After a solve: the square of grad p - g, from the links round each node.
template <int DIM> void find_unexplained(Queue &queue, Plane plane, real *squares)
{
    queue.for_each(0, plane.lattice.count(), [=] ON_DEVICE(int i) {
        const int g = plane.lattice.within_frame(i),
                  level = int(unsigned(i) / plane.open.level_size);
        const real *p = plane.fields[FIELD_PRESSURE];
        Real total = {};
        EACH(axis, DIM) {
            const int jump = plane.geometry.jump(axis);
            Real sum = {}, count = {};
            EACH(back, 2) {
                const int from = i - back * jump;
                const Pair step = axis == 2 ? Pair{splat(plane.geometry.rises[level - back]), {}}
                                            : plane.geometry.step(axis, g - back * jump);
                const Real is_open = one_if_positive(load(plane.links(axis) + from));
                const Real rest = load(p + from + jump) - load(p + from) -
                                  plane.double_rise(axis, from, g - back * jump, level - back) / 2;
                sum += is_open * ratio_or_zero(square(rest), inner(step, step)), count += is_open;
            }
            total += ratio_or_zero(sum, count);
        }
        store(squares + i, total);
    });
}

// Leaves minus the right-hand side, times the node's area, in work 0.
inline void paper_source(Queue &queue, Plane plane)
{
    const int count = plane.lattice.count();
    queue.for_each(0, count, [=] ON_DEVICE(int i) {
        const Gradient gradient(plane.geometry, plane.open, i);
        const Pair u = gradient.of(plane.fields[FIELD_U]), v = gradient.of(plane.fields[FIELD_V]);
        store(plane.work[0] + i, square(u.x) + 2 * u.y * v.x + square(v.y));
        store(plane.work[1] + i, u.x + v.y);
    });
    queue.for_each(0, count, [=] ON_DEVICE(int i) {
        const Pair slope = Gradient(plane.geometry, plane.open, i).of(plane.work[1]);
        store(plane.work[2] + i, slope.x);
        store(plane.work[3] + i, slope.y);
    });
    queue.for_each(0, count, [=] ON_DEVICE(int i) {
        const Gradient gradient(plane.geometry, plane.open, i);
        const Real convection =
            inner({plane.at(FIELD_U, i), plane.at(FIELD_V, i)}, plane.pair(2, i));
        const Real diffusion =
            plane.viscosity * (gradient.of(plane.work[2]).x + gradient.of(plane.work[3]).y);
        const Real area = load(plane.geometry.area + plane.lattice.within_frame(i));
        store(plane.work[0] + i, area * (load(plane.work[0] + i) + convection - diffusion));
    });
}

// What a skewed cell adds to the flux along a link, from the change in pressure across the link.
KERNEL_FN Real skew_flux(const Plane &plane, const real *pressure, int axis, int i, int g)
{
    const int jump = plane.geometry.jump(axis), transverse = plane.geometry.jump(1 - axis);
    const real *open = axis ? plane.open.east : plane.open.north;
    const Pair step = plane.geometry.step(axis, g);
    Real flux = {};
    EACH(side, 2) {
        const int a = i - (1 - side) * transverse, b = a + jump;
        const Pair across = plane.geometry.across(axis, g, side);
        const Real rise = (load(pressure + a + transverse) - load(pressure + a)) +
                          (load(pressure + b + transverse) - load(pressure + b));
        flux -= one_if_positive(load(open + a) * load(open + b)) * rise *
                ratio_or_zero(inner(step, across), 4 * fabs(cross(step, across)));
    }
    return flux;
}

// The residual of the paper's equation, with its nine-point Laplacian.
inline void paper_residual(Queue &queue, Plane plane, const real *pressure, real *residual)
{
    queue.for_each(0, plane.lattice.count(), [=] ON_DEVICE(int i) {
        const int g = plane.lattice.within_frame(i);
        Real sum = load(plane.work[0] + i) - plane.open.apply(pressure, i);
        EACH(axis, 2) {
            const int jump = plane.geometry.jump(axis);
            sum += skew_flux(plane, pressure, axis, i, g) -
                   skew_flux(plane, pressure, axis, i - jump, g - jump);
        }
        store(residual + i, sum * plane.is_free(i));
    });
}

} // namespace BUILD::piv
