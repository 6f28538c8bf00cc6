// The right-hand side of the pressure equation. Pressure is over density.
//
// The gradient method takes the gradient from the momentum equation,
//
//   g = -(du/dt + w du/dn + (u . grad) u) + div(nu grad u - <u'u'>),
//
// and minimises the sum over links of  w (p_b - p_a - (g_a + g_b) . (x_b - x_a) / 2)^2.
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

    KERNEL_FN Real at(PlaneField field, int i) const
    {
        return fields[field] ? load(fields[field] + i) : Real{};
    }
    KERNEL_FN Real is_free(int i) const
    {
        return at(FIELD_KIND, i) == real(FREE_NODE) ? splat(1) : Real{};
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
        EACH(axis, 2) {
            const Real both =
                plane.at(FIELD_KIND, i) * plane.at(FIELD_KIND, i + plane.geometry.jump(axis));
            store((axis ? plane.open.north : plane.open.east) + i,
                  one_if_positive(both) * load(plane.geometry.weights[axis] + g));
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

// Leaves minus the acceleration in work 0 and 1, and the rows of the stress in work 2 to 5.
inline void find_acceleration(Queue &queue, Plane plane, bool across_planes)
{
    queue.for_each(0, plane.lattice.count(), [=] ON_DEVICE(int i) {
        const Gradient gradient(plane.geometry, plane.open, i);
        const Pair velocity = {plane.at(FIELD_U, i), plane.at(FIELD_V, i)};
        const Real convecting = across_planes ? plane.at(FIELD_W, i) : splat(1);
        EACH(d, 2) {
            const Pair slope = gradient.of(plane.fields[FIELD_U + d]);
            const Real own = d ? velocity.y : velocity.x;
            const Real change =
                plane.at(FIELD_SHARE_BEFORE, i) *
                    (plane.at(PlaneField(FIELD_U_BEFORE + d), i) - own) +
                plane.at(FIELD_SHARE_AFTER, i) * (plane.at(PlaneField(FIELD_U_AFTER + d), i) - own);
            store(plane.work[d] + i, -inner(velocity, slope) - convecting * change);
            store(plane.work[2 + 2 * d] + i,
                  plane.viscosity * slope.x - plane.at(PlaneField(FIELD_UU + d), i));
            store(plane.work[3 + 2 * d] + i,
                  plane.viscosity * slope.y - plane.at(PlaneField(FIELD_UV + d), i));
        }
    });
}

inline void add_stress(Queue &queue, Plane plane)
{
    queue.for_each(0, plane.lattice.count(), [=] ON_DEVICE(int i) {
        const Gradient gradient(plane.geometry, plane.open, i);
        EACH(d, 2)
            store(plane.work[d] + i, load(plane.work[d] + i) +
                                         gradient.of(plane.work[2 + 2 * d]).x +
                                         gradient.of(plane.work[3 + 2 * d]).y);
    });
}

inline void gradient_source(Queue &queue, Plane plane, bool across_planes, real *source)
{
    find_acceleration(queue, plane, across_planes);
    add_stress(queue, plane);
    queue.for_each(0, plane.lattice.count(), [=] ON_DEVICE(int i) {
        const int g = plane.lattice.within_frame(i);
        const Pair own = plane.pair(0, i);
        Real sum = {};
        EACH(axis, 2) {
            const int jump = plane.geometry.jump(axis);
            const real *open = axis ? plane.open.north : plane.open.east;
            sum +=
                load(open + i - jump) *
                    inner(own + plane.pair(0, i - jump), plane.geometry.step(axis, g - jump)) -
                load(open + i) * inner(own + plane.pair(0, i + jump), plane.geometry.step(axis, g));
        }
        store(source + i, sum / 2);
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
