/* The chord of a 2-D section. As in XFOIL, it runs from the middle of the trailing edge to the
 * point that is farthest from there. */
#include "jobs/wing/wing.h"

#include <stdlib.h>

typedef struct {
    Vec3 point, toward; /* an end of a segment, and its other end */
} End;

typedef struct {
    int count;
    End *at;
} Ends;

static int by_place(const void *a, const void *b)
{
    const int order = ascending(a, b);
    return order ? order : ascending(&((const End *)a)->point.y, &((const End *)b)->point.y);
}

static Vec3 farthest_from(const Ends *ends, Vec3 from)
{
    Vec3 best = from;
    for (const End *end = ends->at; end < ends->at + ends->count; ++end)
        if (distance(end->point, from) > distance(best, from)) best = end->point;
    return best;
}

static bool is_across(Vec3 edge, Vec3 chord)
{
    return fabs(angle_between(edge, chord) - M_PI / 2) < radians(30);
}

/* If the section has a blunt base at `tip`, moves that to the middle of the base's two corners. */
static void centre_on_base(const Ends *ends, Vec3 *tip, Vec3 other)
{
    const Vec3 chord = minus(*tip, other);
    Vec3 sides[2] = {*tip, *tip};
    double offsets[2] = {-INFINITY, -INFINITY};
    for (const End *end = ends->at; end < ends->at + ends->count; ++end) {
        const Vec3 at = end->point;
        const Vec3 edge = minus(end->toward, at);
        const bool is_corner = end + 1 < ends->at + ends->count && same_point(at, end[1].point) &&
                               angle_between(edge, minus(end[1].toward, at)) < radians(120);
        const bool is_flatback = norm(edge) > 0.05 * norm(chord) && is_across(edge, chord);
        if (dot(minus(at, other), chord) < 0.9 * squared(chord) || !(is_corner || is_flatback))
            continue;
        for (int side = 0; side < 2; ++side) {
            const double offset = (side ? 1 : -1) * cross(chord, minus(at, other)).z;
            if (offset > offsets[side]) offsets[side] = offset, sides[side] = at;
        }
    }
    if (is_across(minus(sides[1], sides[0]), chord)) *tip = between(sides[0], sides[1], 0.5);
}

/* False for a bluff body, which has no chord, and for a section whose chord is on the x axis. */
static bool find_chord(const Ends *ends, Vec3 *nose, Vec3 *tail)
{
    *tail = farthest_from(ends, ends->at->point), *nose = farthest_from(ends, *tail);
    *tail = farthest_from(ends, *nose);
    if (tail->x < nose->x) {
        const Vec3 aft = *nose;
        *nose = *tail, *tail = aft;
    }
    centre_on_base(ends, tail, *nose);
    *nose = farthest_from(ends, *tail);
    centre_on_base(ends, nose, *tail);

    const double chord = distance(*nose, *tail);
    double low = 0, high = 0;
    bool starts_on_axis = fabs(nose->y) < 0.005 * chord;
    for (const End *end = ends->at; end < ends->at + ends->count; ++end) {
        const double height = cross(minus(*tail, *nose), minus(end->point, *nose)).z / chord;
        low = lesser(low, height), high = greater(high, height);
        starts_on_axis |= norm(end->point) < 1e-6 * chord && tail->x > 0.9 * chord;
    }
    return high - low < 0.6 * chord && !(starts_on_axis && fabs(tail->y) < 0.005 * chord);
}

Status measure_section(Wing *wing, const Outline *given, Run *run)
{
    WingSettings *settings = wing->settings;
    const Surface *surface = &wing->surface;
    if (has_sideslip(settings) || settings->sections.count)
        return BAD_INPUT(run, "%s needs a 3-D shape, and this is a 2-D section",
                         has_sideslip(settings) ? "--beta" : "--sections");
    SCRATCH(scratch);
    /* A file's own points, unlike the spline's, have the designer's leading edge among them. */
    Ends ends = {.count = 2 * (given->count ? given->count : surface->count)};
    ALLOCATE(&scratch, ends.at, ends.count);
    for (int i = 0; i < ends.count / 2; ++i)
        for (int k = 0; k < 2; ++k) {
            const Vec3 point = given->count
                                   ? placed(&wing->drawing, given->points[(i + k) % given->count])
                                   : surface->facets[i].corner[k];
            ends.at[2 * i + k].point = ends.at[2 * i + 1 - k].toward = point;
        }
    qsort(ends.at, ends.count, sizeof *ends.at, by_place);

    const Box box = surface_bounds(surface);
    double chord = box_size(box).x;
    const bool on_axis = box.low.y < 0.01 * chord && box.high.y > -0.01 * chord;
    wing->ref_point = vec3(box.low.x + chord / 4, on_axis ? 0 : box_centre(box).y, 0);
    Vec3 nose, tail;
    if (surface->part_count == 1 && find_chord(&ends, &nose, &tail)) {
        const double incidence = atan2(nose.y - tail.y, tail.x - nose.x) / radians(1);
        chord = distance(nose, tail), wing->ref_point = between(nose, tail, 0.25);
        if (fabs(incidence) > 0.3)
            run_say(run, FUDO_NOTE,
                    "The chord is drawn %.3g degrees nose %s; --alpha is measured from the x axis",
                    fabs(incidence), incidence > 0 ? "up" : "down");
    }
    resolve(&settings->ref_length, chord);
    resolve(&settings->ref_area, settings->ref_length);
    return FUDO_OK;
}
