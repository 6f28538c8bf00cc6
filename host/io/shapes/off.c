/* Geomview's Object File Format, as text. After the keyword OFF come the numbers of vertices, faces
 * and edges, then a line for each vertex and each face. Colours and normals at the end of a line
 * are ignored, and # starts a comment. */
#include "io/shapes/unused.h"

#include <stdlib.h>

/* The counts tell it from an airfoil whose title is OFF. */
static bool is_off(const char *content)
{
    int end = 0;
    sscanf(content, "OFF %*[0-9] %*[0-9]%*[ \t]%*[0-9]%n", &end);
    return end > 0;
}

static Status next_line(Text *text, const char **line, Run *run)
{
    *line = text_next_data_line(text, '#');
    return *line ? FUDO_OK : BAD_LINE(run, text, "the file is cut short, or a count is too large");
}

/* Moves past the whole number at `*at` and returns it, or returns -1. */
static long next_integer(const char **at)
{
    char *end;
    const long number = strtol(*at, &end, 10);
    if (end == *at || !strchr(" \t", *end)) return -1;
    *at = end;
    return number;
}

/* The keyword is optional. ST, C and N before it announce texture points, colours and normals. */
static Status read_counts(Text *text, long *vertices, long *faces, Run *run)
{
    const char *line;
    TRY(next_line(text, &line, run));
    const char *rest = after_prefix(line + strspn(line, "STCN"), "OFF");
    if (rest) line = rest + strspn(rest, " \t");
    if (!*line) TRY(next_line(text, &line, run));
    rest = line;
    *vertices = next_integer(&rest);
    *faces = next_integer(&rest);
    if (*vertices < 0 || *faces < 0)
        return BAD_LINE(
            run, text,
            "expected the numbers of vertices and faces of a 3-D text OFF file, not \"%.60s\"",
            line);
    TRY(check_limit((double)*vertices - 1, 3 * MOST_FACETS, "vertices", text->path, run));
    return check_limit((double)*faces - 1, MOST_FACETS, "faces", text->path, run);
}

static Status bad_corner_count(const Text *text, Run *run)
{
    return BAD_LINE(run, text, "a face starts with its number of vertices, 3 to %d",
                    MOST_FACE_CORNERS);
}

/* The number of corners, and then the index of each from 0. A face of one corner is a point, and
 * one of two a line: `unused` counts them. */
static Status read_face(Text *text, const Vec3 *vertices, long vertex_count, long unused[2],
                        Surface *surface, Run *run)
{
    Vec3 corners[MOST_FACE_CORNERS];
    const char *line;
    TRY(next_line(text, &line, run));
    const long count = next_integer(&line);
    if (count < 1 || count > MOST_FACE_CORNERS) return bad_corner_count(text, run);
    for (int k = 0; k < count; ++k) {
        const long index = next_integer(&line);
        if (index < 0 || index >= vertex_count)
            return BAD_LINE(run, text, "this face needs %ld vertex numbers from 0 to %ld", count,
                            vertex_count - 1);
        corners[k] = vertices[index];
    }
    if (count < 3) return ++unused[count - 1], FUDO_OK;
    return add_polygon(corners, (int)count, surface, run);
}

static Status read_off(Text *text, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    Vec3 *vertices = NULL;
    long vertex_count, face_count, unused[2] = {0};
    TRY(read_counts(text, &vertex_count, &face_count, run));
    for (long v = 0; v < vertex_count; ++v) {
        const char *line;
        TRY(next_line(text, &line, run));
        MAKE_ROOM(&scratch, vertices, v);
        TRY(read_vertex(text, line, true, &vertices[v], run));
    }
    for (long f = 0; f < face_count; ++f)
        TRY(read_face(text, vertices, vertex_count, unused, surface, run));
    if (face_count && unused[0] + unused[1] == face_count) return bad_corner_count(text, run);
    warn_of_unused(text->path, unused[0], "point element", run);
    warn_of_unused(text->path, unused[1], "line element", run);
    if (!text_next_data_line(text, '#')) return note_degenerate(text->path, surface, run);
    return BAD_LINE(run, text, "more follows the %ld faces that the file announces", face_count);
}

const SurfaceFormat OFF_FORMAT = {.suffix = ".off", .is_text = is_off, .read_text = read_off};
