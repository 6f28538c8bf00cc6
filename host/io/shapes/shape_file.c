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

/* Ship and airfoil offsets are also named .off. In Geomview's format the first row of numbers is
 * whole counts, which may follow the keyword, and the second has three coordinates. */
static bool holds_offsets(const char *path, const char *content)
{
    if (!has_suffix(path, ".off")) return false;
    for (int rows = 0; *content; content += strspn(content, "\r\n")) {
        char line[256];
        double at[2];
        snprintf(line, sizeof line, "%.*s", (int)strcspn(content, "#\r\n"), content);
        content += strcspn(content, "\r\n");
        const char *keyword = strstr(line, "OFF");
        const int count = line_numbers(keyword ? keyword + 3 : line, at, 2);
        if (count < 2) continue;
        if (rows++) return count == 2;
        if (at[0] != floor(at[0]) || at[1] != floor(at[1]) || at[0] < 3 || at[1] < 1) return true;
    }
    return false;
}

bool is_surface_name(const char *path)
{
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    Run unheard = {0};
    if (!has_suffix(path, ".off") || file_read(path, &bytes, &scratch, &unheard) != FUDO_OK ||
        text_open(&bytes, &text, &scratch, &unheard) != FUDO_OK)
        return format_by_suffix(path) || has_cad_suffix(path);
    return !holds_offsets(path, text.rest);
}

static Status read_drawn_airfoil(FileBytes *bytes, ShapeQuery *query, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    Outlines elements = {0};
    surface->dim = 2, query->has_read_dxf = query->layers.fuses = true;
    TRY(dxf_read(bytes, &query->layers, &elements, &query->unit, &scratch, run));
    if (elements.count > 1)
        run_say(run, query->layers.only ? FUDO_NOTE : FUDO_WARNING,
                "%s: each of its %d outlines is taken as an element; --layer chooses", bytes->path,
                elements.count);
    return add_elements(&elements, NULL, bytes->path, query, surface, run);
}

static Status read_any_format(const char *path, ShapeQuery *query, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    const char *name = file_name(path);
    TRY(file_read(path, &bytes, &scratch, run));
    NEED(name = arena_print(&scratch, "%.*s", (int)(file_suffix(path) - name), name));
    TRY(surface_start_part(surface, name, run));
    surface->dim = 3, query->unit = NULL;
    if (!format_by_suffix(path) && is_cad(&bytes)) return read_cad(&bytes, query, surface, run);
    if (!format_by_suffix(path) && is_dxf(&bytes))
        return read_drawn_airfoil(&bytes, query, surface, run);
    for (int f = 0; FORMATS[f]; ++f)
        if (FORMATS[f]->is_binary && FORMATS[f]->is_binary(&bytes))
            return FORMATS[f]->read_binary(&bytes, surface, run);
    TRY(text_open(&bytes, &text, &scratch, run));
    const SurfaceFormat *format = format_by_suffix(path);
    for (int f = 0; FORMATS[f] && !format; ++f)
        if (FORMATS[f]->is_text && FORMATS[f]->is_text(text.rest)) format = FORMATS[f];
    if (format && format->read_text && !holds_offsets(path, text.rest))
        return format->read_text(&text, surface, run);
    surface->dim = 2;
    return read_airfoil(&text, query, surface, run);
}

Status shape_query(const char *path, ShapeQuery *query, Surface *surface, Run *run)
{
    PHASE("reading");
    const int before = surface->count;
    TRY(add_path_to_error(path, read_any_format(path, query, surface, run), run));
    if (surface->count > before) return FUDO_OK;
    return BAD_INPUT(run, "%s: it holds no triangle with an area", path);
}

Status shape_read(const char *path, Surface *surface, Run *run)
{
    return shape_query(path, &(ShapeQuery){0}, surface, run);
}
