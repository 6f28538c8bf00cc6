/* A table of numbers under a row of headings, as fudo's own CSV files are. */
#pragma once

#include "io/text/row.h"
#include "io/text/text.h"

typedef struct {
    int rows, columns;
    Heading headings[MOST_CELLS_IN_ROW];
    double *values[MOST_CELLS_IN_ROW]; /* by column; NaN for what is no number */
    int heading_line, *lines;          /* where they and the rows stand in the file */
} Table;

Status table_read(const char *path, Table *table, Arena *arena, Run *run);

/* NULL if it has none by that name. */
const double *table_column(const Table *table, const char *name);
