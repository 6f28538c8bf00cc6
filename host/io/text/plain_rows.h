/* The quick way through a table: rows of nothing but plain numbers, shared between the threads.
 * They are read as row_read() would read them, and any other row is left to it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    int columns;
    double *const *to;   /* for each column, where its first number goes; or NULL */
    size_t stride;       /* from there to the next row's */
    uint64_t may_be_nan; /* a bit for each column */
    int steady_column;   /* 1 + one that must keep `steady_value`, or 0 */
    double steady_value;
} PlainRows;

#ifdef __cplusplus
extern "C"
#endif
    /* Moves `text` past those at its start, up to `most`, and returns how many there are. What
     * follows them in `to`, up to `most` rows, is undefined. */
    int
    parse_plain_rows(char **text, const PlainRows *rows, int most);
