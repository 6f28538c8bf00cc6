/* Text files as people save them: UTF-8 or UTF-16, with any line ends and any separators. */
#pragma once

#include "io/file.h"

typedef struct {
    const char *path;
    char *rest;
    int line; /* the number of the line last returned */
} Text;

/* Takes over the bytes. A file that is not text is bad input. */
Status text_open(FileBytes *bytes, Text *text, Arena *arena, Run *run);

/* Without its blanks at either end; NULL after the last. */
char *text_next_line(Text *text);

/* A copy in valid UTF-8, in which each stray byte is read as Latin-1; NULL without memory. */
char *as_utf8(Arena *arena, const char *text);
