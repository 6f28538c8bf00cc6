#include "geometry/hinge.h"

enum { BEND_STEPS = 4, RAMP_STEPS = 2, MOST_CUTS = BEND_STEPS + 1 + 2 * (RAMP_STEPS + 1) };

/* A plane, where a point's height is 0. */
typedef struct {
    Vec3 normal;
    double offset;
} Cut;

typedef struct {
    const Hinge *hinge;
    double angle; /* in a section's plane */
    int cut_count;
    Cut cuts[MOST_CUTS];
    Surface *surface;
} Bending;

static Vec3 hinge_at(const Hinge *hinge, Vec3 point)
{
    const int axis = hinge->span_axis;
    const double length = hinge->ends[1].at[axis] - hinge->ends[0].at[axis];
    return between(hinge->ends[0], hinge->ends[1],
                   length > 0 ? (point.at[axis] - hinge->ends[0].at[axis]) / length : 0);
}

/* From 0 to 1 over a width that is centred on 0; 1 if there is none. */
static double ramp(double at, double width)
{
    return width > 0 ? clamped(0.5 + at / width, 0, 1) : 1;
}

static Vec3 deflected(const Bending *bending, Vec3 point)
{
    const Hinge *hinge = bending->hinge;
    const int span = hinge->span_axis, up = hinge->up_axis;
    const Vec3 arm = minus(point, hinge_at(hinge, point));
    const double share = ramp(arm.x, hinge->bend) *
                         ramp(point.at[span] - hinge->ends[0].at[span], hinge->ramps[0]) *
                         ramp(hinge->ends[1].at[span] - point.at[span], hinge->ramps[1]);
    if (share == 0 || hinge->side * (point.y - hinge->side_at) < 0) return point;
    const double cosine = cos(share * bending->angle), sine = sin(share * bending->angle);
    point.x += arm.x * (cosine - 1) + arm.at[up] * sine;
    point.at[up] += arm.at[up] * (cosine - 1) - arm.x * sine;
    return point;
}

/* From the lower end, so that the two facets of an edge get the same point. */
static Vec3 crossing(Vec3 a, Vec3 b, double height_a, double height_b)
{
    return height_a < 0 ? between(a, b, height_a / (height_a - height_b))
                        : between(b, a, height_b / (height_b - height_a));
}

enum { MOST_CORNERS = 3 + MOST_CUTS };

static Status add_polygon_bent(const Bending *bending, const Vec3 *corners, int count, Run *run)
{
    const Vec3 first = deflected(bending, corners[0]);
    if (bending->surface->dim == 2)
        return surface_add(bending->surface, segment(first, deflected(bending, corners[1])), run);
    for (int k = 2; k < count; ++k)
        TRY(surface_add(
            bending->surface,
            (Facet){{first, deflected(bending, corners[k - 1]), deflected(bending, corners[k])}},
            run));
    return FUDO_OK;
}

/* Splits a convex polygon, or a segment, by this cut and each after it. */
static Status add_cut(const Bending *bending, int cut, const Vec3 *corners, int count, Run *run)
{
    if (cut == bending->cut_count) return add_polygon_bent(bending, corners, count, run);
    const Cut plane = bending->cuts[cut];
    const double near = 1e-3 * greater(bending->hinge->bend, bending->hinge->ramps[0]);
    double heights[MOST_CORNERS] = {0};
    bool has[2] = {false, false};
    for (int k = 0; k < count; ++k) {
        heights[k] = dot(corners[k], plane.normal) - plane.offset;
        if (fabs(heights[k]) <= near) heights[k] = 0;
        if (heights[k] != 0) has[heights[k] > 0] = true;
    }
    if (!has[0] || !has[1]) return add_cut(bending, cut + 1, corners, count, run);
    for (int side = -1; side <= 1; side += 2) {
        Vec3 part[MOST_CORNERS + 1];
        int size = 0;
        for (int k = 0; k < count && size < MOST_CORNERS; ++k) {
            const int next = (k + 1) % count;
            if (side * heights[k] >= 0) part[size++] = corners[k];
            if (heights[k] * heights[next] < 0 && (count > 2 || k == 0))
                part[size++] = crossing(corners[k], corners[next], heights[k], heights[next]);
        }
        TRY(add_cut(bending, cut + 1, part, size, run));
    }
    return FUDO_OK;
}

Status add_deflected(const Facet *facets, int count, const Hinge *hinge, double angle,
                     Surface *surface, Run *run)
{
    const int span = hinge->span_axis;
    const Vec3 line = surface->dim == 2 ? axis_vector(span) : minus(hinge->ends[1], hinge->ends[0]);
    const double across = hypot(line.at[span], line.at[hinge->up_axis]);
    /* tan = tan(angle) cos(sweep) / cos(dihedral) */
    Bending bending = {hinge, atan(tan(angle) * across / norm(line) * across / line.at[span]),
                       .surface = surface};
    for (int end = 0; end < 2; ++end)
        for (int k = 0; k <= RAMP_STEPS && hinge->ramps[end] > 0; ++k)
            bending.cuts[bending.cut_count++] =
                (Cut){axis_vector(span), hinge->ends[end].at[span] +
                                             hinge->ramps[end] * ((double)k / RAMP_STEPS - 0.5)};
    const Vec3 aft = moved(axis_vector(0), axis_vector(span), -line.x / line.at[span]);
    for (int k = 0; k <= BEND_STEPS && hinge->bend > 0; ++k)
        bending.cuts[bending.cut_count++] =
            (Cut){aft, dot(aft, hinge->ends[0]) + hinge->bend * ((double)k / BEND_STEPS - 0.5)};
    for (int f = 0; f < count; ++f) TRY(add_cut(&bending, 0, facets[f].corner, surface->dim, run));
    return FUDO_OK;
}
