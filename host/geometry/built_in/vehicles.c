#include "geometry/built_in/vehicles.h"

#include <strings.h>

typedef struct {
    double x, y, radius;
} Corner;

enum { STEPS_IN_RIGHT_ANGLE = 24 };

Vehicle vehicle_named(const char *name)
{
    static const char *const NAMES[] = {"ahmed", "fastback", "sedan"};
    Vehicle vehicle = AHMED;
    while (vehicle < NO_VEHICLE && strcasecmp(name, NAMES[vehicle]) != 0) ++vehicle;
    return vehicle;
}

static Vec3 corner_point(Corner corner) { return vec3(corner.x, corner.y, 0); }

/* Rounds to a nanometre, so that points meant to share an x do so exactly. */
static Status add_point(Outline *outline, Vec3 at, Arena *arena, Run *run)
{
    at = vec3(round(at.x * 1e9) / 1e9, round(at.y * 1e9) / 1e9, 0);
    if (outline->count && same_point(at, outline->points[outline->count - 1])) return FUDO_OK;
    return outline_add(outline, at, 0, arena, run);
}

static Status add_fillet(Corner before, Corner corner, Corner after, Outline *outline, Arena *arena,
                         Run *run)
{
    const Vec3 at = corner_point(corner);
    if (corner.radius == 0) return add_point(outline, at, arena, run);
    const Vec3 in = unit(minus(at, corner_point(before))),
               out = unit(minus(corner_point(after), at));
    const double turn = angle_between(in, out);
    const Vec3 inwards = unit(moved(out, in, -dot(in, out)));
    const Vec3 start = moved(at, in, -corner.radius * tan(turn / 2));
    const int steps = (int)lround(turn / radians(90) * STEPS_IN_RIGHT_ANGLE);
    for (int k = 0; k <= steps; ++k) {
        const double angle = turn * k / steps;
        const Vec3 step = moved(scaled(in, sin(angle)), inwards, 1 - cos(angle));
        TRY(add_point(outline, moved(start, step, corner.radius), arena, run));
    }
    return FUDO_OK;
}

static Status add_corners(const Corner *corners, int count, Outline *outline, Arena *arena,
                          Run *run)
{
    for (int i = 0; i < count; ++i)
        TRY(add_fillet(corners[(i + count - 1) % count], corners[i], corners[(i + 1) % count],
                       outline, arena, run));
    return FUDO_OK;
}

/* A plan view of constant width with filleted front corners. */
static Status add_plan(double nose, double width, double radius, Profile *profile, Arena *arena,
                       Run *run)
{
    const Corner tail = {0, width / 2, 0};
    TRY(add_fillet((Corner){nose, 0, 0}, (Corner){nose, width / 2, radius}, tail, &profile->plan,
                   arena, run));
    return add_point(&profile->plan, corner_point(tail), arena, run);
}

/* The base is at x = 0. AHMED is the body of Ahmed, Ramm and Faltin (1984), without stilts. */
Status vehicle_profile(Vehicle vehicle, double slant, Profile *profile, Arena *arena, Run *run)
{
    const double cos_slant = cos(radians(slant)), sin_slant = sin(radians(slant));
    const Corner ahmed[] = {{0, 0.05, 0},
                            {0, 0.338 - 0.222 * sin_slant, 0},
                            {-0.222 * cos_slant, 0.338, 0},
                            {-1.044, 0.338, 0.1},
                            {-1.044, 0.05, 0.1}};
    const Corner fastback[] = {{0, 0.04, 0},
                               {0, 0.32 - 0.26 * sin_slant, 0},
                               {-0.26 * cos_slant, 0.32, 0},
                               {-0.58, 0.32, 0.15},
                               {-0.74, 0.21, 0},
                               {-1, 0.18, 0.05},
                               {-1, 0.04, 0.05}};
    const Corner sedan[] = {{0, 0.06, 0},       {0, 0.24, 0},        {-0.12, 0.245, 0},
                            {-0.33, 0.32, 0.3}, {-0.57, 0.32, 0.15}, {-0.73, 0.21, 0},
                            {-1, 0.18, 0.05},   {-1, 0.06, 0.04}};
    *profile = (Profile){0};
    if (vehicle == SEDAN) return add_corners(sedan, COUNT_OF(sedan), &profile->side, arena, run);
    if (vehicle == AHMED) {
        TRY(add_corners(ahmed, COUNT_OF(ahmed), &profile->side, arena, run));
        return add_plan(-1.044, 0.389, 0.1, profile, arena, run);
    }
    TRY(add_corners(fastback, COUNT_OF(fastback), &profile->side, arena, run));
    return add_plan(-1, 0.38, 0.06, profile, arena, run);
}

/* Each reaches from the ground a little way into the body. */
Status add_ahmed_stilts(Surface *surface, Run *run)
{
    enum { SIDES = 32 };
    const Vec3 height = vec3(0, 0, 0.06);
    TRY(surface_start_part(surface, "stilts", run));
    for (int k = 0; k < 4 * SIDES; ++k) {
        const Vec3 foot = vec3(k & 1 ? -0.842 : -0.372, k & 2 ? 0.1635 : -0.1635, 0);
        Vec3 rim[2];
        for (int end = 0, side = k / 4; end < 2; ++end) {
            const double angle = 2 * M_PI * ((side + end) % SIDES) / SIDES;
            rim[end] = moved(foot, vec3(cos(angle), sin(angle), 0), 0.015);
        }
        const Vec3 top[] = {plus(rim[0], height), plus(rim[1], height)};
        TRY(surface_add_quad(surface, rim[0], rim[1], top[1], top[0], run));
        TRY(surface_add(surface, (Facet){{foot, rim[1], rim[0]}}, run));
        TRY(surface_add(surface, (Facet){{plus(foot, height), top[0], top[1]}}, run));
    }
    return FUDO_OK;
}
