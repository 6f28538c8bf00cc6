/* Text files as people save them: UTF-8 or UTF-16, with any line ends and any separators. */
#pragma once

#include "io/text/file.h"

typedef struct {
    const char *path;
    char *rest;
    int line;     /* the number of the line last returned */
    int end_tabs; /* how many it lost from its end, where they may stand for empty cells */
} Text;

/* The name that iconv knows it by, or NULL if the bytes do not start as UTF-16 does. */
const char *utf16_encoding(const FileBytes *bytes);

/* Takes over the bytes. A file that is not text is bad input. */
Status text_open(FileBytes *bytes, Text *text, Arena *arena, Run *run);

/* Without its blanks at either end; NULL after the last. */
char *text_next_line(Text *text);

/* A copy in valid UTF-8, in which each stray byte is read as Latin-1; NULL without memory. */
char *as_utf8(Arena *arena, const char *text);
