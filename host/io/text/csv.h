/* Tables of numbers, which may follow a name. */
#pragma once

#include "io/text/file.h"

enum { MOST_CSV_COLUMNS = 32 };

Status csv_open(Output *csv, const char *folder, const char *name, const char *header, Run *run);

/* A first cell. It is quoted, and after an apostrophe if a spreadsheet would take it for a formula.
 */
void csv_text(Output *csv, const char *text);

void csv_row(Output *csv, const double *numbers, int count);

#define CSV_ROW(csv, ...) csv_row(csv, (double[]){__VA_ARGS__}, COUNT_OF(((double[]){__VA_ARGS__})))
