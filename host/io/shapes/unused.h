/* What a surface file holds and fudo does not use. */
#pragma once

#include "io/shapes/formats.h"

static inline void warn_of_unused(const char *path, long count, const char *thing, Run *run)
{
    if (count)
        run_say(run, FUDO_WARNING, "%s: %ld %s%s not used, since only faces make a surface", path,
                count, thing, count > 1 ? "s are" : " is");
}

/* Ends the reading of a file. Most exports have such facets, so it is only a note. */
static inline Status note_degenerate(const char *path, Surface *surface, Run *run)
{
    const long count = surface->degenerate_count;
    if (count)
        run_say(run, FUDO_NOTE, "%s: %ld degenerate triangle%s, with no area, %s left out", path,
                count, count > 1 ? "s" : "", count > 1 ? "are" : "is");
    surface->degenerate_count = 0;
    return FUDO_OK;
}
