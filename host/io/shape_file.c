#include "io/shape_file.h"

#include <string.h>

Status shape_read(const char *path, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    TRY(file_read(path, &bytes, &scratch, run));
    surface->dim = 3;
    const int before = surface->count;
    if (is_binary_stl(&bytes)) {
        TRY(read_binary_stl(&bytes, surface, run));
    } else {
        TRY(text_open(&bytes, &text, &scratch, run));
        const char *suffix = strrchr(path, '.');
        if ((suffix && !strcasecmp(suffix, ".stl")) || strcasestr(text.rest, "outer loop")) {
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
