/* One line of a table, as people and programs write them.
 *
 * Blanks, commas or semicolons separate the cells, which may be quoted. Decimal commas and
 * Fortran's 1.0D-3 are understood. NaN and infinity count as numbers. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MOST_CELLS_IN_ROW = 64 };

typedef struct {
    int count;                    /* without empty cells at the end; may exceed what is stored */
    uint64_t words, empty;        /* a bit for each cell that is not a number */
    double at[MOST_CELLS_IN_ROW]; /* NaN in those */
} Row;

/* `columns`, if not 0, is how many cells are expected: it settles what two tabs in a row mean. */
void row_read(const char *line, int columns, Row *row);

/* Starts with #, % or !, but not as a spreadsheet's #DIV/0! or #N/A does. */
bool is_comment(const char *line);

/* Stores up to `most` numbers, and returns how many the line holds, or -1 if it holds more than
 * numbers. */
int line_numbers(const char *line, double *numbers, int most);

/* "U [m/s]", "u (m/s)" and "U m/s" are each the name "u" and the unit "m/s". */
typedef struct {
    char name[48]; /* in lower case */
    char unit[24];
} Heading;

Heading heading_of(const char *text, int length);

/* Returns how many headings the line has, up to MOST_CELLS_IN_ROW. */
int row_headings(const char *line, Heading *headings);
