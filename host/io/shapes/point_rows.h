/* Rows of coordinates, and the text above, between and below them. */
#pragma once

#include "geometry/outline.h"
#include "io/text/text.h"

typedef struct {
    const char *text; /* NULL for none */
    int line;
} Caption;

typedef struct {
    const char *path;
    Outline all;       /* with the third column, if there is one, as z */
    Caption *captions; /* by point: the first text since the point before; or the title */
    const char *unit;  /* that the heading of x names, or NULL */
    bool is_one_side;  /* of a symmetric airfoil, as OpenVSP gives it */
} PointRows;

Status read_point_rows(Text *text, bool is_airfoil, PointRows *rows, Arena *arena, Run *run);

/* Of three columns, leaves out the one that is the same in every row. */
Status flatten_rows(PointRows *rows, Run *run);

/* The error for text where a point should be. */
Status bad_row(const char *path, Caption caption, Run *run);
