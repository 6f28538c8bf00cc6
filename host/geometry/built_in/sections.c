#include "geometry/built_in/sections.h"

#include <stdlib.h>
#include <string.h>

bool is_section_name(const char *name)
{
    static const char *const NAMES[] = {"great-belt", "cylinder", "square", "plate"};
    for (int k = 0; k < COUNT_OF(NAMES); ++k)
        if (!strcmp(name, NAMES[k])) return true;
    return !strncmp(name, "rectangle:", strlen("rectangle:"));
}

static Status add_box(Outline *outline, Vec3 low, Vec3 high, Arena *arena, Run *run)
{
    const Vec3 corners[] = {low, vec3(high.x, low.y, 0), high, vec3(low.x, high.y, 0)};
    for (int k = 0; k < 4; ++k) TRY(outline_add(outline, corners[k], 0, arena, run));
    return FUDO_OK;
}

/* A section of unit width with semicircular ends of diameter `depth`; 1 gives a circle. */
static Status add_rounded(Outline *outline, double depth, int pieces, Arena *arena, Run *run)
{
    for (int end = 1; end >= -1; end -= 2)
        for (int k = 0; k < pieces + (depth < 1); ++k) {
            const double angle = M_PI * k / pieces;
            const Vec3 point = vec3(1 - depth + depth * sin(angle), -depth * cos(angle), 0);
            TRY(outline_add(outline, scaled(point, end * 0.5), 0, arena, run));
        }
    return FUDO_OK;
}

Status named_section(const char *name, Outline *outline, Arena *arena, Run *run)
{
    /* The east bridge's box girder, approximately. */
    static const double GREAT_BELT[][2] = {{-15.5, 3}, {-9.5, 0}, {9.5, 0},  {15.5, 3},
                                           {13.5, 4},  {0, 4.4},  {-13.5, 4}};
    if (!strcmp(name, "cylinder")) return add_rounded(outline, 1, 1024, arena, run);
    if (!strcmp(name, "plate")) return add_rounded(outline, 1.0 / 200, 32, arena, run);
    if (!strcmp(name, "great-belt")) {
        for (int k = 0; k < COUNT_OF(GREAT_BELT); ++k)
            TRY(outline_add(outline, vec3(GREAT_BELT[k][0], GREAT_BELT[k][1], 0), 0, arena, run));
        return FUDO_OK;
    }
    char *end = "";
    const double ratio = strchr(name, ':') ? strtod(strchr(name, ':') + 1, &end) : 1;
    if (*end || !(ratio >= 0.1 && ratio <= 200))
        return BAD_INPUT(
            run, "%s: give its width over its depth, from 0.1 to 200, as in rectangle:5", name);
    return add_box(outline, vec3(-0.5, -0.5 / ratio, 0), vec3(0.5, 0.5 / ratio, 0), arena, run);
}

/* The height of the top surface at x, and whether its slope there is under 0.1. */
static double top_at(const Outline *deck, double x, bool *is_level)
{
    double top = -INFINITY;
    for (int i = 0; i < deck->count; ++i) {
        const Vec3 a = deck->points[i], b = deck->points[(i + 1) % deck->count];
        if ((a.x > x) == (b.x > x)) continue;
        const double slope = (b.y - a.y) / (b.x - a.x), y = a.y + slope * (x - a.x);
        if (y > top) top = y, *is_level = fabs(slope) < 0.1;
    }
    return top;
}

Status add_railings(const Outline *deck, bool has_median, Outlines *furniture, Arena *arena,
                    Run *run)
{
    const double height = 1.1, thickness = 0.2;
    const Box box = outline_bounds(deck);
    if (box_size(box).x < 5 || box_size(box).x > 100)
        return BAD_INPUT(
            run, "--furniture railings needs a deck drawn in metres, and this one is %g wide",
            box_size(box).x);
    for (int side = -1; side <= 1; side += has_median ? 1 : 2) {
        bool is_level = true;
        double x = box_centre(box).x + side * (box_size(box).x / 2 - thickness);
        while (top_at(deck, x, &is_level), !is_level && side * (x - box_centre(box).x) > 0)
            x -= side * thickness;
        const double base = top_at(deck, x, &is_level);
        Outline *barrier;
        TRY(outlines_add(furniture, &barrier, arena, run));
        TRY(add_box(barrier, vec3(x - thickness / 2, base, 0),
                    vec3(x + thickness / 2, base + height, 0), arena, run));
    }
    return FUDO_OK;
}
