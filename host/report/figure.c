#include "report/figure.h"

#include <string.h>
#include <zlib.h>

const char *const AXIS_LABELS[] = {"x, m", "y, m", "z, m"};

void put_text(FILE *page, const char *text)
{
    for (; *text; ++text)
        if (*text == '<' || *text == '>' || *text == '&' || *text == '"')
            fprintf(page, "&#%d;", *text);
        else
            fputc(*text, page);
}

/* A "<" stands only in strings, where it could end the element. */
static int put_json_piece(const char *piece, size_t size, void *page)
{
    for (const char *mark; (mark = memchr(piece, '<', size));
         size -= mark + 1 - piece, piece = mark + 1)
        fwrite(piece, 1, mark - piece, page), fputs("\\u003c", page);
    return fwrite(piece, 1, size, page) == size ? 0 : -1;
}

void put_data(FILE *page, const char *id, json_t *data)
{
    fprintf(page, id ? "<script id=\"%s\" " : "<script ", id);
    fputs("type=\"application/json\">", page);
    json_dump_callback(data ? data : json_null(), put_json_piece, page,
                       JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(10));
    fputs("</script>\n", page);
    json_decref(data);
}

void put_figure(FILE *page, const char *kind, const char *caption, json_t *data)
{
    fprintf(page, "<figure class=\"%s\"><figcaption>", kind);
    put_text(page, caption);
    fputs("</figcaption>", page);
    put_data(page, NULL, data);
    fputs("</figure>\n", page);
}

/* `bytes` is followed by two zeros. */
static json_t *base64(const uint8_t *bytes, size_t size, Arena *arena)
{
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char *text = arena_allocate(arena, size / 3 + 1, 4), *end = text;
    for (size_t i = 0; text && i < size; i += 3) {
        const uint32_t group = bytes[i] << 16 | bytes[i + 1] << 8 | bytes[i + 2];
        for (size_t k = 0; k < 4 && i + k <= size; ++k) *end++ = DIGITS[group >> (18 - 6 * k) & 63];
    }
    return text ? json_stringn_nocheck(text, end - text) : NULL;
}

json_t *packed(const void *numbers, size_t count, size_t size)
{
    SCRATCH(scratch);
    uLongf length = compressBound(count * size);
    uint8_t *planes = arena_allocate(&scratch, count, size),
            *deflated = arena_allocate(&scratch, length + 2, 1);
    if (!planes || !deflated) return NULL;
    for (size_t byte = 0; byte < size; ++byte)
        for (size_t n = 0; n < count; ++n)
            planes[byte * count + n] = ((const uint8_t *)numbers)[n * size + byte];
    if (compress2(deflated, &length, planes, count * size, Z_BEST_SPEED) != Z_OK) return NULL;
    return base64(deflated, length, &scratch);
}
