/* Laplacian smoothing of the tops and the feet. An edge's weight is the inverse of its length on
 * the lattice, so a flat lattice of mixed cell sizes is at rest. */
#include "mesh/layers/columns.h"

enum { TOP_PROJECTIONS = 2, TOP_SWEEPS = 4, FOOT_PROJECTIONS = 2, FOOT_SWEEPS = 5, FOOT_RINGS = 2 };

static const double RELAXATION = 0.7;
static const double ANCHOR = 0.1;      /* the pull of a foot's first place, over its neighbours' */
static const double ALONG_AN_EDGE = 4; /* the weight of a neighbour on the same sharp edge */
static const double SHORT_EDGE = 0.5, LONG_EDGE = 1.6; /* between feet, over that between tops */

/* The neighbours of each line, and their weights, which sum to 1. */
typedef struct {
    Groups lines;
    float *weight;
} Stencils;

/* Returns the number of entries. An edge inside the root is met twice, which gives one on a
 * symmetry plane its right half weight. A hanging node is also tied to its face's far corners. */
static int stencil_of(const Columns *columns, int l, int *lines, float *weights)
{
    const GridLine *line = &columns->lines[l];
    int count = 0;
    for (int i = 0; i < group_size(&columns->corners, l); ++i) {
        const int corner = group_items(&columns->corners, l)[i], k = corner % MOST_CORNERS;
        const Column *column = &columns->columns[corner / MOST_CORNERS];
        for (int j = 0; j < column->count; ++j) {
            const bool is_adjacent = j == corner_after(column, k) || j == corner_before(column, k);
            if (!is_adjacent && (!(column->hanging >> k & 1) || column->hanging >> j & 1)) continue;
            int at = 0;
            while (at < count && lines[at] != column->line[j]) ++at;
            if (at == count) lines[count] = column->line[j], weights[count++] = 0;
            const double length = distance(line->lattice, columns->lines[column->line[j]].lattice);
            weights[at] += (float)(line->size / (is_adjacent ? length : column->size));
        }
    }
    return count;
}

static Status stencils_build(const Columns *columns, Stencils *stencils, Arena *arena, Run *run)
{
    enum { MOST_NEIGHBOURS = 12 * MOST_CORNERS };
    Groups *groups = &stencils->lines;
    ALLOCATE(arena, groups->start, columns->line_count + 1);
#pragma omp parallel for
    for (int l = 0; l < columns->line_count; ++l) {
        int lines[MOST_NEIGHBOURS];
        float weights[MOST_NEIGHBOURS];
        groups->start[l] = stencil_of(columns, l, lines, weights);
    }
    const int total = sizes_to_starts(groups->start, columns->line_count);
    ALLOCATE(arena, groups->items, total);
    ALLOCATE(arena, stencils->weight, total);
#pragma omp parallel for
    for (int l = 0; l < columns->line_count; ++l)
        stencil_of(columns, l, group_items(groups, l), stencils->weight + groups->start[l]);
    return FUDO_OK;
}

/* A foot that the surface cannot hold, as where a body hovers just over the ground, lies inward of
 * its top. */
static void drop_foot(const Columns *columns, GridLine *line)
{
    WallPoint foot;
    const bool is_held = project_foot(columns, line, line->top, &foot);
    const Vec3 up = minus(line->top, foot.point), inward = unit(line->inward);
    line->foot = foot.point;
    line->support = is_held ? ON_SURFACE : OFF_SURFACE;
    line->normal = norm(up) > 0.01 * line->size ? unit(up) : scaled(inward, -1);
    if (is_held || -dot(up, inward) > 0.3 * line->size) return;
    line->foot = within_root(columns, line, moved(line->top, inward, 0.7 * line->size));
    line->normal = scaled(inward, -1);
}

static void drop_feet(Columns *columns)
{
#pragma omp parallel for schedule(dynamic, 256)
    for (int l = 0; l < columns->line_count; ++l) drop_foot(columns, &columns->lines[l]);
}

static Vec3 smoothed_top(const Columns *columns, const Stencils *stencils, int l, double height)
{
    const GridLine *line = &columns->lines[l];
    Vec3 pull = {0};
    double total = 0, size = 0;
    for (int i = stencils->lines.start[l]; i < stencils->lines.start[l + 1]; ++i) {
        const GridLine *other = &columns->lines[stencils->lines.items[i]];
        pull = moved(pull, minus(other->top, line->top), stencils->weight[i]);
        size += stencils->weight[i] * other->size;
        total += stencils->weight[i];
    }
    pull = scaled(pull, 1 / total);
    const double rise =
        height * (size / total + line->size) / 2 - dot(minus(line->top, line->foot), line->normal);
    const Vec3 move = moved(pull, line->normal, rise - dot(pull, line->normal));
    return within_reach(columns, line, moved(line->top, move, RELAXATION));
}

