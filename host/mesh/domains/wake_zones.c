#include "mesh/domains/wake_zones.h"

/* The last point of the section at that y; in 2-D, of the outline. */
static Vec3 tail_at(const Surface *surface, double y)
{
    Vec3 tail = vec3(-INFINITY, 0, 0);
    for (const Facet *facet = surface->facets; facet < surface->facets + surface->count; ++facet)
        for (int k = 0; k < surface->dim; ++k) {
            const Vec3 a = facet->corner[k], b = facet->corner[(k + 1) % 3];
            if (surface->dim == 3 && (a.y > y) == (b.y > y)) continue;
            const Vec3 at = surface->dim == 2 ? a : between(a, b, (y - a.y) / (b.y - a.y));
            if (at.x > tail.x) tail = at;
        }
    return tail;
}

void set_wake_zones(const Surface *surface, double length, double wall_size, Zone *zones)
{
    static const struct {
        double length, size; /* in reference lengths, and in wall cells */
    } PARTS[] = {{0.15, 1}, {1, 4}};
    const int strips = surface->dim == 2 ? 1 : WAKE_STRIPS;
    const Box body = surface_bounds(surface);
    const double width = box_size(body).y / strips;
    for (int s = 0; s < strips; ++s) {
        const Vec3 tail = tail_at(surface, body.low.y + (s + 0.5) * width);
        for (int p = 0; p < COUNT_OF(PARTS) && isfinite(tail.x); ++p) {
            const double run = PARTS[p].length * length, rise = 0.05 * run;
            const Vec3 half = surface->dim == 2 ? vec3(0, rise, 0) : vec3(0, width / 2, rise);
            *zones++ = (Zone){{minus(tail, half), plus(tail, plus(half, vec3(run, 0, 0)))},
                              PARTS[p].size * wall_size};
        }
    }
}
