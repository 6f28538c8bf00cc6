/* First tries a rectilinear grid, whose lines are the distinct x and y values merged within a
 * tolerance. Then tries a curvilinear grid, with the points in row order. */
#include "mesh/structured/block_fit.h"

#include "core/key_map.h"

#include <stdlib.h>
#include <string.h>

/* The different values of one coordinate, and the grid lines that they make. */
typedef struct {
    int count, line_count;
    double *values; /* ascending */
    int *value_of_point;
    int *line_of_value;
    double *lines;
    double typical_gap;
} Axis;

static uint64_t key_of(double value)
{
    uint64_t key;
    value += 0.0; /* -0 is 0 */
    memcpy(&key, &value, sizeof key);
    return key;
}

static void sort_gaps(const double *values, int count, double *gaps)
{
    for (int i = 0; i + 1 < count; ++i) gaps[i] = values[i + 1] - values[i];
    if (count > 1) qsort(gaps, count - 1, sizeof *gaps, ascending);
}

/* The length-weighted median of the gaps between successive values. */
static double typical_gap(const double *values, int count, double *gaps)
{
    sort_gaps(values, count, gaps);
    int i = 0;
    for (double sum = gaps[0]; i + 2 < count && sum < (values[count - 1] - values[0]) / 2;)
        sum += gaps[++i];
    return gaps[i];
}

static Status list_values(const double *coordinate, int points, int known_lines, Axis *axis,
                          Arena *arena, Run *run)
{
    KeyMap map;
    int *rank;
    TRY(key_map_create(&map, points, arena, run));
    ALLOCATE(arena, axis->value_of_point, points);
    int *value =
        axis->value_of_point; /* in a grid it is mostly that of the point before, or the next */
    for (int p = 0, last = 0; p < points; value[p++] = last) {
        const uint64_t key = key_of(coordinate[p]);
        if (map.count && map.keys[last] == key) continue;
        last =
            last + 1 < map.count && map.keys[last + 1] == key ? last + 1 : key_map_add(&map, key);
    }
    axis->count = map.count;
    ALLOCATE(arena, axis->values, map.count);
    ALLOCATE(arena, axis->line_of_value, map.count);
    ALLOCATE(arena, axis->lines, 4 * map.count + known_lines);
    ALLOCATE(arena, rank, map.count);
    memcpy(axis->values, map.keys, map.count * sizeof(double));
    qsort(axis->values, map.count, sizeof(double), ascending);
    for (int v = 0; v < map.count; ++v) rank[key_map_find(&map, key_of(axis->values[v]))] = v;
    for (int p = 0; p < points; ++p) axis->value_of_point[p] = rank[axis->value_of_point[p]];
    axis->typical_gap = typical_gap(axis->values, axis->count, axis->lines);
    return FUDO_OK;
}

/* Merges values closer than `tolerance` typical gaps. False if a line gets wider than that. */
static bool merge_values(Axis *axis, double tolerance)
{
    axis->line_count = 0;
    for (int v = 0, first = 0; v < axis->count; ++v) {
        if (v == 0 || axis->values[v] - axis->values[v - 1] > tolerance * axis->typical_gap)
            first = v, ++axis->line_count;
        if (axis->values[v] - axis->values[first] > tolerance * axis->typical_gap) return false;
        axis->line_of_value[v] = axis->line_count - 1;
        axis->lines[axis->line_count - 1] = (axis->values[first] + axis->values[v]) / 2;
    }
    return axis->line_count >= 2;
}

/* Makes the lines uniform if they are so apart from round-off and a few missing lines. Adjacent
 * wide gaps are a coarser part of the grid, not missing lines. */
static Status make_uniform(Axis *axis, Arena *arena, Run *run)
{
    const int count = axis->line_count;
    double *lines = axis->lines, *gaps;
    int *place;
    ALLOCATE(arena, gaps, count);
    ALLOCATE(arena, place, count);
    sort_gaps(lines, count, gaps);
    const double median = gaps[(count - 2) / 2];
    for (int i = 1; i < count; ++i) {
        const double steps = round((lines[i] - lines[i - 1]) / median);
        if (steps < 1 || place[i - 1] + steps >= 4 * count) return FUDO_OK;
        if (steps > 1 && i > 1 && place[i - 1] - place[i - 2] > 1) return FUDO_OK;
        place[i] = place[i - 1] + (int)steps;
    }
    const double first = lines[0], step = (lines[count - 1] - first) / place[count - 1];
    for (int i = 0; i < count; ++i)
        if (fabs(lines[i] - first - place[i] * step) > 0.08 * step) return FUDO_OK;
    axis->line_count = place[count - 1] + 1;
    for (int i = 0; i < axis->line_count; ++i) lines[i] = first + i * step;
    for (int v = 0; v < axis->count; ++v) axis->line_of_value[v] = place[axis->line_of_value[v]];
    return FUDO_OK;
}

