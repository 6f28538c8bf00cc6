#include "jobs/body/gap_report.h"

enum { MOST_NAMED = 3, MOST_LISTED = 100 };

/* In metres, along the drawing's axes. */
static Status list_in_summary(const Drawing *drawing, const Gaps *gaps, const char *key,
                              Summary *summary, Run *run)
{
    json_t *list = json_array();
    NEED(!json_object_set_new(json_object_get(summary->root, "mesh"), key, list));
    for (const Gap *gap = gaps->at; gap < gaps->at + (int)lesser(gaps->count, MOST_LISTED); ++gap) {
        const Vec3 at = to_drawing(&drawing->axes, gap->at);
        NEED(!json_array_append_new(list, json_pack("{s[fff] sf so* sf}", "place", at.x, at.y, at.z,
                                                    "width", gap->width, "length",
                                                    real_if(drawing->dim == 3, gap->length),
                                                    "resolution", gap->resolution)));
    }
    return FUDO_OK;
}

/* The first few, in the drawing's units. NULL when memory has run out. */
static const char *name_places(const Drawing *drawing, const Gaps *gaps, const char *measure,
                               const char *cure, Arena *arena)
{
    const char *text = "";
    for (int i = 0; text && i < gaps->count && i < MOST_NAMED; ++i) {
        const Gap *gap = &gaps->at[i];
        const double width = gap->width / drawing->metres, step = pow(10, floor(log10(width)) - 1);
        Vec3 at = as_drawn(drawing, gap->at);
        for (int d = 0; d < 3; ++d) at.at[d] = step * round(at.at[d] / step) + 0.0;
        const char *z = drawing->dim == 3 ? arena_print(arena, ", %.10g", at.z) : "";
        text = z ? arena_print(arena, "%s%s%.3g %s at (%.10g, %.10g%s), %s about --resolution %.0f",
                               text, i ? "; " : "", width, measure, at.x, at.y, z, cure,
                               gap->resolution)
                 : NULL;
    }
    return text && gaps->count > MOST_NAMED
               ? arena_print(arena, "%s; see summary.json for more", text)
               : text;
}

Status report_gaps(const Drawing *drawing, const Unresolved *unresolved, Summary *summary, Run *run)
{
    SCRATCH(scratch);
    const Gaps *closed = &unresolved->closed, *thin_parts = &unresolved->thin_parts;
    const char *places;
    if (closed->count) {
        NEED(places = name_places(drawing, closed, "wide", "open from", &scratch));
        run_say(run, FUDO_WARNING,
                "the mesh closes %d gap%s, too narrow for the cells. As drawn: %s", closed->count,
                closed->count > 1 ? "s" : "", places);
    }
    if (thin_parts->count) {
        NEED(places = name_places(drawing, thin_parts, "thick", "resolved from", &scratch));
        run_say(run, FUDO_WARNING,
                "the body has %d thin part%s, under half as thick as the finest cells, so the "
                "edges are rough. As drawn: %s",
                thin_parts->count, thin_parts->count > 1 ? "s" : "", places);
    }
    TRY(list_in_summary(drawing, closed, "closed_gaps", summary, run));
    return list_in_summary(drawing, thin_parts, "thin_parts", summary, run);
}
