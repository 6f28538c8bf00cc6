#include "io/shapes/formats.h"

#define FORMAT_LIST(X) X(STL_FORMAT) X(OBJ_FORMAT) X(OFF_FORMAT)

#define DECLARED(format) extern const SurfaceFormat format;
#define LISTED(format) &format,

FORMAT_LIST(DECLARED)
static const SurfaceFormat *const FORMATS[] = {FORMAT_LIST(LISTED) NULL};

static const SurfaceFormat *format_by_suffix(const char *path)
{
    const SurfaceFormat *const *format = FORMATS;
    while (*format && !has_suffix(path, (*format)->suffix)) ++format;
    return *format;
}

bool is_surface_name(const char *path) { return format_by_suffix(path); }

static Status read_any_format(const char *path, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    const char *name = file_name(path);
    TRY(file_read(path, &bytes, &scratch, run));
    NEED(name = arena_print(&scratch, "%.*s", (int)(file_suffix(path) - name), name));
    TRY(surface_start_part(surface, name, run));
    surface->dim = 3;
    for (int f = 0; FORMATS[f]; ++f)
        if (FORMATS[f]->is_binary && FORMATS[f]->is_binary(&bytes))
            return FORMATS[f]->read_binary(&bytes, surface, run);
    TRY(text_open(&bytes, &text, &scratch, run));
    const SurfaceFormat *format = format_by_suffix(path);
    for (int f = 0; FORMATS[f] && !format; ++f)
        if (FORMATS[f]->is_text && FORMATS[f]->is_text(text.rest)) format = FORMATS[f];
    if (format && format->read_text) return format->read_text(&text, surface, run);
    surface->dim = 2;
    return read_airfoil(&text, surface, run);
}

Status shape_read(const char *path, Surface *surface, Run *run)
{
    PHASE("reading");
    const int before = surface->count;
    TRY(add_path_to_error(path, read_any_format(path, surface, run), run));
    if (surface->count > before) return FUDO_OK;
    return BAD_INPUT(run, "%s: it holds no triangle with an area", path);
}
