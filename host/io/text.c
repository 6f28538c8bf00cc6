#include "io/text.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

static const char *utf16_encoding(const FileBytes *bytes)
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
    *text = (Text){bytes->path, bytes->data, 0};
    char *end = bytes->data + bytes->size;
    const char *encoding = utf16_encoding(bytes);
    if (encoding) {
        ALLOCATE(arena, text->rest, 2 * bytes->size + 1);
        end = text->rest;
        if (convert(encoding, bytes->data, bytes->size, &end))
            return BAD_INPUT(run, "%s: this is neither UTF-8 nor whole UTF-16 text", text->path);
    }
    while (end > text->rest && (end[-1] == '\0' || end[-1] == '\x1a')) *--end = '\0'; /* padding */
    if (text->rest + strlen(text->rest) != end)
        return BAD_INPUT(run, "%s: this is not a text file", text->path);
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
    while (end > line && isspace((unsigned char)end[-1])) --end;
    *end = '\0';
    while (isspace((unsigned char)*line)) ++line;
    return line;
}

/* "0,5;0,1" and "0,5 0,1" are two numbers each, and so are "0.5,0.1", "1,0" and "1, 0". */
static bool has_decimal_commas(const char *line)
{
    if (strchr(line, '.') || !strchr(line, ',')) return false;
    if (strchr(line, ';') || strchr(line, '"')) return true;
    for (const char *at = line; *at; ++at)
        if (*at == ',' &&
            (at == line || !isdigit((unsigned char)at[1]) || isspace((unsigned char)at[-1])))
            return false;
    return strpbrk(line, " \t");
}

/* The length of the blank at `at`, which may be a no-break space. */
static int blank_length(const char *at)
{
    return isspace((unsigned char)*at) ? 1 : !strncmp(at, "\xc2\xa0", 2) ? 2 : 0;
}

static const char *past_blanks(const char *at)
{
    while (blank_length(at)) at += blank_length(at);
    return at;
}

/* Returns the end of the number at `at`, or NULL if that is not a number. */
static const char *take_number(const char *at, bool decimal_commas, double *number)
{
    char word[64], *end;
    size_t length = 0;
    const bool quoted = *at == '"';
    for (at += quoted; *at && !blank_length(at) && *at != ';' && *at != '"'; ++at) {
        if (*at == ',' && !(decimal_commas && (quoted || !strchr(at, '"')))) break;
        if (length + 1 == sizeof word) return NULL;
        if (!strncmp(at, "\xe2\x88\x92", 3)) { /* the typographer's minus */
            word[length++] = '-';
            at += 2;
        } else {
            word[length++] = (char)(*at == ',' ? '.' : *at == 'D' || *at == 'd' ? 'e' : *at);
        }
    }
    word[length] = '\0';
    *number = strtod(word, &end);
    if (!length || *end || quoted != (*at == '"')) return NULL;
    return at + quoted;
}

int line_numbers(const char *line, double *numbers, int most)
{
    const bool decimal_commas = has_decimal_commas(line);
    int count = 0;
    for (const char *at = past_blanks(line); at[strspn(at, ",; \t\"")]; ++count) {
        double number;
        at = take_number(at, decimal_commas, &number);
        if (!at) return -1;
        if (count < most) numbers[count] = number;
        at = past_blanks(at);
        if (*at == ',' || *at == ';') at = past_blanks(at + 1);
    }
    return count;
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
