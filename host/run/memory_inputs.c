#include "run/memory_inputs.h"

#include "core/limits.h"
#include "io/shapes/shape_file.h"
#include "io/text/memory_files.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    FILE *stream;
    char *bytes;
    size_t size;
} MemoryFile;

static Status open_memory_file(MemoryFile *text, const char *name, double count, int most,
                               const char *things, Run *run)
{
    if (!*name || strchr(name, '/'))
        return BAD_INPUT(run, "\"%s\" cannot name an input: it is empty or has a slash", name);
    TRY(check_limit(count - 1, most, things, name, run));
    NEED(text->stream = open_memstream(&text->bytes, &text->size));
    return FUDO_OK;
}

static Status add_written_input(Case *task, MemoryFile *text, const char *name, const char *suffix,
                                Arena *arena, Run *run)
{
    FileBytes file = {arena_print(arena, "%s.%s", name, suffix), NULL, 0};
    if (!fclose(text->stream)) file.data = arena_allocate(arena, file.size = text->size, 1);
    if (file.data) memcpy(file.data, text->bytes, file.size);
    free(text->bytes);
    NEED(file.path && file.data);
    for (int i = 0; i < task->input_count; ++i)
        if (!strcmp(task->inputs[i], file.path))
            return BAD_INPUT(run, "the case has an input named %s already", name);
    TRY(case_add_input(task, file.path, arena, run));
    task->in_memory[task->input_count - 1] = file;
    return FUDO_OK;
}

Status add_outline_input(Case *task, const char *name, const double *points, size_t count,
                         Arena *arena, Run *run)
{
    MemoryFile text;
    TRY(open_memory_file(&text, name, (double)count, MOST_OUTLINE_POINTS, "points", run));
    fputs("x,y\n", text.stream);
    for (size_t i = 0; i < count; ++i)
        fprintf(text.stream, "%.17g,%.17g\n", points[2 * i], points[2 * i + 1]);
    return add_written_input(task, &text, name, "csv", arena, run);
}

Status add_triangles_input(Case *task, const char *name, const double *corners, size_t count,
                           Arena *arena, Run *run)
{
    MemoryFile text;
    TRY(open_memory_file(&text, name, (double)count, MOST_FACETS, "triangles", run));
    put_stl_header("fudo", count, text.stream);
    for (size_t i = 0; i < count; ++i) {
        Facet facet;
        for (int k = 0; k < 9; ++k) facet.corner[k / 3].at[k % 3] = corners[9 * i + k];
        put_stl_facet(&facet, text.stream);
    }
    return add_written_input(task, &text, name, "stl", arena, run);
}

Status add_plane_input(Case *task, const char *name, size_t nx, size_t ny,
                       const double *const xyuv[4], Arena *arena, Run *run)
{
    MemoryFile text;
    TRY(open_memory_file(&text, name, (double)nx * (double)ny, MOST_ROWS, "vectors", run));
    fprintf(
        text.stream,
        "VARIABLES = \"x [m]\", \"y [m]\", \"u [m/s]\", \"v [m/s]\"\nZONE I=%zu, J=%zu, F=POINT\n",
        nx, ny);
    for (size_t n = 0; n < nx * ny; ++n)
        fprintf(text.stream, "%.17g %.17g %.17g %.17g\n", xyuv[0][n], xyuv[1][n], xyuv[2][n],
                xyuv[3][n]);
    return add_written_input(task, &text, name, "dat", arena, run);
}

Status add_vectors_input(Case *task, const char *name, const char *headings, const double *columns,
                         size_t rows, size_t row_length, Arena *arena, Run *run)
{
    MemoryFile text;
    size_t count = 1;
    for (const char *comma = headings; (comma = strchr(comma, ',')); ++comma) ++count;
    TRY(open_memory_file(&text, name, (double)rows, MOST_ROWS, "vectors", run));
    fprintf(text.stream, "%s\n%zu %zu\n", headings, rows, row_length);
    fwrite(columns, sizeof *columns, count * rows, text.stream);
    return add_written_input(task, &text, name, "vectors", arena, run);
}

static Status save_file(const FileBytes *file, const char *folder, bool overwrites, Run *run)
{
    SCRATCH(scratch);
    FileBytes old;
    Output output;
    TRY(make_folder(folder, run));
    TRY(output_open(&output, folder, file->path, run));
    fwrite(file->data, 1, file->size, output.stream);
    if (overwrites || file_read(output.path, &old, &scratch, run) != FUDO_OK ||
        (old.size == file->size && !memcmp(old.data, file->data, old.size)))
        return output_close(&output, run);
    output_discard(&output);
    return BAD_INPUT(run, "%s is the input of other results; give another --out, or --overwrite",
                     output.path);
}

/* A pipe can be read only once, so it too is saved, under its place among the inputs. */
static Status save_input(const char **path, FileBytes file, int number,
                         const CommonSettings *common, bool writes, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    struct stat facts;
    const char *folder;
    if (!common->out && !file.data) return FUDO_OK;
    if (!common->out) {
        NEED(*path = file.path = arena_print(&run->files->arena, "inputs/%s", file.path));
        return add_memory_file(run->files, file, run);
    }
    if (!file.data) {
        if (stat(*path, &facts) || !S_ISFIFO(facts.st_mode)) return FUDO_OK;
        if (writes) TRY(file_read(*path, &file, &scratch, run));
        NEED(file.path = arena_print(&scratch, "piped-%d%s", number, file_suffix(*path)));
    }
    NEED(folder = arena_print(&scratch, "%s/inputs", common->out));
    if (writes) TRY(save_file(&file, folder, common->overwrite, run));
    NEED(*path = arena_print(arena, "%s/%s", folder, file.path));
    return FUDO_OK;
}

Status save_memory_inputs(Case *task, bool writes, Arena *arena, Run *run)
{
    const char **inputs;
    int number = 0;
    ALLOCATE(arena, inputs, task->input_count);
    for (int i = 0; i < task->input_count; ++i) {
        inputs[i] = task->inputs[i];
        TRY(save_input(&inputs[i], task->in_memory[i], ++number, task->settings, writes, arena,
                       run));
    }
    task->inputs = inputs;
    for (const Option *option = task->job->options; option->name; ++option)
        if (option->type == PATH && *path_of(option, task->settings))
            TRY(save_input(path_of(option, task->settings), (FileBytes){0}, ++number,
                           task->settings, writes, arena, run));
    return FUDO_OK;
}
