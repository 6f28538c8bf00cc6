/* Text files in UTF-8 or UTF-16, with any line ends. */
#pragma once

#include "io/text/file.h"

#include <string.h>

typedef struct {
    const char *path;
    char *rest;
    int line;     /* the number of the line last returned */
    int end_tabs; /* tabs trimmed from that line's end, which may stand for empty cells */
} Text;

/* BAD_INPUT, with "path:line: " of the text's current line in front of the message. */
#define BAD_LINE(run, text, ...)                                                                   \
    (run_set_error(run, __VA_ARGS__), run_locate_error(run, "%s:%d", (text)->path, (text)->line),  \
     FUDO_BAD_INPUT)

/* The encoding's name for iconv, or NULL if the bytes do not start as UTF-16 does. */
const char *utf16_encoding(const FileBytes *bytes);

/* Decodes the bytes, which the text then modifies. A binary file is bad input. */
Status text_open(FileBytes *bytes, Text *text, Arena *arena, Run *run);

/* Trimmed of blanks at both ends; NULL after the last line. */
char *text_next_line(Text *text);

/* The next line that is not empty once a comment, from `comment_mark` on, is cut off. */
char *text_next_data_line(Text *text, char comment_mark);

/* What follows `prefix`, in any case, at the start of the line; NULL if it is not there. */
static inline const char *after_prefix(const char *line, const char *prefix)
{
    return strncasecmp(line, prefix, strlen(prefix)) ? NULL : line + strlen(prefix);
}

/* Whether the first `length` bytes of `word` are, in any case, in a list such as "mm cm". */
bool is_listed(const char *word, size_t length, const char *list);

/* A copy in valid UTF-8, in which each stray byte is read as Latin-1; NULL without memory. */
char *as_utf8(Arena *arena, const char *text);
