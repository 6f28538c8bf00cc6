/* The wall distribution of an O-grid: equidistribution of a size function that is small at corners
 * and high curvature, and of bounded gradient. Bisection on the base size gives the point count. */
#include "mesh/structured/o_grid.h"

enum { SAMPLES = 16384 };
static const double GROWTH = 0.12; /* of the spacing, per unit of length */

typedef struct {
    int count;
    const LoopPoint *edges;
    bool has_wake;
    Vec3 *points;  /* of the loop, and back to its first */
    double *along; /* arc length at each point */
    double *turn;  /* positive where convex */
    bool *is_corner;
    double *cells; /* the integral of ds / size, at each sample */
} Wall;

static Status trace(const Loop *loop, Wall *wall, Arena *arena, Run *run)
{
    const int count = wall->count = loop->count;
    wall->edges = loop->points;
    ALLOCATE(arena, wall->points, count + 1);
    ALLOCATE(arena, wall->along, count + 1);
    ALLOCATE(arena, wall->turn, count + 1);
    ALLOCATE(arena, wall->is_corner, count + 1);
    ALLOCATE(arena, wall->cells, SAMPLES + 1);
    for (int i = 0; i <= count; ++i) wall->points[i] = loop->points[i % count].at;
    for (int i = 0; i < count; ++i)
        wall->along[i + 1] = wall->along[i] + distance(wall->points[i], wall->points[i + 1]);
    for (int i = 0; i <= count; ++i) {
        const Vec3 a = wall->points[(i + count - 1) % count], b = wall->points[i];
        const Vec3 c = wall->points[i % count + 1];
        wall->turn[i] = clockwise_turn(a, b, c);
        const bool joins_long_sides =
            lesser(distance(a, b), distance(b, c)) > 0.04 * wall->along[count];
        wall->is_corner[i] = i % count == 0 || wall->edges[i].cut != wall->edges[i - 1].cut ||
                             fabs(wall->turn[i]) > radians(joins_long_sides ? 0.5 : 15);
    }
    return FUDO_OK;
}

static double size_at_vertex(const Wall *wall, int i, double base_size)
{
    const int count = wall->count;
    const double before =
        i ? wall->along[i] - wall->along[i - 1] : wall->along[count] - wall->along[count - 1];
    const double after = wall->along[i + 1] - wall->along[i];
    const bool starts_cut = wall->edges[i].cut != NO_CUT;
    if (starts_cut || wall->edges[(i + count - 1) % count].cut != NO_CUT)
        return lesser(0.7 * base_size, (starts_cut ? after : before) / 10);
    if (fabs(wall->turn[i]) <= radians(15))
        return lesser(base_size, 0.3 * (before + after) / 2 / (fabs(wall->turn[i]) + 1e-12));
    return lesser((wall->turn[i] <= 0 ? 0.7
                   : wall->has_wake   ? 0.2
                                      : 0.25) *
                      base_size,
                  lesser(before, after) / 2);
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

/* The wall from one corner to the next. */
typedef struct {
    int first, last; /* vertices */
    int cut, cells, first_line;
} Stretch;

/* Returns the number of stretches. */
static int share_cells(const Wall *wall, int count, int corners, Stretch *stretches)
{
    Stretch *next = stretches, *longest = NULL;
    for (int first = 0, last = 1, placed = 0; first < wall->count; first = last++, ++next) {
        while (!wall->is_corner[last]) ++last;
        const double to = cells_up_to(wall, wall->along[last]);
        const int past =
            (int)clamped(round(to / wall->cells[SAMPLES] * count), placed + 1, count - --corners);
        *next = (Stretch){first, last, wall->edges[first].cut, past - placed, 0};
        if (next->cut == NO_CUT && (!longest || next->cells > longest->cells)) longest = next;
        placed = past;
    }
    for (Stretch *side = stretches; side < next; ++side)
        for (Stretch *other = side + 1; other < next && side->cut != NO_CUT && longest; ++other)
            if (other->cut == side->cut)
                longest->cells += other->cells - side->cells, other->cells = side->cells;
    return (int)(next - stretches);
}

static void place_points(const Wall *wall, const Stretch *stretches, const Stretch *own,
                         OGrid *grid)
{
    const Stretch *other = stretches;
    while (other < own && (own->cut == NO_CUT || other->cut != own->cut)) ++other;
    const double from = cells_up_to(wall, wall->along[own->first]),
                 to = cells_up_to(wall, wall->along[own->last]);
    for (int k = 0; k < own->cells; ++k) {
        const int line = own->first_line + k, mirrored = other->first_line + own->cells - k;
        const Vec3 at = k == 0        ? wall->points[own->first]
                        : other < own ? block_node(&grid->block, mirrored)
                                      : point_after(wall, own->first, own->last,
                                                    from + (to - from) * k / own->cells);
        grid->block.x[line] = at.x, grid->block.y[line] = at.y;
        grid->body[line] = wall->edges[own->first].body;
        grid->across[line] = other < own ? mirrored - 1 : line;
        grid->across[grid->across[line]] = line;
    }
}

Status spread_wall_points(const Loop *loop, OGridPlan plan, OGrid *grid, Arena *arena, Run *run)
{
    enum { WHOLE_SLICES = 64 }; /* of lines, in each of two colours */
    SCRATCH(scratch);
    Wall wall = {.has_wake = plan.wake_spacing > 0};
    Stretch *stretches;
    TRY(trace(loop, &wall, &scratch, run));
    int corners = 0, count = plan.around;
    for (int i = 0; i < wall.count; ++i) corners += wall.is_corner[i];
    if (!count)
        count = WHOLE_SLICES *
                (int)ceil(greater(count_cells(&wall, 1.8 * plan.wake_spacing), 4 * corners) /
                          WHOLE_SLICES);
    if (count < 3 * corners || count > MOST_LINES)
        return BAD_INPUT(run, "its %d corners need over %d points round it; %s", corners,
                         (int)greater(3 * corners, count),
                         count > MOST_LINES ? "simplify it" : "raise --grid");
    double low = wall.along[wall.count] / count / 2, high = 1000 * low;
    for (int k = 0; k < 30; ++k)
        *(count_cells(&wall, sqrt(low * high)) > count ? &low : &high) = sqrt(low * high);

    TRY(block_allocate(&grid->block, count + 1, 1, arena, run));
    ALLOCATE(arena, grid->body, count);
    ALLOCATE(arena, grid->across, count);
    ALLOCATE(&scratch, stretches, corners);
    const int stretch_count = share_cells(&wall, count, corners, stretches);
    for (int s = 0, placed = 0; s < stretch_count; placed += stretches[s++].cells) {
        stretches[s].first_line = placed;
        place_points(&wall, stretches, &stretches[s], grid);
    }
    grid->block.x[count] = grid->block.x[0], grid->block.y[count] = grid->block.y[0];
    return FUDO_OK;
}
