/* A table of numbers under a row of headings, as fudo's own CSV files are. */
#pragma once

#include "io/text/row.h"
#include "io/text/text.h"

typedef struct {
    int rows, columns;
    Heading headings[MOST_CELLS_IN_ROW];
    double *values[MOST_CELLS_IN_ROW];     /* by column; NaN for what is no number */
    int heading_line, *lines;              /* where they and the rows stand in the file */
    const char *labels[MOST_CELLS_IN_ROW]; /* the headings' names, in the file's own case */
    bool *is_ragged; /* by row: it has too many cells or too few to say which is under which */
    int comments;    /* lines below the headings */
} Table;

/* The headings are the first line. */
Status table_read(const char *path, Table *table, Arena *arena, Run *run);

/* Titles may stand above the headings, which are the line with most that are known, even if it is a
 * comment. Each line below it that is no comment is a row. */
Status table_find(const char *path, bool (*is_known)(const Heading *heading), Table *table,
                  Arena *arena, Run *run);

/* NULL if it has none by that name. */
const double *table_column(const Table *table, const char *name);
