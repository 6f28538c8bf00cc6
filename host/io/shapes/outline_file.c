/* Polygons as drawn, from rows of x, y or from a DXF drawing. */
#include "io/shapes/formats.h"
#include "io/shapes/point_rows.h"

/* A new outline starts after a blank line that has 3 or more points on each side, or after an
 * outline has returned to its first point. */
static Status split_outlines(const Outline *all, bool may_be_several, Outlines *outlines,
                             Arena *arena, Run *run)
{
    int spacing = INT_MAX;
    for (int i = 1; i < all->count; ++i)
        spacing = (int)lesser(spacing, all->lines[i] - all->lines[i - 1]);
    Outline *outline = NULL;
    for (int i = 0; i < all->count; ++i) {
        const bool follows_gap = outline && outline->count >= 3 && all->count - i >= 3 &&
                                 all->lines[i] - all->lines[i - 1] > spacing;
        const bool has_closed =
            outline && outline->count > 3 && same_point(outline->points[0], all->points[i - 1]);
        if (!outline || (may_be_several && (follows_gap || has_closed)))
            TRY(outlines_add(outlines, &outline, arena, run));
        TRY(outline_add(outline, all->points[i], all->lines[i], arena, run));
    }
    return FUDO_OK;
}

/* Whether they are stretches of one outline: one of them encloses nothing, or they meet. */
static bool are_pieces(const Outlines *outlines)
{
    int edges[2];
    for (const Outline *a = outlines->at; a < outlines->at + outlines->count; ++a) {
        if (outline_area(a) <= 1e-9 * squared(box_size(outline_bounds(a))) ||
            polygon_crosses_itself(a->points, a->count, 0, edges))
            return true;
        if (a > outlines->at && outlines_touch(a - 1, a)) return true;
    }
    return false;
}

static Status read_drawing(const char *path, bool may_be_several, ShapeQuery *query,
                           Outlines *outlines, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    PointRows rows;
    TRY(file_read(path, &bytes, &scratch, run));
    query->unit = NULL;
    if (is_dxf(&bytes)) {
        query->has_read_dxf = true;
        return dxf_read(&bytes, &query->layers, outlines, &query->unit, arena, run);
    }
    TRY(text_open(&bytes, &text, &scratch, run));
    TRY(read_point_rows(&text, false, &rows, &scratch, run));
    if (!rows.all.count)
        return BAD_INPUT(run, "%s: this is neither a DXF drawing nor rows of x, y", path);
    for (int i = 1; i < rows.all.count; ++i)
        if (rows.captions[i].text) return bad_row(path, rows.captions[i], run);
    query->unit = rows.unit;
    TRY(flatten_rows(&rows, run));
    TRY(split_outlines(&rows.all, may_be_several, outlines, arena, run));
    if (!query->layers.is_deck || outlines->count == 1 || !are_pieces(outlines)) return FUDO_OK;
    run_say(run, FUDO_WARNING,
            "%s:%d: the blocks of rows are not separate outlines with air between them, so they "
            "are read as one outline, in their order. If they are bodies that touch, draw one "
            "outline round them all",
            path, outlines->at[1].lines[0]);
    outlines->count = 0;
    return split_outlines(&rows.all, false, outlines, arena, run);
}

Status outlines_read(const char *path, bool may_be_several, ShapeQuery *query, Outlines *outlines,
                     Arena *arena, Run *run)
{
    TRY(add_path_to_error(path, read_drawing(path, may_be_several, query, outlines, arena, run),
                          run));
    for (int k = 0; k < outlines->count; ++k)
        TRY(outline_check(&outlines->at[k], false, path, run));
    return FUDO_OK;
}
