/* Wavefront OBJ: its vertices, its faces, and the names of its objects and groups. */
#include "io/shapes/unused.h"

#include <stdlib.h>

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
        if (length > 1 << 16) return BAD_LINE(run, text, "the line is too long");
        NEED(*line = arena_print(arena, "%.*s %s", (int)length - 1, *line, more ? more : ""));
    }
    if (*line && (**line == 'v' || **line == 'f')) (*line)[strcspn(*line, "#")] = '\0';
    return FUDO_OK;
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
            return BAD_LINE(run, text, "\"%.*s\" is none of the %d vertices so far",
                            (int)lesser((double)strcspn(rest, " \t"), 40), rest, file->count);
        if (count == MOST_FACE_CORNERS) break;
        corner[count++] = file->vertices[index];
        rest = end + strcspn(end, " \t");
        rest += strspn(rest, " \t");
    }
    if (count < 3 || *rest)
        return BAD_LINE(run, text, "a face needs 3 to %d vertices", MOST_FACE_CORNERS);
    return add_polygon(corner, count, surface, run);
}

/* Statements that hold no geometry of their own. */
static const char ATTRIBUTES[] = "vt vn vp s mg usemtl mtllib usemap maplib cstype deg bmat step "
                                 "parm end bevel c_interp d_interp lod ctech stech";

static Status read_obj(Text *text, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    ObjFile file = {.text = text};
    Vec3 *corners;
    long lines = 0, points = 0, curves = 0, unknown = 0;
    ALLOCATE(&scratch, corners, MOST_FACE_CORNERS);
    for (;;) {
        char *line;
        const char *rest;
        TRY(next_statement(text, &line, &scratch, run));
        if (!line) break;
        if ((rest = after_word(line, "v"))) {
            TRY(check_limit(file.count, 3 * MOST_FACETS, "vertices", text->path, run));
            MAKE_ROOM(&scratch, file.vertices, file.count);
            TRY(read_vertex(text, rest, true, &file.vertices[file.count++], run));
        } else if ((rest = after_word(line, "f"))) {
            TRY(read_face(&file, rest, corners, surface, run));
        } else if ((rest = after_word(line, "o")) || (rest = after_word(line, "g"))) {
            if (*rest) TRY(surface_start_part(surface, rest, run));
        } else if (after_word(line, "surf")) {
            return BAD_LINE(run, text, "this is a free-form surface; export it as polygons");
        } else if (after_word(line, "l")) {
            ++lines;
        } else if (after_word(line, "p")) {
            ++points;
        } else if (after_word(line, "curv") || after_word(line, "curv2")) {
            ++curves;
        } else if (*line && *line != '#' && !is_listed(line, strcspn(line, " \t"), ATTRIBUTES)) {
            ++unknown;
        }
    }
    warn_of_unused(text->path, lines, "line element", run);
    warn_of_unused(text->path, points, "point element", run);
    warn_of_unused(text->path, curves, "free-form curve", run);
    warn_of_unused(text->path, unknown, "unknown statement", run);
    return note_degenerate(text->path, surface, run);
}

const SurfaceFormat OBJ_FORMAT = {.suffix = ".obj", .read_text = read_obj};
