#include "io/text/lines.h"

#include "core/limits.h"

#include <errno.h>

enum { CHUNK_BYTES = 1 << 18 };

/* Moves the last chunk's unfinished line to the front, refills the buffer, and ends the text at its
 * last line end. The buffer grows to hold a longer line. */
static Status read_chunk(Lines *lines, Run *run)
{
    char *chunk = lines->chunk;
    chunk[lines->used] = lines->saved_byte;
    lines->filled -= lines->used;
    memmove(chunk, chunk + lines->used, lines->filled);
    lines->filled += fread(chunk + lines->filled, 1, lines->size - lines->filled, lines->stream);
    if (ferror(lines->stream))
        return BAD_INPUT(run, "%s: cannot read it: %s", lines->text.path, strerror(errno));
    lines->used = lines->filled;
    if (!feof(lines->stream)) {
        const char *end = memrchr(chunk, '\n', lines->filled);
        if (!end) end = memrchr(chunk, '\r', lines->filled - 1);
        if (!end && !memchr(chunk, '\0', lines->filled)) {
            TRY(check_fits(4.0 * (double)lines->size, "a line", lines->text.path, run));
            RESIZE(&lines->arena, lines->chunk, (lines->size *= 2) + 1);
            lines->used = 0, lines->saved_byte = *lines->chunk;
            return read_chunk(lines, run);
        }
        if (!end)
            return BAD_INPUT(run, "%s:%d: this is not a line of text", lines->text.path,
                             lines->text.line + 1);
        lines->used = end + 1 - chunk;
    }
    lines->saved_byte = chunk[lines->used];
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
    *lines = (Lines){.text.path = path, .size = CHUNK_BYTES, .stream = file_open(path, run)};
    if (!lines->stream) return BAD_INPUT(run, "%s: cannot open it: %s", path, strerror(errno));
    ALLOCATE(&lines->arena, lines->chunk, CHUNK_BYTES + 1);
    TRY(read_chunk(lines, run));
    FileBytes bytes = {path, lines->chunk, lines->used};
    if (!lines->filled) return BAD_INPUT(run, "%s: the file is empty", path);
    if (utf16_encoding(&bytes)) { /* rare enough to be read whole */
        TRY(file_read(path, &bytes, &lines->arena, run));
        fclose(lines->stream);
        lines->stream = NULL;
    }
    return start_text(lines, bytes, run);
}

Status lines_next(Lines *lines, char **line, Run *run)
{
    *line = lines->put_back ? lines->put_back : text_next_line(&lines->text);
    lines->put_back = NULL;
    if (*line || !lines->stream || feof(lines->stream)) return FUDO_OK;
    TRY(read_chunk(lines, run));
    TRY(start_text(lines, (FileBytes){lines->text.path, lines->chunk, lines->used}, run));
    *line = text_next_line(&lines->text);
    return FUDO_OK;
}

int lines_plain_rows(Lines *lines, const PlainRows *rows, int most)
{
    enum { WORTH_A_TRY = 256 }; /* rows */
    if (lines->put_back || lines->text.line < lines->slow_until || most < 1) return 0;
    const int count = parse_plain_rows(&lines->text.rest, rows, most);
    lines->text.line += count;
    if (count < WORTH_A_TRY && count < most && *lines->text.rest)
        lines->slow_until = lines->text.line + WORTH_A_TRY;
    return count;
}

void lines_close(Lines *lines)
{
    if (lines->stream) fclose(lines->stream);
    arena_free(&lines->arena);
    *lines = (Lines){0};
}
