/* Colour maps: a raster of shades, which the page colours. */
#include "report/figure.h"

#include <string.h>

/* The values of a pixel; assets/map.js has them too. */
enum { BLANK, GREY, FIRST_SHADE, SHADES = 128 };

Status map_start(Map *map, Arena *arena, Run *run)
{
    enum { MOST_COLUMNS = 720, MOST_ROWS = 630 };
    const Vec3 size = box_size(map->window);
    const double aspect = clamped(size.y / size.x, 0.2, 4);
    map->columns = (int)lesser(MOST_COLUMNS, MOST_ROWS / aspect);
    map->rows = (int)round(map->columns * aspect);
    if (!(map->high > map->low))
        map->low = isfinite(map->low) ? map->low : 0,
        map->high = map->low + greater(1e-6 * fabs(map->low), 1e-12);
    ALLOCATE(arena, map->pixels, map->columns * map->rows);
    return FUDO_OK;
}

/* Scan-line fill, from the polygon's first crossing of each row to its last. */
void map_polygon(Map *map, const Vec3 *corners, int count, double value)
{
    const double shade = map->colours == NAMED_COLOURS
                             ? value
                             : SHADES * (value - map->low) / (map->high - map->low);
    const int pixel = isnan(value) ? GREY : FIRST_SHADE + (int)clamped(shade, 0, SHADES - 1);
    const Box *window = &map->window;
    const double per_x = map->columns / box_size(*window).x,
                 per_y = map->rows / box_size(*window).y;
    double top = -INFINITY, bottom = INFINITY;
    for (int k = 0; k < count; ++k)
        top = greater(top, corners[k].y), bottom = lesser(bottom, corners[k].y);
    const double last_row = lesser((window->high.y - bottom) * per_y - 0.5, map->rows - 1);
    for (int row = (int)ceil(clamped((window->high.y - top) * per_y - 0.5, 0, map->rows));
         row <= last_row; ++row) {
        const double y = clamped(window->high.y - (row + 0.5) / per_y, bottom, top); /* rounding */
        double left = INFINITY, right = -INFINITY;
        for (int k = 0; k < count; ++k) {
            const Vec3 a = corners[k], b = corners[k + 1 < count ? k + 1 : 0];
            if (a.y == b.y || (a.y - y) * (b.y - y) > 0) continue;
            const double x =
                (a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y) - window->low.x) * per_x - 0.5;
            left = lesser(left, x), right = greater(right, x);
        }
        const int first = (int)ceil(clamped(left, 0, map->columns)),
                  past = (int)clamped(right + 1, 0, map->columns);
        if (past > first)
            memset(map->pixels + (size_t)row * map->columns + first, pixel, past - first);
        for (int column = first; map->pixel_ids && column < past; ++column)
            map->pixel_ids[(size_t)row * map->columns + column] = map->polygon_id;
    }
}

Status draw_map(FILE *page, const Map *map, Run *run)
{
    const Box *window = &map->window;
    if (!isfinite(squared(box_size(*window)) + map->high - map->low))
        return FUDO_OK; /* it is empty */
    json_t *names = map->names ? json_array() : NULL, *data;
    for (int k = 0; names && map->names[k]; ++k)
        json_array_append_new(names, json_string(map->names[k]));
    NEED(data = json_pack("{s[ss] s[ff] s[ff] s[ff] sb so* si si so ss*}", "labels", map->x_label,
                          map->y_label, "x", window->low.x, window->high.x, "y", window->low.y,
                          window->high.y, "range", map->low, map->high, "signed",
                          map->colours == SIGNED_COLOURS, "names", names, "columns", map->columns,
                          "rows", map->rows, "pixels",
                          packed(map->pixels, (size_t)map->columns * map->rows, 1), "streamlines",
                          map->streamlines));
    put_figure(page, "map", map->caption, data);
    return FUDO_OK;
}
