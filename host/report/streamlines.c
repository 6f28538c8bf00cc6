/* A line starts in each square of the map that none has crossed, and is followed both ways until it
 * meets another (after Jobard and Lefer 1997). Places are in pixels. */
#include "report/streamlines.h"

enum { START_GAP = 12, MEETING_GAP = 4, MOST_STEPS = 1500, STEPS_PER_POINT = 3, POINT_TEXT = 16 };

typedef struct {
    const Map *map;
    const Vec3 *drift;
    int *visit; /* by square of MEETING_GAP: the number of the step that first came there */
    int steps;
    char *text, *end;
} Tracer;

static bool is_in_flow(const Tracer *tracer, Vec3 at)
{
    const Map *map = tracer->map;
    return at.x >= 0 && at.y >= 0 && at.x < map->columns && at.y < map->rows &&
           squared(tracer->drift[(int)at.y * map->columns + (int)at.x]) > 0;
}

/* Averaged over a few pixels, which rounds off the steps between cells. */
static Vec3 heading_at(const Tracer *tracer, Vec3 at)
{
    const Map *map = tracer->map;
    Vec3 sum = {0};
    for (int dy = -2; dy <= 2; ++dy)
        for (int dx = -2; dx <= 2; ++dx) {
            const Vec3 near = plus(at, vec3(dx, dy, 0));
            if (is_in_flow(tracer, near))
                sum = plus(sum, tracer->drift[(int)near.y * map->columns + (int)near.x]);
        }
    const Vec3 size = box_size(map->window);
    sum = vec3(sum.x * map->columns / size.x, -sum.y * map->rows / size.y, 0);
    return scaled(sum, 1 / (norm(sum) + 1e-300));
}

static int *visit_at(const Tracer *tracer, Vec3 at)
{
    return &tracer->visit[(int)at.y / MEETING_GAP * tracer->map->columns + (int)at.x / MEETING_GAP];
}

static void follow(Tracer *tracer, Vec3 at, double sense)
{
    const double scale = tracer->map->axes.width / tracer->map->columns;
    for (int step = 0; step < MOST_STEPS && is_in_flow(tracer, at); ++step) {
        int *visit = visit_at(tracer, at);
        if (!*visit) *visit = tracer->steps + 1;
        const bool meets = step > MEETING_GAP && *visit < tracer->steps - 2 * MEETING_GAP;
        ++tracer->steps;
        if ((step % STEPS_PER_POINT == 0 || meets) && tracer->end - tracer->text > POINT_TEXT)
            tracer->text += snprintf(tracer->text, POINT_TEXT, "%c%.1f %.1f", step ? ' ' : 'M',
                                     scale * at.x, scale * at.y);
        if (meets) break;
        at = moved(at, heading_at(tracer, moved(at, heading_at(tracer, at), sense)), 2 * sense);
    }
}

static bool is_free(const Tracer *tracer, Vec3 at)
{
    for (int dy = -MEETING_GAP; dy <= MEETING_GAP; dy += MEETING_GAP)
        for (int dx = -MEETING_GAP; dx <= MEETING_GAP; dx += MEETING_GAP) {
            const Vec3 near = plus(at, vec3(dx, dy, 0));
            if (is_in_flow(tracer, near) && *visit_at(tracer, near)) return false;
        }
    return is_in_flow(tracer, at);
}

Status trace_streamlines(Map *map, const Vec3 *drift, Arena *arena, Run *run)
{
    const int pixels = map->columns * map->rows;
    Tracer tracer = {.map = map, .drift = drift};
    ALLOCATE(arena, tracer.visit, pixels);
    ALLOCATE(arena, tracer.text, pixels);
    map->overlay = tracer.text;
    tracer.end = tracer.text + pixels;
    for (int x = START_GAP / 2; x < map->columns; x += START_GAP)
        for (int y = START_GAP / 2; y < map->rows; y += START_GAP) {
            if (!is_free(&tracer, vec3(x, y, 0))) continue;
            follow(&tracer, vec3(x, y, 0), 1);
            follow(&tracer, vec3(x, y, 0), -1);
        }
    return FUDO_OK;
}
