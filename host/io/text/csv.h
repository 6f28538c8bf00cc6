/* Tables of numbers, which may follow a name. */
#pragma once

#include "io/text/file.h"

enum { MOST_CSV_COLUMNS = 64 };

/* Columns of numbers, whose names are those of the header, such as "x,y,cp". */
typedef struct {
    const char *header;
    int count;
    size_t rows;
    double *values[MOST_CSV_COLUMNS];
    uint64_t repeating; /* a bit for each column of few values, such as a grid's x; for speed */
} Columns;

/* Empty, with room for so many rows. */
Status columns_create(Columns *columns, const char *header, size_t most_rows, Arena *arena,
                      Run *run);
void columns_add_row(Columns *columns, const double *numbers);

Status csv_write(const char *folder, const char *name, const Columns *columns, Run *run);

/* For a file that is written row by row. */
Status csv_open(Output *csv, const char *folder, const char *name, const char *header, Run *run);

/* A first cell. It is quoted, and after an apostrophe if a spreadsheet would take it for a formula.
 */
void csv_text(Output *csv, const char *text);

void csv_row(Output *csv, const double *numbers, int count);

#define CSV_ROW(csv, ...) csv_row(csv, (double[]){__VA_ARGS__}, COUNT_OF(((double[]){__VA_ARGS__})))
