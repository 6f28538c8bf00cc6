/* The lines of a text file of any size, a chunk at a time. */
#pragma once

#include "io/text/text.h"

typedef struct {
    Text text; /* its path and line number are the file's */
    FILE *stream;
    char *chunk, *again;
    size_t used, held; /* of the chunk: in whole lines, and in all */
    char after_used;
    Arena arena;
} Lines;

/* lines_close() follows, whatever the result. */
Status lines_open(Lines *lines, const char *path, Run *run);

/* NULL after the last. A line lasts until the next call. */
Status lines_next(Lines *lines, char **line, Run *run);

/* Has the next call return this line once more. */
static inline void lines_put_back(Lines *lines, char *line) { lines->again = line; }

void lines_close(Lines *lines);
