/* The unit that a drawing or a table's heading states. */
#include "jobs/body/drawing.h"

#include <string.h>

/* Its place in UNIT_NAMES, or AUTOMATIC. */
static int unit_named(const char *name)
{
    const char *at = UNIT_NAMES "|";
    for (int place = 0; *at; ++place, at = strchr(at, '|') + 1)
        if (!strncmp(at, name, strlen(name)) && at[strlen(name)] == '|') return place;
    return AUTOMATIC;
}

void warn_of_inches(const char *stated, double size, Run *run)
{
    if (stated && !strcmp(stated, "mm") && size < 20)
        run_say(run, FUDO_WARNING,
                "the file says millimetres, which makes the shape %.4g mm across; if it is %.4g m, "
                "give --units m; if not, --units mm",
                size, size);
    if (stated && !strcmp(stated, "in") && size > 400)
        run_say(run, FUDO_WARNING,
                "the file says inches, which makes the shape %.4g m across. Some files that say so "
                "are in "
                "millimetres: if it is %.4g m, give --units mm; if not, --units in",
                0.0254 * size, size / 1000);
}

Status heed_unit(const char *path, const char *stated, const char **earlier,
                 DrawingSettings *settings, Run *run)
{
    if (!stated) return FUDO_OK;
    if (*earlier && strcmp(stated, *earlier) != 0)
        return BAD_INPUT(
            run,
            "%s is drawn in %s and an earlier file in %s; draw all in one unit, or give --units",
            path, stated, *earlier);
    if (settings->units == AUTOMATIC) {
        settings->units = unit_named(*earlier = stated);
        if (settings->units == AUTOMATIC)
            return BAD_INPUT(run, "%s says that it is drawn in %s; give its --units", path, stated);
        run_say(run, FUDO_NOTE, "%s states its unit, %s; --units overrides that", path, stated);
    } else if (settings->units != unit_named(stated)) {
        run_say(run, FUDO_WARNING, "%s says that it is drawn in %s, but --units is taken", path,
                strcmp(stated, "in") ? stated : "inches");
    }
    return FUDO_OK;
}
