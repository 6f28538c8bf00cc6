#include "io/shapes/shape_file.h"

#include "io/meshes/mesh_file.h"

#include <string.h>

/* Ends the name at its last dot but for that of .gz, and returns what followed. */
static const char *cut_suffixes(char *name)
{
    char *dot = strrchr(name, '.');
    if (!dot || dot == name) return "";
    *dot = '\0';
    return strcasecmp(dot + 1, "gz") ? dot + 1 : cut_suffixes(name);
}

bool is_surface_name(const char *path)
{
    char name[NAME_MAX + 1];
    snprintf(name, sizeof name, "%s", file_name(path));
    const char *suffix = cut_suffixes(name);
    return !strcasecmp(suffix, "stl") || !strcasecmp(suffix, "obj");
}

static Status read_by_kind(const char *path, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    if (is_mesh_name(path)) return BAD_INPUT(run, "%s is a mesh; give it as --mesh", path);
    TRY(file_read(path, &bytes, &scratch, run));
    TRY(file_unzip(&bytes, &scratch, run));
    char *name;
    NEED(name = arena_print(&scratch, "%s", file_name(path)));
    const char *suffix = cut_suffixes(name);
    TRY(surface_start_part(surface, name, run));
    surface->dim = 3;
    const int before = surface->count;
    if (is_binary_stl(&bytes)) {
        TRY(read_binary_stl(&bytes, surface, run));
    } else {
        TRY(text_open(&bytes, &text, &scratch, run));
        if (!strcasecmp(suffix, "obj")) {
            TRY(read_obj(&text, surface, run));
        } else if (!strcasecmp(suffix, "stl") || strcasestr(text.rest, "outer loop")) {
            TRY(read_ascii_stl(&text, surface, run));
        } else {
            surface->dim = 2;
            TRY(read_outline(&text, surface, run));
        }
    }
    if (surface->count == before)
        return BAD_INPUT(run, "%s: it holds no triangle with an area", path);
    return FUDO_OK;
}

Status shape_read(const char *path, Surface *surface, Run *run)
{
    PHASE("reading");
    return naming_file(path, read_by_kind(path, surface, run), run);
}
