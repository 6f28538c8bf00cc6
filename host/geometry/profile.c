#include "geometry/profile.h"

#include <stdlib.h>

Status profile_from(const Outline *side, const double *widths, int count, Profile *profile,
                    Arena *arena, Run *run)
{
    *profile = (Profile){0};
    const bool forwards = polygon_area(side->points, side->count) > 0;
    for (int i = 0; i < side->count; ++i)
        TRY(outline_add(&profile->side, side->points[forwards ? i : side->count - 1 - i], 0, arena,
                        run));
    const Box box = outline_bounds(side);
    for (int i = 0, steps = count > 1 ? count - 1 : 1; count && i <= steps; ++i) {
        const double x = i == steps ? box.high.x : box.low.x + box_size(box).x * i / steps;
        TRY(outline_add(&profile->plan, vec3(x, widths[i % count] / 2, 0), 0, arena, run));
    }
    return FUDO_OK;
}

/* Linear interpolation of y at x, exact at both ends. */
static double height_at(Vec3 a, Vec3 b, double x)
{
    return x == b.x ? b.y : a.y + (b.y - a.y) * (x - a.x) / (b.x - a.x);
}

double half_width_at(const Profile *profile, double x)
{
    const Vec3 *at = profile->plan.points, *last = at + profile->plan.count - 1;
    while (at + 1 < last && at[1].x < x) ++at;
    return height_at(at[0], at[1], x);
}

/* The strip across the body between two points of its side view. */
static Status add_strip(const Profile *profile, Vec3 a, Vec3 b, Surface *surface, Run *run)
{
    const double at_a = half_width_at(profile, a.x), at_b = half_width_at(profile, b.x);
    return surface_add_quad(surface, vec3(a.x, -at_a, a.y), vec3(a.x, at_a, a.y),
                            vec3(b.x, at_b, b.y), vec3(b.x, -at_b, b.y), run);
}

typedef struct {
    double middle, front, back; /* heights; `middle` is the sort key, front + back */
} Crossing;

/* Between two stations, with no corner in between, the sides are trapezia. */
static Status add_slab(const Profile *profile, double front, double back, Crossing *crossings,
                       Surface *surface, Run *run)
{
    const Outline *side = &profile->side;
    int count = 0;
    for (int i = 0; i < side->count; ++i) {
        const Vec3 a = side->points[i], b = side->points[(i + 1) % side->count];
        if (lesser(a.x, b.x) > front || greater(a.x, b.x) < back) continue;
        const double from = height_at(a, b, front), to = height_at(a, b, back);
        crossings[count++] = (Crossing){from + to, from, to};
        TRY(add_strip(profile, vec3(front, from, 0), vec3(back, to, 0), surface, run));
    }
    qsort(crossings, count, sizeof *crossings, ascending);
    for (const Crossing *low = crossings; low + 1 < crossings + count; low += 2)
        for (int sign = -1; sign <= 1; sign += 2) {
            const double from = sign * half_width_at(profile, front),
                         to = sign * half_width_at(profile, back);
            TRY(surface_add_quad(surface, vec3(front, from, low->front), vec3(back, to, low->back),
                                 vec3(back, to, low[1].back), vec3(front, from, low[1].front),
                                 run));
        }
    return FUDO_OK;
}

Status profile_to_surface(const Profile *profile, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    const Outline *side = &profile->side, *plan = &profile->plan;
    surface->dim = profile_dim(profile);
    for (int i = 0; i < side->count; ++i) {
        const Vec3 a = side->points[i], b = side->points[(i + 1) % side->count];
        if (surface->dim == 2) TRY(surface_add(surface, segment(a, b), run));
        if (surface->dim == 3 && a.x == b.x) TRY(add_strip(profile, a, b, surface, run));
    }
    if (surface->dim == 2) return FUDO_OK;

    const int count = side->count + plan->count;
    double *stations;
    Crossing *crossings;
    ALLOCATE(&scratch, stations, count);
    ALLOCATE(&scratch, crossings, side->count);
    for (int i = 0; i < count; ++i)
        stations[i] = i < side->count ? side->points[i].x : plan->points[i - side->count].x;
    qsort(stations, count, sizeof *stations, ascending);
    for (int i = 1; i < count; ++i)
        if (stations[i] > stations[i - 1])
            TRY(add_slab(profile, stations[i - 1], stations[i], crossings, surface, run));
    return FUDO_OK;
}
