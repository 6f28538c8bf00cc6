#include "io/text/text.h"

#include <ctype.h>
#include <iconv.h>

const char *utf16_encoding(const FileBytes *bytes)
{
    const char *at = bytes->data;
    if (bytes->size < 4) return NULL;
    if (!memcmp(at, "\xff\xfe", 2) || (at[0] && !at[1] && at[2] && !at[3])) return "UTF-16LE";
    if (!memcmp(at, "\xfe\xff", 2) || (!at[0] && at[1] && !at[2] && at[3])) return "UTF-16BE";
    return NULL;
}

/* Converts as far as the input is valid, and returns the bytes of it that are left. */
static size_t convert(const char *encoding, const char *from, size_t size, char **to)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) return size;
    size_t room = 2 * size;
    iconv(converter, (char **)&from, &size, to, &room);
    iconv_close(converter);
    return size;
}

Status text_open(FileBytes *bytes, Text *text, Arena *arena, Run *run)
{
    *text = (Text){bytes->path, bytes->data, 0, 0};
    char *end = bytes->data + bytes->size;
    const char *encoding = utf16_encoding(bytes);
    if (encoding) {
        ALLOCATE(arena, text->rest, 2 * bytes->size + 1);
        end = text->rest;
        if (convert(encoding, bytes->data, bytes->size, &end))
            return BAD_INPUT(run, "%s: this is neither UTF-8 nor whole UTF-16 text", text->path);
    }
    /* DOS programs end a file with Ctrl-Z; zero bytes may pad it too. */
    char *padding = text->rest + strcspn(text->rest, "\x1a");
    for (const char *at = padding; at < end; ++at)
        if (*at && *at != '\x1a' && !isspace((unsigned char)*at))
            return BAD_INPUT(run, "%s: this is not a text file", text->path);
    *padding = '\0';
    if (!strncmp(text->rest, "\xef\xbb\xbf", 3)) text->rest += 3;
    return FUDO_OK;
}

char *text_next_line(Text *text)
{
    if (!*text->rest) return NULL;
    char *line = text->rest, *end = line + strcspn(line, "\r\n");
    const size_t returns = strspn(end, "\r");
    text->rest = end[returns] == '\n' ? end + returns + 1 : end + (returns > 0);
    ++text->line;
    text->end_tabs = 0;
    while (end > line && isspace((unsigned char)end[-1])) text->end_tabs += *--end == '\t';
    *end = '\0';
    if (!strncmp(line, "\xef\xbb\xbf", 3))
        line += 3; /* the byte-order mark of a concatenated file */
    while (isspace((unsigned char)*line)) ++line;
    return line;
}

char *text_next_data_line(Text *text, char comment_mark)
{
    char *line = text_next_line(text);
    while (line && (!*line || *line == comment_mark)) line = text_next_line(text);
    if (line) *strchrnul(line, comment_mark) = '\0';
    return line;
}

bool is_listed(const char *word, size_t length, const char *list)
{
    for (size_t size; (size = strcspn(list, " ")); list += size + (list[size] == ' '))
        if (size == length && !strncasecmp(word, list, length)) return true;
    return false;
}

char *as_utf8(Arena *arena, const char *text)
{
    size_t left = strlen(text);
    const char *end = text + left;
    char *copy = arena_allocate(arena, 2 * left + 1, 1), *to = copy;
    while (copy && left && (left = convert("UTF-8", end - left, left, &to)))
        convert("ISO-8859-1", end - left--, 1, &to);
    return copy;
}