/* Whether every value lies on one of `count` lines, stored `stride` apart in `known`. */
static bool lies_on(Axis *axis, const double *known, int count, int stride, bool may_be_few)
{
    const double tolerance = 0.08 * (known[(size_t)(count - 1) * stride] - known[0]) / (count - 1);
    for (int v = 0, line = 0; v < axis->count; ++v) {
        const double value = axis->values[v];
        while (line + 1 < count && fabs(known[(size_t)(line + 1) * stride] - value) <
                                       fabs(known[(size_t)line * stride] - value))
            ++line;
        if (!(fabs(known[(size_t)line * stride] - value) < tolerance) ||
            (count > 4 * axis->count && !may_be_few))
            return false;
        axis->line_of_value[v] = line;
    }
    for (int line = 0; line < count; ++line) axis->lines[line] = known[(size_t)line * stride];
    axis->line_count = count;
    return true;
}

/* False if the grid would be nearly empty, or if two different points would share a node. */
static bool place_points(const PointList *points, const Axis axes[2], int *node_of_point)
{
    SCRATCH(scratch);
    const double nodes = (double)axes[0].line_count * axes[1].line_count;
    if ((nodes > 6.0 * points->count && !points->may_be_few) || nodes > 1e9) return false;
    int *holder = arena_allocate(&scratch, (size_t)nodes, sizeof *holder); /* 1 + its point */
    for (int p = 0; holder && p < points->count; ++p) {
        const int node = node_of_point[p] =
            axes[0].line_of_value[axes[0].value_of_point[p]] +
            axes[1].line_of_value[axes[1].value_of_point[p]] * axes[0].line_count;
        const int other = holder[node] - 1;
        if (other >= 0 && (points->x[other] != points->x[p] || points->y[other] != points->y[p]))
            return false;
        holder[node] = p + 1;
    }
    return holder;
}

static Status fit_rectilinear(const PointList *points, Block *block, int *node_of_point,
                              Arena *arena, Run *run)
{
    static const double TOLERANCES[] = {0.15, 0.01, 1e-5, 0};
    SCRATCH(scratch);
    Axis axes[2];
    const Block *known = points->known;
    TRY(list_values(points->x, points->count, known ? known->nx : 0, &axes[0], &scratch, run));
    TRY(list_values(points->y, points->count, known ? known->ny : 0, &axes[1], &scratch, run));
    bool fits = known && lies_on(&axes[0], known->x, known->nx, 1, points->may_be_few) &&
                lies_on(&axes[1], known->y, known->ny, known->nx, points->may_be_few) &&
                place_points(points, axes, node_of_point);
    for (int r = 0; !fits && r < COUNT_OF(TOLERANCES); ++r) {
        if (!merge_values(&axes[0], TOLERANCES[r]) || !merge_values(&axes[1], TOLERANCES[r]))
            continue;
        if (points->row_length && (double)axes[0].line_count * axes[1].line_count != points->count)
            continue;
        for (int d = 0; d < 2; ++d) TRY(make_uniform(&axes[d], &scratch, run));
        fits = place_points(points, axes, node_of_point);
    }
    if (!fits) return FUDO_OK;
    TRY(block_allocate(block, axes[0].line_count, axes[1].line_count, arena, run));
    for (int j = 0, n = 0; j < block->ny; ++j)
        for (int i = 0; i < block->nx; ++i, ++n)
            block->x[n] = axes[0].lines[i], block->y[n] = axes[1].lines[j];
    return FUDO_OK;
}

/* Tries each row length that divides the point count, until no cells are folded. */
static Status fit_curvilinear(const PointList *points, Block *block, int *node_of_point,
                              Arena *arena, Run *run)
{
    TRY(block_allocate(block, points->count, 1, arena, run));
    for (int nx = 3; nx <= points->count / 3; ++nx) {
        if (points->count % nx || (points->row_length && nx != points->row_length)) continue;
        block->nx = nx, block->ny = points->count / nx;
        for (int serpentine = 0; serpentine < 2; ++serpentine) {
            for (int p = 0; p < points->count; ++p) {
                const int n = serpentine && p / nx % 2 ? p + nx - 1 - 2 * (p % nx) : p;
                block->x[n] = points->x[p], block->y[n] = points->y[p];
                node_of_point[p] = n;
            }
            if (block_is_valid(block)) return FUDO_OK;
        }
    }
    block->nx = 0;
    return FUDO_OK;
}

Status fit_block(const PointList *points, Block *block, int *node_of_point, Arena *arena, Run *run)
{
    Block rectilinear = {0};
    TRY(fit_rectilinear(points, &rectilinear, node_of_point, arena, run));
    *block = rectilinear;
    if (block_size(&rectilinear) &&
        (block_size(&rectilinear) <= 1.5 * points->count || points->may_be_few))
        return FUDO_OK;
    /* A sheared grid's points lie on straight lines too, but leave many nodes empty. */
    SCRATCH(scratch);
    int *curved_nodes;
    ALLOCATE(&scratch, curved_nodes, points->count);
    TRY(fit_curvilinear(points, block, curved_nodes, arena, run));
    if (block->nx)
        memcpy(node_of_point, curved_nodes, points->count * sizeof *node_of_point);
    else
        *block = rectilinear;
    return FUDO_OK;
}
