/* STL. Its normals and the order of its corners are often wrong, so neither is used. */
#include "core/limits.h"
#include "io/shapes/shape_file.h"

#include <ctype.h>
#include <endian.h>
#include <stdlib.h>
#include <string.h>

enum { TITLE_BYTES = 80, HEADER_BYTES = 84, FACET_BYTES = 50, NORMAL_BYTES = 12 };

typedef union {
    uint32_t bits;
    float value;
} FloatBits;

static uint32_t word_at(const char *at)
{
    uint32_t word;
    memcpy(&word, at, sizeof word);
    return le32toh(word);
}

/* A binary file may begin with "solid" too, but only its facet count has a zero byte after another
 * byte below 32: text, even in UTF-16, has not. */
bool is_binary_stl(const FileBytes *bytes)
{
    if (bytes->size < HEADER_BYTES) return false;
    const size_t count = word_at(bytes->data + TITLE_BYTES);
    if (bytes->size == HEADER_BYTES + count * FACET_BYTES) return true;
    const unsigned char *top = (const unsigned char *)bytes->data + HEADER_BYTES - 2;
    if (count > MOST_FACETS &&
        (top[1] == 0xff ||
         memchr(top - 2, 0, (size_t)lesser(FACET_BYTES, (double)bytes->size - TITLE_BYTES))))
        return !utf16_encoding(bytes);
    return top[1] == 0 && top[0] < 32 && !isspace(top[0]);
}

Status read_binary_stl(const FileBytes *bytes, Surface *surface, Run *run)
{
    const size_t count = word_at(bytes->data + TITLE_BYTES);
    const size_t held = (bytes->size - HEADER_BYTES) / FACET_BYTES;
    TRY(check_limit((double)count - 1, MOST_FACETS, "triangles by its header", bytes->path, run));
    if (held != count)
        return BAD_INPUT(run,
                         "%s: as a binary STL it %s: its header counts %zu triangles, and it "
                         "holds %zu; export it again",
                         bytes->path, held < count ? "is cut short" : "is too long", count, held);
    for (size_t i = 0; i < count; ++i) {
        const char *at = bytes->data + HEADER_BYTES + i * FACET_BYTES + NORMAL_BYTES;
        Facet facet;
        for (int k = 0; k < 3; ++k) {
            for (int d = 0; d < 3; ++d, at += sizeof(float)) {
                facet.corner[k].at[d] = (FloatBits){word_at(at)}.value;
            }
            if (!is_usable(facet.corner[k]))
                return BAD_INPUT(run, "%s: triangle %zu has a corner that is not a finite number",
                                 bytes->path, i + 1);
        }
        TRY(surface_add(surface, facet, run));
    }
    return FUDO_OK;
}

static void put_word(uint32_t word, FILE *stream)
{
    fwrite(&(uint32_t){htole32(word)}, sizeof word, 1, stream);
}

void put_stl_header(const char *title, size_t count, FILE *stream)
{
    fprintf(stream, "%-*s", TITLE_BYTES, title);
    put_word((uint32_t)count, stream);
}

void put_stl_facet(const Facet *facet, FILE *stream)
{
    const Vec3 vectors[] = {unit(facet_normal(facet)), facet->corner[0], facet->corner[1],
                            facet->corner[2]};
    for (int k = 0; k < 12; ++k)
        put_word((FloatBits){.value = (float)vectors[k / 3].at[k % 3]}.bits, stream);
    fwrite("\0", 2, 1, stream);
}

Status write_stl(const Surface *surface, int part, const char *folder, Run *run)
{
    char name[NAME_MAX + 1];
    Output output;
    const int first = surface->parts[part].first, past = part_end(surface, part);
    snprintf(name, sizeof name, "shape_%s.stl", surface->parts[part].name);
    TRY(output_open(&output, folder, name, run));
    put_stl_header("fudo, in metres", past - first, output.stream);
    for (int f = first; f < past; ++f) put_stl_facet(&surface->facets[f], output.stream);
    return output_close(&output, run);
}

/* What follows `keyword` at the start of the line, or NULL. */
static const char *after(const char *line, const char *keyword)
{
    const size_t length = strlen(keyword);
    return strncasecmp(line, keyword, length) ? NULL : line + length;
}

static bool is_framing(const char *line)
{
    static const char *const KEYWORDS[] = {"facet", "outer", "endfacet", "end facet", "color", "#"};
    for (int k = 0; k < COUNT_OF(KEYWORDS); ++k)
        if (after(line, KEYWORDS[k])) return true;
    return !*line;
}

Status read_vertex(const Text *text, const char *numbers, bool may_have_more, Vec3 *vertex,
                   Run *run)
{
    const int count = line_numbers(numbers, vertex->at, 3);
    if ((count == 3 || (count > 3 && may_have_more)) && is_usable(*vertex)) return FUDO_OK;
    return BAD_INPUT(run, "%s:%d: a vertex needs 3 finite numbers, not \"%.60s\"", text->path,
                     text->line, numbers + strspn(numbers, " \t"));
}

Status read_ascii_stl(Text *text, Surface *surface, Run *run)
{
    Facet facet;
    int corners = 0;
    bool in_solid = false;
    const char *first_end =
        strcasestr(text->rest, "endsolid"); /* a lone solid's name is seldom meant */
    const bool is_multiple = first_end && strcasestr(first_end, "vertex");
    for (const char *line; (line = text_next_line(text));) {
        const char *numbers = after(line, "vertex");
        if (numbers && corners < 3) {
            TRY(read_vertex(text, numbers, false, &facet.corner[corners++], run));
            in_solid = true;
        } else if (numbers || after(line, "endloop") || after(line, "end loop")) {
            if (numbers || corners != 3)
                return BAD_INPUT(run, "%s:%d: a facet must have 3 vertices", text->path,
                                 text->line);
            TRY(surface_add(surface, facet, run));
            corners = 0;
        } else if (after(line, "solid") || after(line, "endsolid") || after(line, "end solid")) {
            const char *name = after(line, "solid");
            in_solid = name;
            if (name && *name && is_multiple)
                TRY(surface_start_part(surface, name + strspn(name, " \t"), run));
        } else if (!is_framing(line)) {
            return BAD_INPUT(run, "%s:%d: \"%.60s\" is no line of an STL file%s", text->path,
                             text->line, line, *text->rest ? "" : ", which may be cut short");
        }
    }
    if (in_solid || corners)
        return BAD_INPUT(run, "%s:%d: the file is cut short: it ends before \"endsolid\"",
                         text->path, text->line);
    return FUDO_OK;
}
