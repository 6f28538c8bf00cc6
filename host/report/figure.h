/* Figures as SVG, for a web page. The browser sets their text, so no font is needed here. */
#pragma once

#include "core/memory.h"
#include "geometry/vector.h"

#include <stdint.h>
#include <stdio.h>

/* Writes text, escaped for HTML. */
void put_text(FILE *page, const char *text);

extern const char *const AXIS_LABELS[3]; /* x, y and z, in metres */

/* A frame with ticks. An axis is reversed if its window runs from high to low. */
typedef struct {
    Box window;
    const char *x_label, *y_label;
    double width, height; /* inside the frame */
} PlotAxes;

/* Starts a figure with its origin at the frame's top left, and room for a key on its right. */
void figure_open(FILE *page, const PlotAxes *axes, double key_width);

/* Draws the frame over what has been drawn, and ends the figure. */
void figure_close(FILE *page, const PlotAxes *axes, const char *caption);

/* From data to the figure's coordinates, in which y points down. */
Vec3 to_figure(const PlotAxes *axes, Vec3 point);

enum { MOST_TICKS = 16 };

typedef struct {
    int count;
    double at[MOST_TICKS];
} Ticks;

/* Round values from `low` to `high`, with at most `intervals` between them. */
Ticks choose_ticks(double low, double high, double intervals);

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
    PlotAxes axes;
    int columns, rows;
    uint8_t *pixels;
    int *pixel_ids, polygon_id; /* if not NULL, gets the `polygon_id` of each painted pixel */
    const char *streamlines;    /* an SVG path, or NULL */
} Map;

Status map_start(Map *map, Arena *arena, Run *run);

/* A value of NaN is drawn grey. */
void map_polygon(Map *map, const Vec3 *corners, int count, double value);

Status draw_map(FILE *page, const Map *map, Run *run);
