/* Figures as SVG, for a web page. The browser sets their text, so no font is needed here. */
#pragma once

#include "core/memory.h"
#include "geometry/vector.h"

#include <stdint.h>
#include <stdio.h>

/* Writes text so that no character of it is markup. */
void put_text(FILE *page, const char *text);

/* A frame with ticks round the window of x and y. The window may run backwards. */
typedef struct {
    Box window;
    const char *x_label, *y_label;
    double width, height; /* inside the frame */
} Scales;

/* Starts a figure whose frame's corner is the origin, with `aside` more room on its right. */
void figure_open(FILE *page, const Scales *axes, double aside);

/* Draws the frame over what has been drawn, and ends the figure. */
void figure_close(FILE *page, const Scales *axes, const char *caption);

Vec3 figure_place(const Scales *axes, Vec3 point);

/* Round values from `low` to `high`: at most `room` + 1 of them, and no more than MOST_TICKS. */
enum { MOST_TICKS = 16 };
int choose_ticks(double low, double high, double room, double ticks[MOST_TICKS]);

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
    /* Of the values 0, 1, ... for NAMED_COLOURS. NULL ends them, and "" has no place in the key. */
    const char *const *names;

    Scales axes;
    int columns, rows;
    uint8_t *pixels;
    int *owners, owner;  /* if there are any: by pixel, the `owner` when it was last painted */
    const char *overlay; /* an SVG path of thin lines, or NULL */
} Map;

Status map_start(Map *map, Arena *arena, Run *run);

/* A value of NaN is drawn grey. */
void map_polygon(Map *map, const Vec3 *corners, int count, double value);

Status draw_map(FILE *page, const Map *map, Run *run);
