/* Outlines as rows of x, y under any title. Selig's format runs once round the airfoil. Lednicer's
 * gives the number of points on each side, and then each side from leading to trailing edge. */
#include "io/shapes/formats.h"

/* Which cells of a row hold the point. */
typedef struct {
    int x, y;
    bool named;
} PointColumns;

static void read_header(const char *line, PointColumns *columns)
{
    Heading headings[MOST_CELLS_IN_ROW];
    const int count = row_headings(line, headings);
    int place[3] = {-1, -1, -1};
    for (int k = count - 1; k >= 0; --k) {
        const char *name = headings[k].name;
        if (*name >= 'x' && *name <= 'z' && (!name[1] || !strcmp(name + 1, "/c")))
            place[*name - 'x'] = k;
    }
    const int up = place[1] >= 0 ? place[1] : place[2];
    if (place[0] >= 0 && up >= 0 && (place[1] < 0 || place[2] < 0))
        *columns = (PointColumns){place[0], up, true};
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

static Status bad_row(const Text *text, int line, const char *content, Run *run)
{
    return BAD_INPUT(
        run,
        "%s:%d: expected the two numbers x, y, not \"%.60s\"; if this is a note, start it with #",
        text->path, line, content);
}

/* Whether the points from `first` on end near their start, as a complete element does. */
static bool is_closed_from(const Outline *outline, int first)
{
    const Outline last = {outline->count - first, outline->points + first, NULL};
    return last.count > 3 && distance(last.points[0], last.points[last.count - 1]) <
                                 0.05 * longest_side(outline_bounds(&last));
}

/* Where each element of a section starts, and its title or NULL. */
typedef struct {
    int count;
    Part at[64];
} Elements;

/* A closed element ends when it repeats its first point, or at a line that holds no point. If it
 * has ended, this starts the next. */
static bool starts_element(const Outline *outline, int line, const char *title, Elements *elements)
{
    if (!elements || !outline->count || elements->count == COUNT_OF(elements->at)) return false;
    const int first = elements->at[elements->count - 1].first, last = outline->count - 1;
    const bool follows_gap = last > first && line - outline->lines[last] >
                                                 outline->lines[first + 1] - outline->lines[first];
    if (!follows_gap && !same_point(outline->points[first], outline->points[last])) return false;
    if (!is_closed_from(outline, first)) return false;
    elements->at[elements->count++] = (Part){title, outline->count};
    return true;
}

/* Text may precede and follow the points. With `elements`, it may also stand between elements. */
static Status read_points(Text *text, Outline *outline, Elements *elements, Arena *arena, Run *run)
{
    PointColumns columns = {0, 1, false};
    const char *note = NULL;
    int note_line = 0;
    bool titled = false;
    double plane = 0;
    for (char *line; (line = text_next_line(text));) {
        if (!outline->count) read_header(line, &columns);
        if (is_comment(line)) continue;
        char *comment = strstr(line, " #");
        if (comment) *comment = '\0';
        Row row;
        Vec3 point;
        row_read(line, 0, &row);
        if (row.count == 0) continue;
        if (!read_point(&row, columns, &point)) {
            const bool may_be_title = !titled && !outline->count && !columns.named;
            if (looks_like_point(&row, line) && !may_be_title)
                return bad_row(text, text->line, line, run);
            if (outline->count && !note) note = line, note_line = text->line;
            if (!outline->count && elements) elements->at[0].name = line;
            titled = true;
            continue;
        }
        if (elements && point.x == 999 && point.y == 999) continue; /* MSES's element separator */
        const bool repeats =
            outline->count && same_point(point, outline->points[outline->count - 1]);
        if (!repeats && starts_element(outline, text->line, note, elements)) note = NULL;
        if (note) return bad_row(text, note_line, note, run);
        if (!is_finite_point(point))
            return BAD_LINE(run, text, "x and y must be finite numbers, not \"%.60s\"", line);
        if (outline->count && point.z != plane)
            return BAD_LINE(run, text,
                            "a third column must be the same z on every row; or put "
                            "a heading x, y over the two that hold the outline");
        plane = point.z;
        TRY(outline_add(outline, vec3(point.x, point.y, 0), text->line, arena, run));
    }
    return FUDO_OK;
}

/* Whether the first row is Lednicer's point counts: whole numbers that either add up to the rows
 * below, or lie far outside the outline. */
static bool starts_with_counts(const Outline *outline)
{
    if (outline->count < 5) return false;
    const Vec3 *points = outline->points, counts = points[0];
    if (counts.x < 2 || counts.y < 2 || counts.x != floor(counts.x) || counts.y != floor(counts.y))
        return false;
    Box box = empty_box();
    for (int i = 1; i < outline->count; ++i) box = box_with(box, points[i]);
    const double size = longest_side(box);
    if (counts.x + counts.y == outline->count - 1)
        return distance(points[1], points[1 + (int)counts.x]) < 0.05 * size;
    return counts.y > box.high.y + 2 * size;
}

/* From Lednicer's order to Selig's. */
static Status join_sides(Outline *outline, const char *path, Run *run)
{
    const Vec3 counts = outline->points[0];
    if (counts.x + counts.y != outline->count - 1)
        return BAD_INPUT(run,
                         "%s:%d: this line announces %g + %g points, and %d follow; is the "
                         "file cut short?",
                         path, outline->lines[0], counts.x, counts.y, outline->count - 1);
    ++outline->points, ++outline->lines, --outline->count;
    for (int i = 0, j = (int)counts.x - 1; i < j; ++i, --j) {
        const Vec3 point = outline->points[i];
        const int line = outline->lines[i];
        outline->points[i] = outline->points[j], outline->lines[i] = outline->lines[j];
        outline->points[j] = point, outline->lines[j] = line;
    }
    return FUDO_OK;
}

Status read_airfoil(Text *text, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    Outline outline = {0};
    Elements elements = {.count = 1};
    TRY(read_points(text, &outline, &elements, &scratch, run));
    if (outline.count == 0)
        return BAD_INPUT(run, "%s: this is neither an STL file nor rows of x, y", text->path);
    if (starts_with_counts(&outline)) {
        TRY(join_sides(&outline, text->path, run));
        elements.count = 1;
    }
    const char *file = surface->parts[surface->part_count - 1].name;
    for (int e = 0; e < elements.count; ++e) {
        const int first = elements.at[e].first,
                  past = e + 1 < elements.count ? elements.at[e + 1].first : outline.count;
        Outline element = {past - first, outline.points + first, outline.lines + first};
        const char *name = elements.at[e].name;
        if (!name || (elements.count > 1 && !elements.at[1].name))
            NEED(name = arena_print(&scratch, "%s %d", file, e + 1));
        if (elements.count > 1) TRY(surface_start_part(surface, name, run));
        TRY(outline_check(&element, true, text->path, run));
        TRY(outline_to_surface(&element, surface, run));
    }
    return FUDO_OK;
}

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

static Status read_drawing(const char *path, bool may_be_several, Outlines *outlines, Arena *arena,
                           Run *run)
{
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    TRY(file_read(path, &bytes, &scratch, run));
    TRY(text_open(&bytes, &text, &scratch, run));
    if (has_suffix(path, ".dxf") || strstr(text.rest, "ENTITIES")) {
        TRY(read_dxf(&text, outlines, arena, run));
    } else {
        Outline all = {0};
        TRY(read_points(&text, &all, NULL, &scratch, run));
        if (!all.count)
            return BAD_INPUT(run, "%s: this is neither a DXF drawing nor rows of x, y", path);
        TRY(split_outlines(&all, may_be_several, outlines, arena, run));
    }
    for (int k = 0; k < outlines->count; ++k)
        TRY(outline_check(&outlines->at[k], false, path, run));
    return FUDO_OK;
}

Status outlines_read(const char *path, bool may_be_several, Outlines *outlines, Arena *arena,
                     Run *run)
{
    return add_path_to_error(path, read_drawing(path, may_be_several, outlines, arena, run), run);
}