Status smooth_tops(Columns *columns, double height, Run *run)
{
    PHASE("smoothing the tops");
    SCRATCH(scratch);
    Stencils stencils;
    Vec3 *next;
    TRY(stencils_build(columns, &stencils, &scratch, run));
    ALLOCATE(&scratch, next, columns->line_count);
    for (int sweep = 0; sweep < TOP_PROJECTIONS * TOP_SWEEPS; ++sweep) {
        if (sweep % TOP_SWEEPS == 0) drop_feet(columns);
#pragma omp parallel for
        for (int l = 0; l < columns->line_count; ++l)
            next[l] = smoothed_top(columns, &stencils, l, height);
#pragma omp parallel for
        for (int l = 0; l < columns->line_count; ++l) columns->lines[l].top = next[l];
    }
    drop_feet(columns);
    return FUDO_OK;
}

static bool is_uneven(const Columns *columns, const Stencils *stencils, int l)
{
    const GridLine *line = &columns->lines[l];
    for (int i = stencils->lines.start[l]; i < stencils->lines.start[l + 1]; ++i) {
        const GridLine *other = &columns->lines[stencils->lines.items[i]];
        const double ratio = distance(other->foot, line->foot) / distance(other->top, line->top);
        if (ratio < SHORT_EDGE || ratio > LONG_EDGE) return true;
    }
    return line->support < ON_SURFACE;
}

/* `ring` is by line: 1 for the uneven ones, then 1 more for each ring round them, else 0. */
static void mark_rings(const Columns *columns, const Stencils *stencils, uint8_t *ring)
{
#pragma omp parallel for
    for (int l = 0; l < columns->line_count; ++l) ring[l] = is_uneven(columns, stencils, l);
    for (int r = 1; r <= FOOT_RINGS; ++r)
        for (int l = 0; l < columns->line_count; ++l)
            for (int i = stencils->lines.start[l]; ring[l] == r && i < stencils->lines.start[l + 1];
                 ++i)
                if (!ring[stencils->lines.items[i]]) ring[stencils->lines.items[i]] = r + 1;
}

static Vec3 smoothed_foot(const Columns *columns, const Stencils *stencils, const Vec3 *feet, int l,
                          Vec3 anchor)
{
    const GridLine *line = &columns->lines[l];
    Vec3 pull = {0};
    double total = 0;
    for (int i = stencils->lines.start[l]; i < stencils->lines.start[l + 1]; ++i) {
        const int other = stencils->lines.items[i];
        const bool is_along = line->support == ON_EDGE && columns->lines[other].support <= ON_EDGE;
        const double weight = stencils->weight[i] * (is_along ? ALONG_AN_EDGE : 1);
        pull = moved(pull, minus(feet[other], feet[l]), weight);
        total += weight;
    }
    pull = between(scaled(pull, 1 / total), minus(anchor, feet[l]), ANCHOR);
    return moved(feet[l], free_part(columns, line, pull), RELAXATION);
}

Status smooth_feet(Columns *columns, Run *run)
{
    PHASE("smoothing the feet");
    SCRATCH(scratch);
    const int count = columns->line_count;
    Stencils stencils;
    uint8_t *ring;
    Vec3 *anchors, *feet[2];
    TRY(stencils_build(columns, &stencils, &scratch, run));
    ALLOCATE(&scratch, ring, count);
    ALLOCATE(&scratch, anchors, count);
    ALLOCATE(&scratch, feet[0], count);
    ALLOCATE(&scratch, feet[1], count);
    mark_rings(columns, &stencils, ring);
    for (int l = 0; l < count; ++l) anchors[l] = columns->lines[l].foot;
    for (int round = 0; round < FOOT_PROJECTIONS; ++round) {
        for (int l = 0; l < count; ++l) feet[0][l] = feet[1][l] = columns->lines[l].foot;
        for (int sweep = 0; sweep < FOOT_SWEEPS; ++sweep)
#pragma omp parallel for schedule(dynamic, 1024)
            for (int l = 0; l < count; ++l)
                if (ring[l])
                    feet[1 - sweep % 2][l] =
                        smoothed_foot(columns, &stencils, feet[sweep % 2], l, anchors[l]);
#pragma omp parallel for schedule(dynamic, 256)
        for (int l = 0; l < count; ++l)
            if (ring[l]) slide_foot(columns, &columns->lines[l], feet[FOOT_SWEEPS % 2][l]);
    }
    return FUDO_OK;
}
