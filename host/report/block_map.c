#include "report/block_map.h"

#include <locale.h>
#include <stdlib.h>

/* The range of the values, or with `trim` the quantiles of a sample of them. */
static Status choose_scale(Map *map, const double *values, int size, double trim, Run *run)
{
    SCRATCH(scratch);
    enum { SAMPLES = 4001 };
    map->low = INFINITY, map->high = -INFINITY;
    double *sorted;
    int count = 0;
    ALLOCATE(&scratch, sorted, SAMPLES);
    for (int n = 0; n < size; ++n)
        if (!isnan(values[n]))
            map->low = lesser(map->low, values[n]), map->high = greater(map->high, values[n]);
    for (int n = 0; trim > 0 && n < size; n += 1 + size / SAMPLES)
        if (!isnan(values[n])) sorted[count++] = values[n];
    qsort(sorted, count, sizeof *sorted, ascending);
    if (count)
        map->low = sorted[(int)(trim * count)], map->high = sorted[count - 1 - (int)(trim * count)];
    if (map->colours == SIGNED_COLOURS)
        map->high = greater(greater(map->high, -map->low), 1e-12), map->low = -map->high;
    return FUDO_OK;
}

/* Each cell is split into `parts` by `parts`, shaded between its corners. If a corner has no value,
 * or the values are names, each part takes the nearest corner's. */
static void draw_cell(Map *map, const Block *block, const double *values, const int nodes[4],
                      int parts)
{
    Vec3 corners[4];
    for (int k = 0; k < 4; ++k)
        corners[k] = block_node(block, nodes[k]), corners[k].z = values[nodes[k]];
    for (int part = 0; part < parts * parts; ++part) {
        static const double STEPS[5][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0.5, 0.5}};
        const int i = part % parts, j = part / parts;
        Vec3 at[5];
        for (int k = 0; k < 5; ++k) {
            const double s = (i + STEPS[k][0]) / parts, t = (j + STEPS[k][1]) / parts;
            at[k] =
                between(between(corners[0], corners[1], s), between(corners[2], corners[3], s), t);
        }
        const double nearest = corners[(2 * i >= parts) + 2 * (2 * j >= parts)].z;
        map_polygon(map, at, 4, isnan(at[4].z) || map->names ? nearest : at[4].z);
    }
}

Status draw_block_map(FILE *page, Map map, const Block *block, const double *values, double trim,
                      Run *run)
{
    SCRATCH(scratch);
    const bool is_whole = box_size(map.window).x == 0;
    if (is_whole) map.window = block_bounds(block);
    if (!(map.high > map.low)) TRY(choose_scale(&map, values, block_size(block), trim, run));
    TRY(map_start(&map, &scratch, run));
    const int skip_x = is_whole ? 1 + block->nx / 400 : 1,
              skip_y = is_whole ? 1 + block->ny / 400 : 1; /* finer would not show */
    const double per_length = map.columns / box_size(map.window).x;
    for (int j = 0; j + 1 < block->ny; j += skip_y)
        for (int i = 0; i + 1 < block->nx; i += skip_x) {
            const int n = j * block->nx + i, along = (int)lesser(skip_x, block->nx - 1 - i),
                      up = block->nx * (int)lesser(skip_y, block->ny - 1 - j);
            const int nodes[] = {n, n + along, n + up, n + along + up};
            Box cell = empty_box();
            for (int k = 0; k < 4; ++k) cell = box_with(cell, block_node(block, nodes[k]));
            if (cell.high.x < map.window.low.x || cell.low.x > map.window.high.x ||
                cell.high.y < map.window.low.y || cell.low.y > map.window.high.y)
                continue;
            const double pixels =
                per_length * distance(block_node(block, n), block_node(block, n + along + up));
            draw_cell(&map, block, values, nodes,
                      pixels < 4 ? 1 : 2 * (int)lesser(1 + pixels / 12, 6));
        }
    return draw_map(page, &map, run);
}

Status draw_block_maps(FILE *page, const BlockMap *maps, int count, Run *run)
{
    SCRATCH(scratch);
    struct {
        char *text;
        size_t size;
    } * figures;
    bool has_failed = false;
    ALLOCATE(&scratch, figures, count);
    const locale_t locale = uselocale(NULL); /* each thread has its own */
#pragma omp parallel for schedule(dynamic) reduction(|| : has_failed)
    for (int m = 0; m < count; ++m) {
        const locale_t before = uselocale(locale);
        FILE *figure = open_memstream(&figures[m].text, &figures[m].size);
        has_failed = has_failed || !figure ||
                     draw_block_map(figure, maps[m].map, maps[m].block, maps[m].values,
                                    maps[m].trim, &(Run){0}) != FUDO_OK;
        has_failed = (figure && fclose(figure)) || has_failed;
        uselocale(before);
    }
    for (int m = 0; m < count; ++m) {
        if (!has_failed) fwrite(figures[m].text, 1, figures[m].size, page);
        free(figures[m].text);
    }
    NEED(!has_failed);
    return FUDO_OK;
}
