#include "io/shapes/point_rows.h"

#include "io/text/point.h"

#include <ctype.h>
#include <stdlib.h>

/* Which cells of a row hold the point. */
typedef struct {
    int x, y;
    bool named;
    const char *unit;
} PointColumns;

static void read_header(const char *line, PointColumns *columns)
{
    Heading headings[MOST_CELLS_IN_ROW];
    const int count = row_headings(line + strspn(line, "!% \t"), headings);
    int place[3] = {-1, -1, -1};
    for (int k = count - 1; k >= 0; --k) {
        const char *name = headings[k].name;
        if (*name >= 'x' && *name <= 'z' && (!name[1] || !strcmp(name + 1, "/c")))
            place[*name - 'x'] = k;
    }
    const int up = place[1] >= 0 ? place[1] : place[2];
    if (place[0] < 0 || up < 0) return;
    if (place[1] < 0 || place[2] < 0) *columns = (PointColumns){place[0], up, true, NULL};
    static const char *const UNITS[] = {"m", "cm", "mm", "in", "ft"};
    for (int u = 0; u < COUNT_OF(UNITS); ++u)
        if (!strcasecmp(headings[place[0]].unit, UNITS[u])) columns->unit = UNITS[u];
}

/* Without named columns, a third number is z. */
static bool read_point(const Row *row, PointColumns columns, Vec3 *point)
{
    const uint64_t needed = (uint64_t)1 << columns.x | (uint64_t)1 << columns.y;
    const uint64_t not_numbers = row->words | row->empty;
    if (columns.named ? row->count <= greater(columns.x, columns.y) || not_numbers & needed
                      : row->count < 2 || row->count > 3 || not_numbers)
        return false;
    *point = vec3(row->at[columns.x], row->at[columns.y],
                  columns.named || row->count < 3 ? 0 : row->at[2]);
    return true;
}

/* Whether a row that is not a point is a damaged one, rather than a title or a note. */
static bool looks_like_point(const Row *row, const char *line)
{
    const int not_numbers = __builtin_popcountll(row->words | row->empty);
    return not_numbers < row->count &&
           (row->count <= 2 || (row->count == 3 && strpbrk(line, ",;\t")));
}

static bool has_word(const char *line)
{
    for (int letters = 0; *line; ++line) {
        letters = isalpha((unsigned char)*line) || (unsigned char)*line > 127 ? letters + 1 : 0;
        if (letters == 3) return true;
    }
    return false;
}

Status bad_row(const char *path, Caption caption, Run *run)
{
    return BAD_INPUT(
        run,
        "%s:%d: expected the two numbers x, y, not \"%.60s\"; if this is a note, start it with #",
        path, caption.line, caption.text);
}

/* Cuts off a comment. NACA's tables put the ordinates of an open tail in brackets. */
static void strip(char *line)
{
    const bool is_numbers = !line[strspn(line, "0123456789+-.,() \t")];
    for (char *at = line; *at; ++at) {
        if (is_numbers && strchr("()", *at)) *at = ' ';
        if (strchr(" \t", *at) && (at[1] == '#' || at[1] == '!')) at[1] = '\0';
    }
}

/* The number in a line such as "62 NumCoords", or 0. */
static long labelled(const char *line, const char *label)
{
    char *end;
    const long number = strtol(line, &end, 10);
    return after_prefix(end + strspn(end, " \t"), label) ? number : 0;
}

