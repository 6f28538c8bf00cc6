/* report.html: one file, with nothing to fetch. Its form, style and script are in assets. */
#pragma once

#include "report/figure.h"

typedef struct {
    const char *key, *heading; /* a NULL key ends a list of them */
} PageColumn;

/* HTML, for the place that page.html marks as {{name}}. */
typedef struct {
    const char *name, *text; /* a NULL name ends a list of them */
} PagePart;

void write_page(FILE *page, const PagePart *parts, bool has_scene);

/* These escape their text, so it may come from the user. */
void page_heading(FILE *page, const char *format, ...) PRINTF_LIKE(2);
void page_notice(FILE *page, const char *text, bool is_warning);

/* The page shows the figures of one point at a time. */
void page_open_point(FILE *page, int point);
void page_close_point(FILE *page);

bool any_row_has(const json_t *rows, const char *key);

/* The decimals that show an uncertainty with one digit, or two if it starts with 1 or 2. */
int decimals_for(double uncertainty);

/* Rounded so, even to tens and above. */
void put_rounded(FILE *page, double number, int decimals);

/* A row for each object of the array, and a column for each key that any of them has. A number has
 * the digits that its KEY_uncertainty or KEY_ci leaves, and else three. */
void page_table(FILE *page, const json_t *rows, const PageColumn *columns);

/* The keys and values of an object. */
void page_facts(FILE *page, const json_t *facts);
