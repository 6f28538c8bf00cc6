/* SU2's own format: lines of KEY= value, each followed by the rows that it counts. */
#include "io/meshes/mesh_file.h"

#include <stdlib.h>

typedef struct {
    Text *text;
    LooseMesh *loose;
    int dim, boundary;
    double highest_node;
    int highest_node_line;
} Su2File;

/* Stores up to 10 numbers, and their count; -1 if the row holds anything else. */
static Status next_row(Text *text, double *numbers, int *count, Run *run)
{
    const char *line = text_next_data_line(text, '%');
    if (!line) return BAD_LINE(run, text, "the file is cut short");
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
        if (is_finite_point(node)) return loose_add_node(file->loose, node, run);
    }
    return BAD_LINE(run, file->text, "a point needs %d finite numbers; or NPOIN is too large",
                    file->dim);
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
    bool is_valid = size && count > size && count <= size + 2 &&
                    shape_dim(VTK[type].shape) == file->dim - (boundary != NO_BOUNDARY);
    for (int k = 0; k < size && is_valid; ++k) {
        const double node = at[k + 1];
        is_valid = node >= 0 && node < INT32_MAX && node == floor(node);
        corners[k] = is_valid ? (int)node : 0;
        if (node > file->highest_node)
            file->highest_node = node, file->highest_node_line = file->text->line;
    }
    if (is_valid)
        return loose_add_element(file->loose, VTK[type].shape, boundary, corners, size, run);
    return BAD_LINE(run, file->text, "expected the type and the points of a %s of a %d-D mesh",
                    boundary == NO_BOUNDARY ? "cell" : "boundary face", file->dim);
}

static Status read_entry(Su2File *file, const char *key, const char *value, Run *run)
{
    const Text *text = file->text;
    if (!strcmp(key, "MARKER_TAG"))
        return loose_boundary(file->loose, value, NO_CONDITION, false, &file->boundary, run);
    if (!strcmp(key, "AOA_OFFSET") || !strcmp(key, "AOS_OFFSET")) {
        double *offset = key[2] == 'A' ? &file->loose->alpha_offset : &file->loose->beta_offset;
        if (line_numbers(value, offset, 1) == 1 && fabs(*offset) <= 90) return FUDO_OK;
        return BAD_LINE(run, text, "%s needs an angle from -90 to 90 degrees", key);
    }
    char *end;
    const long count = strtol(value, &end, 10);
    const bool of_nodes = !strcmp(key, "NPOIN"), of_faces = !strcmp(key, "MARKER_ELEMS");
    if (!strcmp(key, "NZONE") && count > 1)
        return BAD_LINE(run, text, "it has %ld zones; give one", count);
    if (!strcmp(key, "NDIME")) file->dim = count == 2 || count == 3 ? (int)count : 0;
    if (!of_nodes && !of_faces && strcmp(key, "NELEM") != 0)
        return loose_skip(file->loose, !is_listed(key, strlen(key), "ndime nzone izone nmark"),
                          "line", key, run);
    if (!file->dim || end == value || count < 0 || (of_faces && file->boundary == NO_BOUNDARY))
        return BAD_LINE(run, text, "%s needs a count, and %s before it", key,
                        of_faces ? "a MARKER_TAG" : "NDIME= 2 or 3");
    for (long i = 0; i < count; ++i)
        TRY(of_nodes ? read_node(file, run)
                     : read_element(file, of_faces ? file->boundary : NO_BOUNDARY, run));
    return FUDO_OK;
}

static Status read_su2(FileBytes *bytes, LooseMesh *loose, Run *run)
{
    SCRATCH(scratch);
    Text *text = &(Text){0};
    TRY(text_open(bytes, text, &scratch, run));
    Su2File file = {text, loose, .boundary = NO_BOUNDARY, .highest_node = -1};
    for (char *line; (line = text_next_data_line(text, '%'));) {
        /* Periodic transforms and design boxes follow the mesh. */
        if (!strncmp(line, "NPERIODIC", 9) || !strncmp(line, "FFD_", 4)) {
            const char *things = *line == 'N' ? "lines from NPERIODIC on" : "lines of FFD boxes";
            do TRY(loose_skip(loose, 1, things, "", run));
            while (text_next_data_line(text, '%'));
            break;
        }
        char *value = strchr(line, '=');
        if (!value)
            return BAD_LINE(run, text,
                            "expected KEY= value, not \"%.60s\"; is the count above too small?",
                            line);
        line[strcspn(line, " \t=")] = '\0';
        value += 1 + strspn(value + 1, " \t");
        TRY(read_entry(&file, line, value, run));
    }
    if (file.highest_node < loose->list.node_count) return FUDO_OK;
    return BAD_INPUT(run, "%s:%d: there is no point %.0f; the file has %d, counted from 0",
                     text->path, file.highest_node_line, file.highest_node, loose->list.node_count);
}

const MeshFormat SU2_FORMAT = {".su2", "NDIME", read_su2};
