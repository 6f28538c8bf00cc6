/* SU2's own format: lines of KEY= value, each followed by the rows that it counts. */
#include "io/meshes/mesh_file.h"
#include "io/shapes/shape_file.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    Text *text;
    LooseMesh *loose;
    int dim, boundary;
    double highest_node;
    int its_line;
} Su2File;

/* Without its comment; NULL after the last. */
static char *next_line(Text *text)
{
    for (char *line; (line = text_next_line(text));) {
        line[strcspn(line, "%")] = '\0';
        if (*line) return line;
    }
    return NULL;
}

/* Stores up to 10 numbers, and how many there are, or -1. */
static Status next_row(Text *text, double *numbers, int *count, Run *run)
{
    const char *line = next_line(text);
    if (!line) return BAD_INPUT(run, "%s:%d: the file is cut short", text->path, text->line);
    *count = line_numbers(line, numbers, 10);
    return FUDO_OK;
}

static Status read_node(Su2File *file, Run *run)
{
    double at[10];
    int count;
    TRY(next_row(file->text, at, &count, run));
    if (count >= file->dim) {
        const Vec3 node = vec3(at[0], at[1], file->dim == 3 ? at[2] : 0);
        if (is_usable(node)) return loose_add_node(file->loose, node, run);
    }
    return BAD_INPUT(run, "%s:%d: a point needs %d finite numbers; or NPOIN is too large",
                     file->text->path, file->text->line, file->dim);
}

static Status read_element(Su2File *file, int boundary, Run *run)
{
    static const struct {
        Shape shape;
        int corners;
    } VTK[] = {
        [3] = {BAR, 2},         [5] = {POLYGON, 3}, [9] = {POLYGON, 4}, [10] = {TETRAHEDRON, 4},
        [12] = {HEXAHEDRON, 8}, [13] = {PRISM, 6},  [14] = {PYRAMID, 5}};
    double at[10];
    int count, corners[8];
    TRY(next_row(file->text, at, &count, run));
    const int type = count > 0 && at[0] >= 0 && at[0] < COUNT_OF(VTK) ? (int)at[0] : 0;
    const int size = VTK[type].corners;
    bool is_good = size && count > size && count <= size + 2 &&
                   shape_dim(VTK[type].shape) == file->dim - (boundary != NO_BOUNDARY);
    for (int k = 0; k < size && is_good; ++k) {
        const double node = at[k + 1];
        is_good = node >= 0 && node < INT32_MAX && node == floor(node);
        corners[k] = is_good ? (int)node : 0;
        if (node > file->highest_node) file->highest_node = node, file->its_line = file->text->line;
    }
    if (is_good)
        return loose_add_element(file->loose, VTK[type].shape, boundary, corners, size, run);
    return BAD_INPUT(run, "%s:%d: expected the type and the points of a %s of a %d-D mesh",
                     file->text->path, file->text->line,
                     boundary == NO_BOUNDARY ? "cell" : "boundary face", file->dim);
}

static Status read_entry(Su2File *file, const char *key, const char *value, Run *run)
{
    const Text *text = file->text;
    if (!strcmp(key, "MARKER_TAG"))
        return loose_boundary(file->loose, (Boundary){value, NO_CONDITION, false}, &file->boundary,
                              run);
    char *end;
    const long count = strtol(value, &end, 10);
    const bool of_nodes = !strcmp(key, "NPOIN"), of_faces = !strcmp(key, "MARKER_ELEMS");
    if (!strcmp(key, "NZONE") && count > 1)
        return BAD_INPUT(run, "%s:%d: it has %ld zones; give one", text->path, text->line, count);
    if (!strcmp(key, "NDIME")) file->dim = count == 2 || count == 3 ? (int)count : 0;
    if (!of_nodes && !of_faces && strcmp(key, "NELEM") != 0) return FUDO_OK;
    if (!file->dim || end == value || count < 0 || (of_faces && file->boundary == NO_BOUNDARY))
        return BAD_INPUT(run, "%s:%d: %s needs a count, and %s before it", text->path, text->line,
                         key, of_faces ? "a MARKER_TAG" : "NDIME= 2 or 3");
    for (long i = 0; i < count; ++i)
        TRY(of_nodes ? read_node(file, run)
                     : read_element(file, of_faces ? file->boundary : NO_BOUNDARY, run));
    return FUDO_OK;
}

Status read_su2(Text *text, LooseMesh *loose, Run *run)
{
    Su2File file = {text, loose, .boundary = NO_BOUNDARY, .highest_node = -1};
    for (char *line; (line = next_line(text));) {
        /* Periodic transforms and design boxes follow the mesh. */
        if (!strncmp(line, "NPERIODIC", 9) || !strncmp(line, "FFD_", 4)) break;
        char *value = strchr(line, '=');
        if (!value)
            return BAD_INPUT(
                run, "%s:%d: expected KEY= value, not \"%.60s\"; is the count above too small?",
                text->path, text->line, line);
        line[strcspn(line, " \t=")] = '\0';
        value += 1 + strspn(value + 1, " \t");
        value[strcspn(value, " \t")] = '\0';
        TRY(read_entry(&file, line, value, run));
    }
    if (file.highest_node < loose->list.node_count) return FUDO_OK;
    return BAD_INPUT(run, "%s:%d: there is no point %.0f; the file has %d, counted from 0",
                     text->path, file.its_line, file.highest_node, loose->list.node_count);
}
