/* STL, binary and ASCII. Its normals and vertex order are often wrong, so neither is used. */
#include "io/shapes/unused.h"

#include <ctype.h>
#include <endian.h>
#include <float.h>

enum { TITLE_BYTES = 80, HEADER_BYTES = 84, FACET_BYTES = 50 };

typedef union {
    uint32_t bits;
    float value;
} FloatBits;

static uint32_t uint32_at(const char *at)
{
    uint32_t word;
    memcpy(&word, at, sizeof word);
    return le32toh(word);
}

/* A binary file may begin with "solid" too. It is told by its size, or else by the high bytes of
 * its facet count: a control character and then a zero, which no text has, even in UTF-16. */
static bool is_binary_stl(const FileBytes *bytes)
{
    if (bytes->size < HEADER_BYTES) return false;
    const size_t count = uint32_at(bytes->data + TITLE_BYTES);
    if (bytes->size == HEADER_BYTES + count * FACET_BYTES) return true;
    const unsigned char *top = (const unsigned char *)bytes->data + HEADER_BYTES - 2;
    if ((count > MOST_FACETS || (bytes->size - HEADER_BYTES) % FACET_BYTES == 0) &&
        (top[1] == 0xff ||
         memchr(top - 2, 0, (size_t)lesser(FACET_BYTES, (double)bytes->size - TITLE_BYTES))))
        return !utf16_encoding(bytes);
    return top[1] == 0 && top[0] < 32 && !isspace(top[0]);
}

/* Returns whether its corners are finite. */
static bool read_record(const FileBytes *bytes, size_t index, Vec3 *normal, Facet *facet)
{
    const char *at = bytes->data + HEADER_BYTES + index * FACET_BYTES;
    for (int k = 0; k < 12; ++k, at += sizeof(float))
        (k < 3 ? normal : &facet->corner[k / 3 - 1])->at[k % 3] = (FloatBits){uint32_at(at)}.value;
    return is_finite_point(facet->corner[0]) && is_finite_point(facet->corner[1]) &&
           is_finite_point(facet->corner[2]);
}

/* Records past the header's count are triangles up to the last that has an area, and a normal that
 * is zero, of unit length or its own. Padding and trailing text have none such. */
static size_t count_triangles(const FileBytes *bytes, size_t count, size_t held)
{
    Vec3 normal;
    Facet facet;
    for (size_t i = count; i < held && read_record(bytes, i, &normal, &facet); ++i) {
        const Vec3 own = facet_normal(&facet);
        if (squared(own) > 0 && (squared(normal) == 0 || fabs(norm(normal) - 1) < 1e-3 ||
                                 fabs(distance(own, normal) / norm(own)) < 1e-2))
            count = i + 1;
    }
    return count;
}

static double largest_coordinate(const Facet *facet)
{
    double largest = 0;
    for (int k = 0; k < 9; ++k) largest = greater(largest, fabs(facet->corner[k / 3].at[k % 3]));
    return largest;
}

static Status read_binary_stl(const FileBytes *bytes, Surface *surface, Run *run)
{
    const size_t stated = uint32_at(bytes->data + TITLE_BYTES), size = bytes->size - HEADER_BYTES;
    const size_t held = size / FACET_BYTES;
    const size_t found = count_triangles(bytes, stated > held ? 0 : stated, held);
    if (stated > held && (size % FACET_BYTES || !found)) {
        TRY(check_limit((double)stated - 1, MOST_FACETS, "triangles by its header", bytes->path,
                        run));
        return BAD_INPUT(run,
                         "%s: as a binary STL it is cut short: its header counts %zu triangles, "
                         "and it holds %zu; export it again",
                         bytes->path, stated, held);
    }
    const size_t count = stated > held ? held : found;
    if (count != stated)
        run_say(run, FUDO_WARNING,
                "%s: its header counts %zu triangles, but it holds %zu, which are read%s",
                bytes->path, stated, count, count < stated ? "; it may be cut short" : "");
    if (size > count * FACET_BYTES)
        run_say(run, FUDO_WARNING, "%s: %zu bytes after its %zu triangles are taken for padding",
                bytes->path, size - count * FACET_BYTES, count);
    double largest = 0;
    for (size_t i = 0; i < count; ++i) {
        Vec3 normal;
        Facet facet;
        if (!read_record(bytes, i, &normal, &facet))
            return BAD_INPUT(run, "%s: triangle %zu has a corner that is not a finite number",
                             bytes->path, i + 1);
        largest = greater(largest, largest_coordinate(&facet));
        TRY(surface_add(surface, facet, run));
    }
    surface->rounding = greater(surface->rounding, exp2(floor(log2(largest)) - FLT_MANT_DIG));
    return note_degenerate(bytes->path, surface, run);
}

