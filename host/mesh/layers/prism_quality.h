/* How good a column is, as one prism from the wall to the staircase. */
#pragma once

#include "mesh/layers/columns.h"

typedef struct {
    Vec3 centre[2]; /* at the foot and the top */
} Axis;

typedef struct {
    double cost, least; /* `least` is of the measures that merging cells cannot mend */
} Score;

/* A column's lines, one of which may be a trial. */
typedef struct {
    const Column *column;
    const GridLine *line[MOST_CORNERS];
    Axis axis;
    Score score;
} Prism;

/* Scores column c by itself, with `trial` in the place of line `trial_line` unless that is -1. */
void measure_prism(const Columns *columns, int c, int trial_line, const GridLine *trial,
                   Prism *prism);

/* Adds the cost of the side face at corner k: at mid height, and at the share `lowest` of it. */
void measure_side(Prism *prism, int k, const Axis *other, double lowest);
