#include "geometry/facet.h"

#include "core/key_map.h"

#include <string.h>

double facet_measure(const Facet *facet)
{
    return is_segment(facet) ? distance(facet->corner[0], facet->corner[1])
                             : 0.5 * norm(facet_normal(facet));
}

/* End points are returned exactly, so that all points projected onto one coincide. */
static Vec3 segment_nearest(Vec3 a, Vec3 b, Vec3 point)
{
    const Vec3 edge = minus(b, a);
    const double along = dot(minus(point, a), edge), whole = squared(edge);
    return along <= 0 ? a : along >= whole ? b : moved(a, edge, along / whole);
}

Vec3 facet_nearest(const Facet *facet, Vec3 point)
{
    const Vec3 *corner = facet->corner;
    if (is_segment(facet)) return segment_nearest(corner[0], corner[1], point);

    /* The nearest point is on an edge that the point lies outside of, or else in the plane. */
    const Vec3 normal = facet_normal(facet);
    Vec3 best = point;
    double best_gap = INFINITY;
    for (int k = 0; k < 3; ++k) {
        const Vec3 a = corner[k], b = corner[k == 2 ? 0 : k + 1];
        if (dot(cross(minus(b, a), minus(point, a)), normal) > 0) continue;
        const Vec3 candidate = segment_nearest(a, b, point);
        const double gap = squared(minus(candidate, point));
        if (gap < best_gap) best = candidate, best_gap = gap;
    }
    if (best_gap < INFINITY) return best;
    return moved(point, normal, -dot(minus(point, corner[0]), normal) / squared(normal));
}

/* Whether `axis` separates the three corners from the cube at the origin. */
static bool separates(Vec3 axis, const Vec3 *corner, double half)
{
    const double a = dot(axis, corner[0]), b = dot(axis, corner[1]), c = dot(axis, corner[2]);
    const double radius = half * (fabs(axis.x) + fabs(axis.y) + fabs(axis.z));
    return lesser(a, lesser(b, c)) > radius || greater(a, greater(b, c)) < -radius;
}

/* Separating axis test: the facet normal, the cube's axes, and the cross products of their edges.
 */
bool facet_meets_cube(const Facet *facet, Vec3 centre, double half)
{
    Vec3 corner[3];
    for (int k = 0; k < 3; ++k) corner[k] = minus(facet->corner[k], centre);
    if (separates(facet_normal(facet), corner, half)) return false;
    for (int d = 0; d < 3; ++d) {
        const Vec3 axis = axis_vector(d);
        if (separates(axis, corner, half)) return false;
        for (int k = 0; k < 3; ++k)
            if (separates(cross(axis, minus(corner[(k + 1) % 3], corner[k])), corner, half))
                return false;
    }
    return true;
}

uint64_t point_key(Vec3 point)
{
    uint64_t key = 0;
    for (int d = 0; d < 3; ++d) {
        const double coordinate = point.at[d] + 0.0; /* -0 becomes 0 */
        uint64_t bits;
        memcpy(&bits, &coordinate, sizeof bits);
        key = scramble(key + bits + 1);
    }
    return key;
}
