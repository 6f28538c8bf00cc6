/* The wall distribution of an O-grid: equidistribution of a size function that is small at corners
 * and high curvature, and of bounded gradient. Bisection on the base size gives the point count. */
#include "mesh/structured/o_grid.h"

enum { SAMPLES = 16384 };
static const double GROWTH = 0.12; /* of the spacing, per unit of length */

typedef struct {
    int count;
    Vec3 *points;  /* clockwise from a corner, if there is one, and back to it */
    double *along; /* arc length at each point */
    double *turn;  /* positive where convex */
    bool *is_corner;
    double *cells; /* the integral of ds / size, at each sample */
} Wall;

static Status trace(const Outline *outline, Wall *wall, Arena *arena, Run *run)
{
    const int count = wall->count = outline->count;
    if (count < 3) return BAD_INPUT(run, "it has fewer than 3 points");
    ALLOCATE(arena, wall->points, count + 1);
    ALLOCATE(arena, wall->along, count + 1);
    ALLOCATE(arena, wall->turn, count + 1);
    ALLOCATE(arena, wall->is_corner, count + 1);
    ALLOCATE(arena, wall->cells, SAMPLES + 1);
    int nose = 0;
    for (int i = 0; i < count; ++i) {
        const Vec3 a = outline->points[i], b = outline->points[nose];
        if (a.x < b.x || (a.x == b.x && a.y < b.y)) nose = i;
    }
    const int step = polygon_area(outline->points, count) > 0 ? count - 1 : 1;
    for (int i = 0; i <= count; ++i)
        wall->points[i] = outline->points[(nose + (long)i * step) % count];
    for (int i = 0; i < count; ++i)
        wall->along[i + 1] = wall->along[i] + distance(wall->points[i], wall->points[i + 1]);
    for (int i = 0; i <= count; ++i) {
        const Vec3 a = wall->points[(i + count - 1) % count], b = wall->points[i];
        const Vec3 c = wall->points[i % count + 1];
        wall->turn[i] = clockwise_turn(a, b, c);
        const bool joins_long_sides =
            lesser(distance(a, b), distance(b, c)) > 0.04 * wall->along[count];
        wall->is_corner[i] =
            i % count == 0 || fabs(wall->turn[i]) > radians(joins_long_sides ? 0.5 : 15);
    }
    return FUDO_OK;
}

static double size_at_vertex(const Wall *wall, int i, double base_size)
{
    const int count = wall->count;
    const double before =
        i ? wall->along[i] - wall->along[i - 1] : wall->along[count] - wall->along[count - 1];
    const double after = wall->along[i + 1] - wall->along[i];
    if (fabs(wall->turn[i]) <= radians(15))
        return lesser(base_size, 0.3 * (before + after) / 2 / (fabs(wall->turn[i]) + 1e-12));
    return lesser((wall->turn[i] > 0 ? 0.25 : 0.7) * base_size, lesser(before, after) / 2);
}

/* Fills in `cells`, and returns the total for this base size. */
static double count_cells(Wall *wall, double base_size)
{
    const double step = wall->along[wall->count] / SAMPLES;
    double *size = wall->cells + 1;
    for (int s = 0; s < SAMPLES; ++s) size[s] = base_size;
    for (int i = 0; i < wall->count; ++i) {
        const int s = (int)(wall->along[i] / step) % SAMPLES;
        size[s] = lesser(size[s], greater(size_at_vertex(wall, i, base_size), base_size / 40));
    }
    for (int s = 1; s < 2 * SAMPLES; ++s)
        size[s % SAMPLES] = lesser(size[s % SAMPLES], size[(s - 1) % SAMPLES] + GROWTH * step);
    for (int s = 2 * SAMPLES - 2; s >= 0; --s)
        size[s % SAMPLES] = lesser(size[s % SAMPLES], size[(s + 1) % SAMPLES] + GROWTH * step);
    for (int s = 0; s < SAMPLES; ++s) wall->cells[s + 1] = wall->cells[s] + step / size[s];
    return wall->cells[SAMPLES];
}

static double cells_up_to(const Wall *wall, double along)
{
    const double place = along / wall->along[wall->count] * SAMPLES;
    const int s = (int)lesser(place, SAMPLES - 1);
    return wall->cells[s] + (place - s) * (wall->cells[s + 1] - wall->cells[s]);
}

/* The point between the vertices `first` and `last` with that many cells before it. */
static Vec3 point_after(const Wall *wall, int first, int last, double cells)
{
    double low = wall->along[first], high = wall->along[last];
    for (int k = 0; k < 50; ++k)
        *(cells_up_to(wall, (low + high) / 2) < cells ? &low : &high) = (low + high) / 2;
    while (first + 1 < last && wall->along[first + 1] < low) ++first;
    return between(wall->points[first], wall->points[first + 1],
                   (low - wall->along[first]) / (wall->along[first + 1] - wall->along[first]));
}

Status spread_wall_points(const Outline *outline, int count, Vec3 *points, Run *run)
{
    SCRATCH(scratch);
    Wall wall;
    TRY(trace(outline, &wall, &scratch, run));
    int corners = 0;
    for (int i = 0; i < wall.count; ++i) corners += wall.is_corner[i];
    if (count < 3 * corners)
        return BAD_INPUT(run, "its %d corners need over %d points round it; raise --grid", corners,
                         3 * corners);
    double low = wall.along[wall.count] / count / 2, high = 1000 * low;
    for (int k = 0; k < 30; ++k)
        *(count_cells(&wall, sqrt(low * high)) > count ? &low : &high) = sqrt(low * high);

    for (int first = 0, last = 1, placed = 0; first < wall.count; first = last++) {
        while (!wall.is_corner[last]) ++last;
        const double from = cells_up_to(&wall, wall.along[first]),
                     to = cells_up_to(&wall, wall.along[last]);
        const int past = (int)clamped(round(to / wall.cells[SAMPLES] * count), placed + 1,
                                      count - --corners),
                  cells = past - placed;
        points[placed++] = wall.points[first];
        for (int k = 1; k < cells; ++k)
            points[placed++] = point_after(&wall, first, last, from + (to - from) * k / cells);
    }
    return FUDO_OK;
}
