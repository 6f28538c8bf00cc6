/* Wavefront OBJ: its vertices, its faces, and the names of its objects and groups. */
#include "core/limits.h"
#include "io/shapes/shape_file.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_FACE_CORNERS = 4096 };

typedef struct {
    Text *text;
    Vec3 *vertices;
    int count;
} ObjFile;

/* What follows the word at the start of the line, or NULL. */
static const char *after_word(const char *line, const char *word)
{
    const size_t length = strlen(word);
    if (strncmp(line, word, length) != 0 || !strchr(" \t", line[length])) return NULL;
    return line + length + strspn(line + length, " \t");
}

/* A backslash at the end of a line joins the next to it. A # starts a comment. */
static Status next_statement(Text *text, char **line, Arena *arena, Run *run)
{
    *line = text_next_line(text);
    for (size_t length;
         *line && (length = strlen(*line)) && (*line)[length - 1] == '\\' && **line != '#';) {
        const char *more = text_next_line(text);
        if (length > 1 << 16)
            return BAD_INPUT(run, "%s:%d: the line is too long", text->path, text->line);
        NEED(*line = arena_print(arena, "%.*s %s", (int)length - 1, *line, more ? more : ""));
    }
    if (*line && (**line == 'v' || **line == 'f')) (*line)[strcspn(*line, "#")] = '\0';
    return FUDO_OK;
}

/* Whether corner k is convex, with no other corner in the triangle that it spans. */
static bool is_ear(const Vec3 *corner, int count, int k, Vec3 normal)
{
    const Vec3 ear[3] = {corner[(k + count - 1) % count], corner[k], corner[(k + 1) % count]};
    if (dot(cross(minus(ear[1], ear[0]), minus(ear[2], ear[1])), normal) <= 0) return false;
    for (int j = 2; j < count - 1; ++j) {
        const Vec3 other = corner[(k + j) % count];
        bool inside = !same_point(other, ear[0]) && !same_point(other, ear[2]);
        for (int e = 0; e < 3 && inside; ++e)
            inside = dot(cross(minus(ear[(e + 1) % 3], ear[e]), minus(other, ear[e])), normal) >= 0;
        if (inside) return false;
    }
    return true;
}

/* By clipping ears, since a fan would spill out of a concave polygon. */
static Status add_polygon(Vec3 *corner, int count, Surface *surface, Run *run)
{
    Vec3 normal = {0};
    for (int k = 2; k < count; ++k)
        normal = plus(normal, facet_normal(&(Facet){{corner[0], corner[k - 1], corner[k]}}));
    for (; count > 3; --count) {
        int k = 0;
        while (k < count - 1 && !is_ear(corner, count, k, normal)) ++k;
        TRY(surface_add(
            surface, (Facet){{corner[(k + count - 1) % count], corner[k], corner[(k + 1) % count]}},
            run));
        memmove(corner + k, corner + k + 1, (size_t)(count - k - 1) * sizeof *corner);
    }
    return surface_add(surface, (Facet){{corner[0], corner[1], corner[2]}}, run);
}

/* Each corner is vertex[/texture[/normal]]. A negative vertex counts back from the last. */
static Status read_face(const ObjFile *file, const char *rest, Vec3 *corner, Surface *surface,
                        Run *run)
{
    const Text *text = file->text;
    int count = 0;
    while (*rest) {
        char *end;
        const long number = strtol(rest, &end, 10),
                   index = number < 0 ? file->count + number : number - 1;
        if (end == rest || !strchr("/ \t", *end) || index < 0 || index >= file->count)
            return BAD_INPUT(run, "%s:%d: \"%.*s\" is none of the %d vertices so far", text->path,
                             text->line, (int)lesser((double)strcspn(rest, " \t"), 40), rest,
                             file->count);
        if (count == MOST_FACE_CORNERS) break;
        corner[count++] = file->vertices[index];
        rest = end + strcspn(end, " \t");
        rest += strspn(rest, " \t");
    }
    if (count < 3 || *rest)
        return BAD_INPUT(run, "%s:%d: a face needs 3 to %d vertices", text->path, text->line,
                         MOST_FACE_CORNERS);
    return add_polygon(corner, count, surface, run);
}

Status read_obj(Text *text, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    ObjFile file = {.text = text};
    Vec3 *corners;
    ALLOCATE(&scratch, corners, MOST_FACE_CORNERS);
    for (;;) {
        char *line;
        const char *rest;
        TRY(next_statement(text, &line, &scratch, run));
        if (!line) return FUDO_OK;
        if ((rest = after_word(line, "v"))) {
            TRY(check_limit(file.count, 3 * MOST_FACETS, "vertices", text->path, run));
            MAKE_ROOM(&scratch, file.vertices, file.count);
            TRY(read_vertex(text, rest, true, &file.vertices[file.count++], run));
        } else if ((rest = after_word(line, "f"))) {
            TRY(read_face(&file, rest, corners, surface, run));
        } else if ((rest = after_word(line, "o")) || (rest = after_word(line, "g"))) {
            if (*rest) TRY(surface_start_part(surface, rest, run));
        } else if (after_word(line, "surf")) {
            return BAD_INPUT(run, "%s:%d: this is a free-form surface; export it as polygons",
                             text->path, text->line);
        }
    }
}
