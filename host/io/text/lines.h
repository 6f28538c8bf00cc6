/* The lines of a text file of any size, a chunk at a time. */
#pragma once

#include "io/text/plain_rows.h"
#include "io/text/text.h"

typedef struct {
    Text text; /* its path and line number are the file's */
    FILE *stream;
    char *chunk, *put_back;
    size_t used, filled, size; /* bytes of the chunk: in complete lines, read, and in all */
    char saved_byte;           /* chunk[used], which the text's terminating zero replaces */
    int slow_until;            /* the line before which plain rows are not looked for again */
    Arena arena;
} Lines;

/* Call lines_close() afterwards, even on failure. */
Status lines_open(Lines *lines, const char *path, Run *run);

/* *line is NULL after the last line, and is valid until the next call. */
Status lines_next(Lines *lines, char **line, Run *run);

/* Reads the plain rows that follow in this chunk, up to `most`, and returns how many. */
int lines_plain_rows(Lines *lines, const PlainRows *rows, int most);

/* Makes the next call return this line again. */
static inline void lines_put_back(Lines *lines, char *line) { lines->put_back = line; }

void lines_close(Lines *lines);
