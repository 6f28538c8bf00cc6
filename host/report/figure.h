/* The figures of a page. Each is written as its data, which the page's script draws. */
#pragma once

#include "core/memory.h"
#include "geometry/vector.h"

#include <jansson.h>
#include <stdint.h>
#include <stdio.h>

/* Writes text, escaped for HTML. */
void put_text(FILE *page, const char *text);

/* Writes JSON as an element that no browser runs, on a line of its own. It takes over `data`.
 * `id` may be NULL. */
void put_data(FILE *page, const char *id, json_t *data);

/* `kind` is "chart", "map" or "scene". It takes over `data`. */
void put_figure(FILE *page, const char *kind, const char *caption, json_t *data);

/* Numbers of `size` bytes each, as a string: their first bytes, then their second and so on, which
 * deflate well; then base64. NULL without memory. */
json_t *packed(const void *numbers, size_t count, size_t size);

extern const char *const AXIS_LABELS[3]; /* x, y and z, in metres */

/* In chart.c. A point with a NaN breaks the line. */
typedef struct {
    const char *label; /* or NULL */
    const Vec3 *points;
    int count;
} Curve;

typedef struct {
    const char *caption, *x_label, *y_label;
    bool y_down, marks_points;
} Chart;

void draw_chart(FILE *page, const Chart *chart, const Curve *curves, int count);

/* The summary's key for a label or a heading, as "alpha" for "α, degrees" or "AoA"; NULL if it is
 * nothing that a tunnel measures. */
const char *quantity_named(const char *label);

/* Whether the text of a page has a chart of those two keys. */
bool has_chart(const char *text, const char *x, const char *y);

/* In map.c: polygons, coloured by a value. Later ones cover earlier ones. */
typedef enum { RISING_COLOURS, SIGNED_COLOURS, NAMED_COLOURS } Colours;

typedef struct {
    const char *caption, *x_label, *y_label;
    Box window;
    Colours colours;
    double low, high; /* values beyond them get the end colours */
    /* For NAMED_COLOURS, the names of the values 0, 1, ..., ended by NULL. The key omits "". */
    const char *const *names;

    /* The raster, set up by map_start(). */
    int columns, rows;
    uint8_t *pixels;
    int *pixel_ids, polygon_id; /* if not NULL, gets the `polygon_id` of each painted pixel */
    const char *streamlines;    /* an SVG path in pixels, or NULL */
} Map;

Status map_start(Map *map, Arena *arena, Run *run);

/* A value of NaN is drawn grey. */
void map_polygon(Map *map, const Vec3 *corners, int count, double value);

Status draw_map(FILE *page, const Map *map, Run *run);
