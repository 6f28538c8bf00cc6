/* Airfoils as rows of points. Selig's format runs once round the section. Lednicer's and OpenVSP's
 * give each side from the leading to the trailing edge. A row of counts may come first. */
#include "io/shapes/formats.h"
#include "io/shapes/point_rows.h"

/* Points `first` up to `past`. */
static Outline stretch(const Outline *all, int first, int past)
{
    return (Outline){
        .count = past - first, .points = all->points + first, .lines = all->lines + first};
}

/* Whether it ends near its start, as a complete element does. */
static bool is_closed(Outline outline)
{
    return outline.count > 3 && distance(outline.points[0], outline.points[outline.count - 1]) <
                                    0.05 * longest_side(outline_bounds(&outline));
}

/* Takes off a first row of whole numbers that lies far outside the outline, or that counts the rows
 * below: Lednicer's points on each side, or ICEM's points on a curve and its number of curves.
 * `second_side` is where Lednicer's lower side starts. */
static Status take_counts(PointRows *rows, int *second_side, Run *run)
{
    if (rows->all.count < 5) return FUDO_OK;
    const Outline rest = stretch(&rows->all, 1, rows->all.count);
    const Vec3 counts = rows->all.points[0];
    if (counts.x < 2 || counts.y < 0 || counts.x != floor(counts.x) || counts.y != floor(counts.y))
        return FUDO_OK;
    const Box box = outline_bounds(&rest);
    const double size = longest_side(box),
                 outside = distance_to_box(box, vec3(counts.x, counts.y, box.low.z));
    const bool is_lednicer = counts.y >= 2 && counts.x + counts.y == rest.count &&
                             distance(rest.points[0], rest.points[(int)counts.x]) < 0.05 * size;
    const bool is_total = (counts.x == rest.count || counts.x * counts.y == rest.count) &&
                          rest.count > 12 && (outside > 0.1 * size || counts.y == 1) &&
                          distance(counts, rest.points[rest.count - 1]) > 0.05 * size;
    if (!is_lednicer && !is_total) {
        if (counts.y >= 2 ? counts.y <= box.high.y + 2 * size
                          : rest.count <= 12 || outside <= 2 * size)
            return FUDO_OK;
        return BAD_INPUT(
            run,
            "%s:%d: this line announces %g %c %g points, and %d follow; is the file cut short?",
            rows->path, rows->all.lines[0], counts.x, counts.y >= 2 ? '+' : 'x', counts.y,
            rest.count);
    }
    if (is_lednicer) *second_side = (int)counts.x;
    rows->all = rest, ++rows->captions;
    return FUDO_OK;
}

/* Where the points jump back from the end of one side to the start of the other; or 0. */
static int find_second_side(const Outline *all)
{
    const Vec3 *at = all->points;
    const double size = longest_side(outline_bounds(all));
    for (int k = 5; k + 5 <= all->count; ++k)
        if (distance(at[k - 1], at[k]) > 0.8 * size && distance(at[k], at[0]) < 0.1 * size &&
            distance(at[k - 1], at[all->count - 1]) < 0.25 * size)
            return k;
    return 0;
}

/* From Lednicer's order to Selig's. */
static void reverse_first_side(Outline *all, int count)
{
    for (int i = 0, j = count - 1; i < j; ++i, --j) {
        const Vec3 point = all->points[i];
        const int line = all->lines[i];
        all->points[i] = all->points[j], all->lines[i] = all->lines[j];
        all->points[j] = point, all->lines[j] = line;
    }
}

/* A closed element ends when it has repeated its first point, or at a line that holds no point. */
static int element_end(const Outline *all, int first)
{
    const Vec3 *at = all->points;
    const int *lines = all->lines;
    for (int k = first + 2; k < all->count; ++k) {
        const bool follows_gap = lines[k] - lines[k - 1] > lines[first + 1] - lines[first];
        if ((follows_gap || same_point(at[first], at[k - 1])) && !same_point(at[k], at[k - 1]) &&
            is_closed(stretch(all, first, k)))
            return k;
    }
    return all->count;
}

/* Airfoil Tools lists the camber line and the chord line after the surface. */
static bool names_a_line(const char *title)
{
    if (title && *title == '"') ++title;
    return title &&
           is_listed(title, strcspn(title, " ,;\t\""), "camber camberline chord mean meanline");
}

/* `titles` has one for each element, or NULL. */
static Status split_elements(PointRows *rows, int second_side, Outlines *elements,
                             const char **titles, Arena *arena, Run *run)
{
    const Outline *all = &rows->all;
    for (int first = 0, past; first < all->count; first = past) {
        const Caption *title = &rows->captions[first];
        if (first && names_a_line(title->text)) {
            for (past = first + 1; past < all->count && !rows->captions[past].text;) ++past;
            run_say(run, FUDO_NOTE, "%s:%d: the %d points under \"%.40s\" are not used", rows->path,
                    title->line, past - first, title->text);
            continue;
        }
        past = second_side ? all->count : element_end(all, first);
        for (int k = first + 1; k < past; ++k)
            if (rows->captions[k].text && k != second_side)
                return bad_row(rows->path, rows->captions[k], run);
        Outline *element;
        TRY(outlines_add(elements, &element, arena, run));
        *element = stretch(all, first, past);
        titles[elements->count - 1] = title->text;
    }
    return FUDO_OK;
}

Status add_elements(Outlines *elements, const char **titles, const char *path, ShapeQuery *query,
                    Surface *surface, Run *run)
{
    SCRATCH(scratch);
    const char *file = surface->parts[surface->part_count - 1].name;
    for (int e = 0; e < elements->count; ++e) {
        Outline *element = &elements->at[e];
        if (elements->count > 1) {
            const char *name = titles && titles[1] ? titles[e] : NULL;
            if (!name) NEED(name = arena_print(&scratch, "%s %d", file, e + 1));
            TRY(surface_start_part(surface, name, run));
        }
        TRY(outline_check(element, !element->layer, path, run));
        TRY(outline_to_surface(element, surface, run));
    }
    query->points = (Outline){0};
    for (int i = 0; elements->count == 1 && i < elements->at->count; ++i)
        TRY(outline_add(&query->points, elements->at->points[i], 0, &surface->arena, run));
    return FUDO_OK;
}

Status read_airfoil(Text *text, ShapeQuery *query, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    PointRows rows;
    int second_side = 0;
    TRY(read_point_rows(text, true, &rows, &scratch, run));
    if (!rows.all.count)
        return BAD_INPUT(run, "%s: this is neither an STL file nor rows of x, y", text->path);
    query->unit = rows.unit;
    for (int i = 0, count = rows.all.count; rows.is_one_side && i < count; ++i) {
        const Vec3 upper = rows.all.points[i];
        MAKE_ROOM(&scratch, rows.captions, rows.all.count);
        rows.captions[rows.all.count] = (Caption){0};
        TRY(outline_add(&rows.all, vec3(upper.x, -upper.y, upper.z), rows.all.lines[i], &scratch,
                        run));
    }
    TRY(take_counts(&rows, &second_side, run));
    TRY(flatten_rows(&rows, run));
    if (!second_side) second_side = find_second_side(&rows.all);
    reverse_first_side(&rows.all, second_side);
    Outlines elements = {0};
    const char *titles[MOST_OUTLINES + 1] = {0};
    TRY(split_elements(&rows, second_side, &elements, titles, &scratch, run));
    return add_elements(&elements, titles, text->path, query, surface, run);
}