/* AeroDyn's NumCoords counts a reference point and then the outline. Its polars may follow. */
Status read_point_rows(Text *text, bool is_airfoil, PointRows *rows, Arena *arena, Run *run)
{
    *rows = (PointRows){.path = text->path};
    Outline *all = &rows->all;
    PointColumns columns = {0, 1, false, NULL};
    Caption caption = {0};
    long announced = 0;
    int notes = 0;
    bool awaits_reference = false;
    for (char *line; (line = text_next_line(text));) {
        if (!all->count) read_header(line, &columns);
        if (is_comment(line)) continue;
        strip(line);
        Row row;
        Vec3 point;
        row_read(line, 0, &row);
        if (row.count == 0) continue;
        const bool has_ended = announced > 1 && all->count == announced - 1;
        if (has_ended || !read_point(&row, columns, &point)) {
            const bool is_closed =
                all->count > 3 && same_point(all->points[0], all->points[all->count - 1]);
            const bool is_count = row.count == 1 && row.at[0] >= 3 && row.at[0] == floor(row.at[0]);
            const bool is_text =
                all->count
                    ? caption.text || has_word(line) || (is_closed && isalpha((unsigned char)*line))
                    : !columns.named && (!caption.text || has_word(line) || is_count);
            if (row.count == 2 && strstr(line, "...")) { /* a table's mark for no value */
                run_say(run, FUDO_NOTE, "%s:%d: this row has no ordinate, and is not used",
                        text->path, text->line);
                continue;
            }
            if (looks_like_point(&row, line) && !is_text && !has_ended)
                return bad_row(text->path, (Caption){line, text->line}, run);
            if (!all->count && row.count <= 2 && isfinite(row.at[0]) && strpbrk(line, ",;"))
                run_say(run, FUDO_WARNING,
                        "%s:%d: \"%.60s\" is taken as a title; if it is a point, mend it",
                        text->path, text->line, line);
            if (!all->count || !caption.text) caption = (Caption){line, text->line};
            if (!all->count && labelled(line, "NumCoords"))
                announced = labelled(line, "NumCoords"), awaits_reference = true;
            rows->is_one_side |= !all->count && labelled(line, "Sym Flag");
            ++notes;
            continue;
        }
        if (!is_finite_point(point))
            return BAD_LINE(run, text, "x and y must be finite numbers, not \"%.60s\"", line);
        if (awaits_reference) {
            run_say(run, FUDO_NOTE,
                    "%s:%d: AeroDyn's reference point is not used; --ref-point sets one",
                    text->path, text->line);
            awaits_reference = false;
            continue;
        }
        if (point.x == 999 && point.y == 999 && is_airfoil) continue; /* MSES's element separator */
        MAKE_ROOM(arena, rows->captions, all->count);
        rows->captions[all->count] = caption;
        TRY(outline_add(all, point, text->line, arena, run));
        caption = (Caption){0}, notes = 0;
    }
    rows->unit = columns.unit;
    if (announced > 1 && all->count < announced - 1)
        return BAD_LINE(run, text, "NumCoords is %ld, and %d points follow; is the file cut short?",
                        announced, all->count + 1);
    if (all->count && caption.text)
        run_say(run, FUDO_NOTE,
                "%s:%d: lines of notes after the coordinates are not used: %d, from \"%.40s\"",
                text->path, caption.line, notes, caption.text);
    return FUDO_OK;
}

Status flatten_rows(PointRows *rows, Run *run)
{
    Outline *all = &rows->all;
    const Vec3 size = box_size(outline_bounds(all));
    const double flat = 1e-9 * longest_side(outline_bounds(all));
    int along = 0, up = 1;
    if (size.z > flat) {
        int odd = 0;
        while (all->points[odd].z == all->points[0].z) ++odd;
        if (lesser(size.x, size.y) > flat)
            return BAD_INPUT(run,
                             "%s:%d: a third column must be the same z on every row; or put a "
                             "heading x, y over the two that hold the outline",
                             rows->path, all->lines[odd]);
        along = size.x > flat ? 0 : size.y > size.z ? 1 : 2, up = along == 2 ? 1 : 2;
        run_say(run, FUDO_NOTE, "%s: x and y are taken from columns %d and %d", rows->path,
                along + 1, up + 1);
    }
    for (Vec3 *at = all->points; at < all->points + all->count; ++at)
        *at = vec3(at->at[along], at->at[up], 0);
    return FUDO_OK;
}