static void put_uint32(uint32_t word, FILE *stream)
{
    fwrite(&(uint32_t){htole32(word)}, sizeof word, 1, stream);
}

void put_stl_header(const char *title, size_t count, FILE *stream)
{
    fprintf(stream, "%-*s", TITLE_BYTES, title);
    put_uint32((uint32_t)count, stream);
}

void put_stl_facet(const Facet *facet, FILE *stream)
{
    const Vec3 vectors[] = {unit(facet_normal(facet)), facet->corner[0], facet->corner[1],
                            facet->corner[2]};
    for (int k = 0; k < 12; ++k)
        put_uint32((FloatBits){.value = (float)vectors[k / 3].at[k % 3]}.bits, stream);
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

static bool is_ascii_stl(const char *content) { return strcasestr(content, "outer loop"); }

static bool is_ignored_line(const char *line)
{
    static const char *const KEYWORDS[] = {"facet", "outer", "endfacet", "end facet", "color", "#"};
    for (int k = 0; k < COUNT_OF(KEYWORDS); ++k)
        if (after_prefix(line, KEYWORDS[k])) return true;
    return !*line;
}

/* The most significant digits that any of these numbers is written with, or `most` if greater. */
static int most_digits(const char *numbers, int most)
{
    while (*(numbers += strspn(numbers, " \t+-0.,"))) {
        int digits = 0;
        for (; isdigit((unsigned char)*numbers) || *numbers == '.' || *numbers == ','; ++numbers)
            digits += *numbers >= '0';
        if (digits > most) most = digits;
        numbers += strcspn(numbers, " \t");
    }
    return most;
}

static Status read_ascii_stl(Text *text, Surface *surface, Run *run)
{
    Facet facet;
    int corners = 0, digits = 0;
    double largest = 0;
    bool in_solid = false;
    /* The name of a file's only solid is seldom meaningful, so the file's name is kept. */
    const char *first_end = strcasestr(text->rest, "endsolid");
    const bool has_several_solids = first_end && strcasestr(first_end, "vertex");
    for (const char *line; (line = text_next_line(text));) {
        const char *numbers = after_prefix(line, "vertex");
        if (numbers && corners < 3) {
            TRY(read_vertex(text, numbers, false, &facet.corner[corners++], run));
            digits = most_digits(numbers, digits);
            in_solid = true;
        } else if (numbers || after_prefix(line, "endloop") || after_prefix(line, "end loop")) {
            if (numbers || corners != 3) return BAD_LINE(run, text, "a facet must have 3 vertices");
            TRY(surface_add(surface, facet, run));
            largest = greater(largest, largest_coordinate(&facet));
            corners = 0;
        } else if (after_prefix(line, "solid") || after_prefix(line, "endsolid") ||
                   after_prefix(line, "end solid")) {
            const char *name = after_prefix(line, "solid");
            in_solid = name;
            if (name && *name && has_several_solids)
                TRY(surface_start_part(surface, name + strspn(name, " \t"), run));
        } else if (!is_ignored_line(line)) {
            return BAD_LINE(run, text, "\"%.60s\" is not a line of an STL file%s", line,
                            *text->rest ? "" : ", which may be cut short");
        }
    }
    if (in_solid || corners)
        return BAD_LINE(run, text, "the file is cut short: it ends before \"endsolid\"");
    if (digits >= 6) /* no program rounds to fewer, so those are exact */
        surface->rounding = greater(surface->rounding, 5 * pow(10, floor(log10(largest)) - digits));
    return note_degenerate(text->path, surface, run);
}

const SurfaceFormat STL_FORMAT = {".stl", is_ascii_stl, read_ascii_stl, is_binary_stl,
                                  read_binary_stl};
