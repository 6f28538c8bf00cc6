/* Parses one line of a table.
 *
 * Blanks, commas or semicolons separate the cells, which may be quoted. Decimal commas and
 * Fortran's 1.0D-3 are understood. NaN and infinity count as numbers. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MOST_CELLS_IN_ROW = 64 };

typedef struct {
    int count;                    /* without empty cells at the end; may exceed what is stored */
    uint64_t words, empty;        /* bit masks of the cells that hold text, or nothing */
    double at[MOST_CELLS_IN_ROW]; /* NaN in those cells */
} Row;

/* `columns` is the expected number of cells, or 0. It decides whether two tabs enclose an empty
 * cell. */
void row_read(const char *line, int columns, Row *row);

/* Tells data from headings: it has more numbers than words, or two and no word in front. */
bool is_mostly_numbers(const Row *row);

/* Starts with #, % or !, but not as a spreadsheet's #DIV/0! or #N/A does. */
bool is_comment(const char *line);

/* Whether a comma in this line is a decimal mark, not a separator. */
bool has_decimal_commas(const char *line);

/* Whether the text from `at` to `end` is one number. */
bool parse_number(const char *at, const char *end, double *number);

/* Stores up to `most` numbers. Returns how many the line has, or -1 if a cell is not a number. */
int line_numbers(const char *line, double *numbers, int most);

/* "U [m/s]", "u (m/s)" and "U m/s" are each the name "u" and the unit "m/s". */
enum { HEADING_SIZE = 64 };
typedef struct {
    char name[48]; /* in lower case */
    char unit[24];
    char text[HEADING_SIZE]; /* as it was written */
} Heading;

Heading heading_of(const char *text, int length);

/* Returns how many headings the line has, up to MOST_CELLS_IN_ROW. */
int row_headings(const char *line, Heading *headings);
