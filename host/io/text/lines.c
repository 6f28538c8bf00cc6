#include "io/text/lines.h"

#include <errno.h>
#include <string.h>

enum { CHUNK_BYTES = 1 << 18 };

/* Keeps the part of a line that the last chunk ended in, and reads on to the last line end. */
static Status read_chunk(Lines *lines, Run *run)
{
    char *chunk = lines->chunk;
    chunk[lines->used] = lines->after_used;
    lines->held -= lines->used;
    memmove(chunk, chunk + lines->used, lines->held);
    lines->held += fread(chunk + lines->held, 1, CHUNK_BYTES - lines->held, lines->stream);
    if (ferror(lines->stream))
        return BAD_INPUT(run, "%s: cannot read it: %s", lines->text.path, strerror(errno));
    lines->used = lines->held;
    if (!feof(lines->stream)) {
        const char *end = memrchr(chunk, '\n', lines->held);
        if (!end) end = memrchr(chunk, '\r', lines->held - 1);
        if (!end)
            return BAD_INPUT(run, "%s:%d: this is not a line of text", lines->text.path,
                             lines->text.line + 1);
        lines->used = end + 1 - chunk;
    }
    lines->after_used = chunk[lines->used];
    chunk[lines->used] = '\0';
    return FUDO_OK;
}

static Status start_text(Lines *lines, FileBytes bytes, Run *run)
{
    const int line = lines->text.line;
    TRY(text_open(&bytes, &lines->text, &lines->arena, run));
    lines->text.line = line;
    return FUDO_OK;
}

Status lines_open(Lines *lines, const char *path, Run *run)
{
    *lines = (Lines){.text.path = path, .stream = fopen(path, "rb")};
    if (!lines->stream) return BAD_INPUT(run, "%s: cannot open it: %s", path, strerror(errno));
    ALLOCATE(&lines->arena, lines->chunk, CHUNK_BYTES + 1);
    TRY(read_chunk(lines, run));
    FileBytes bytes = {path, lines->chunk, lines->used};
    if (!lines->held) return BAD_INPUT(run, "%s: the file is empty", path);
    if (utf16_encoding(&bytes)) { /* rare enough to be read whole */
        TRY(file_read(path, &bytes, &lines->arena, run));
        fclose(lines->stream);
        lines->stream = NULL;
    }
    return start_text(lines, bytes, run);
}

Status lines_next(Lines *lines, char **line, Run *run)
{
    *line = lines->again ? lines->again : text_next_line(&lines->text);
    lines->again = NULL;
    if (*line || !lines->stream || feof(lines->stream)) return FUDO_OK;
    TRY(read_chunk(lines, run));
    TRY(start_text(lines, (FileBytes){lines->text.path, lines->chunk, lines->used}, run));
    *line = text_next_line(&lines->text);
    return FUDO_OK;
}

void lines_close(Lines *lines)
{
    if (lines->stream) fclose(lines->stream);
    arena_free(&lines->arena);
    *lines = (Lines){0};
}
