/* report.html: one file, with no script and nothing to fetch. */
#pragma once

#include "report/figure.h"

#include <jansson.h>

typedef struct {
    const char *key, *heading; /* a NULL key ends a list of them */
} PageColumn;

/* These escape their text, so it may come from the user. */
void page_start(FILE *page, const char *title, const char *subtitle);
void page_heading(FILE *page, const char *format, ...) PRINTF_LIKE(2);
void page_notice(FILE *page, const char *text, bool is_warning);

bool any_row_has(const json_t *rows, const char *key);

/* A row for each object of the array, and a column for each key that any of them has. */
void page_table(FILE *page, const json_t *rows, const PageColumn *columns);

/* The keys and values of an object. */
void page_facts(FILE *page, const json_t *facts);

void page_end(FILE *page);
