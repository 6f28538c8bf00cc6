/* Evenly spaced streamlines, after Jobard and Lefer (1997). A line is seeded wherever none is near,
 * and traced both ways with the midpoint rule until it meets another. Positions are in pixels. */
#include "report/streamlines.h"

enum { SEED_SPACING = 15, SEPARATION = 5, MOST_STEPS = 1500, STEPS_PER_POINT = 3, POINT_TEXT = 16 };

typedef struct {
    const Map *map;
    const Vec3 *pixel_velocity;
    int *visit; /* for each square of side SEPARATION, 1 + the first step that entered it */
    int steps;
    char *text, *end;
} Tracer;

static bool is_in_flow(const Tracer *tracer, Vec3 at)
{
    const Map *map = tracer->map;
    return at.x >= 0 && at.y >= 0 && at.x < map->columns && at.y < map->rows &&
           squared(tracer->pixel_velocity[(int)at.y * map->columns + (int)at.x]) > 0;
}

/* The flow's direction, averaged over 5 by 5 pixels to smooth the jumps between cells. */
static Vec3 direction_at(const Tracer *tracer, Vec3 at)
{
    const Map *map = tracer->map;
    Vec3 sum = {0};
    for (int dy = -2; dy <= 2; ++dy)
        for (int dx = -2; dx <= 2; ++dx) {
            const Vec3 near = plus(at, vec3(dx, dy, 0));
            if (is_in_flow(tracer, near))
                sum = plus(sum, tracer->pixel_velocity[(int)near.y * map->columns + (int)near.x]);
        }
    const Vec3 size = box_size(map->window);
    sum = vec3(sum.x * map->columns / size.x, -sum.y * map->rows / size.y, 0);
    return scaled(sum, 1 / (norm(sum) + 1e-300));
}

static int *visit_at(const Tracer *tracer, Vec3 at)
{
    return &tracer->visit[(int)at.y / SEPARATION * tracer->map->columns + (int)at.x / SEPARATION];
}

static void trace(Tracer *tracer, Vec3 at, double sense)
{

    for (int step = 0; step < MOST_STEPS && is_in_flow(tracer, at); ++step) {
        int *visit = visit_at(tracer, at);
        if (!*visit) *visit = tracer->steps + 1;
        const bool meets = step > SEPARATION && *visit < tracer->steps - 2 * SEPARATION;
        ++tracer->steps;
        if ((step % STEPS_PER_POINT == 0 || meets) && tracer->end - tracer->text > POINT_TEXT)
            tracer->text +=
                snprintf(tracer->text, POINT_TEXT, "%c%.1f %.1f", step ? ' ' : 'M', at.x, at.y);
        if (meets) break;
        at = moved(at, direction_at(tracer, moved(at, direction_at(tracer, at), sense)), 2 * sense);
    }
}

static bool is_clear_of_lines(const Tracer *tracer, Vec3 at)
{
    for (int dy = -SEPARATION; dy <= SEPARATION; dy += SEPARATION)
        for (int dx = -SEPARATION; dx <= SEPARATION; dx += SEPARATION) {
            const Vec3 near = plus(at, vec3(dx, dy, 0));
            if (is_in_flow(tracer, near) && *visit_at(tracer, near)) return false;
        }
    return is_in_flow(tracer, at);
}

Status trace_streamlines(Map *map, const Vec3 *pixel_velocity, Arena *arena, Run *run)
{
    const int pixels = map->columns * map->rows;
    Tracer tracer = {.map = map, .pixel_velocity = pixel_velocity};
    ALLOCATE(arena, tracer.visit, pixels);
    ALLOCATE(arena, tracer.text, pixels);
    map->streamlines = tracer.text;
    tracer.end = tracer.text + pixels;
    for (int x = SEED_SPACING / 2; x < map->columns; x += SEED_SPACING)
        for (int y = SEED_SPACING / 2; y < map->rows; y += SEED_SPACING) {
            if (!is_clear_of_lines(&tracer, vec3(x, y, 0))) continue;
            trace(&tracer, vec3(x, y, 0), 1);
            trace(&tracer, vec3(x, y, 0), -1);
        }
    return FUDO_OK;
}
