/* Triangulation by ear clipping, since a fan would spill out of a concave polygon. */
#include "io/shapes/formats.h"

/* Whether corner k is convex, with no other corner in the triangle that it spans. */
static bool is_ear(const Vec3 *corner, int count, int k, Vec3 normal)
{
    const Vec3 ear[3] = {corner[(k + count - 1) % count], corner[k], corner[(k + 1) % count]};
    if (dot(cross(minus(ear[1], ear[0]), minus(ear[2], ear[1])), normal) <= 0) return false;
    for (int j = 2; j < count - 1; ++j) {
        const Vec3 other = corner[(k + j) % count];
        bool inside = !same_point(other, ear[0]) && !same_point(other, ear[2]);
        for (int e = 0; e < 3 && inside; ++e)
            inside = dot(cross(minus(ear[(e + 1) % 3], ear[e]), minus(other, ear[e])), normal) >= 0;
        if (inside) return false;
    }
    return true;
}

Status add_polygon(Vec3 *corner, int count, Surface *surface, Run *run)
{
    Vec3 normal = {0};
    for (int k = 2; k < count; ++k)
        normal = plus(normal, facet_normal(&(Facet){{corner[0], corner[k - 1], corner[k]}}));
    for (; count > 3; --count) {
        int k = 0;
        while (k < count - 1 && !is_ear(corner, count, k, normal)) ++k;
        TRY(surface_add(
            surface, (Facet){{corner[(k + count - 1) % count], corner[k], corner[(k + 1) % count]}},
            run));
        memmove(corner + k, corner + k + 1, (size_t)(count - k - 1) * sizeof *corner);
    }
    return surface_add(surface, (Facet){{corner[0], corner[1], corner[2]}}, run);
}
