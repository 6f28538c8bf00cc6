/* An outline is rows of x, y under any title. Selig's format runs once round the section.
 * Lednicer's gives the number of points on each side, and then each side from nose to tail. */
#include "geometry/outline.h"
#include "io/shape_file.h"

#include <string.h>

static bool looks_like_data(const char *line) { return strchr("0123456789+-.", *line); }

/* Words may stand before the points and after them, but not among them. */
static Status read_points(Text *text, Outline *outline, Arena *arena, Run *run)
{
    const char *words = NULL;
    int words_line = 0;
    double plane = 0;
    for (char *line; (line = text_next_line(text));) {
        line[strcspn(line, "#%!")] = '\0';
        Vec3 point = vec3(0, 0, 0);
        const int count = line_numbers(line, point.at, 3);
        const bool is_point = count == 2 || count == 3;
        if (count == 0 || (!is_point && outline->count == 0)) continue;
        if (!is_point && !words) words = line, words_line = text->line;
        if (words && (is_point || looks_like_data(words)))
            return BAD_INPUT(run, "%s:%d: expected the two numbers x, y, not \"%.60s\"", text->path,
                             words_line, words);
        if (!is_point) continue;
        if (!(squared(point) < 1e60))
            return BAD_INPUT(run, "%s:%d: x and y must be finite numbers, not \"%.60s\"",
                             text->path, text->line, line);
        if (outline->count && count == 3 && point.z != plane)
            return BAD_INPUT(run,
                             "%s:%d: a third column must be the same z on every row; keep "
                             "only the columns x, y",
                             text->path, text->line);
        plane = point.z;
        MAKE_ROOM(arena, outline->points, outline->count);
        MAKE_ROOM(arena, outline->lines, outline->count);
        outline->points[outline->count] = vec3(point.x, point.y, 0);
        outline->lines[outline->count++] = text->line;
    }
    return FUDO_OK;
}

/* Whole numbers that either add up to the rows below, or lie far outside them. */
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

Status read_outline(Text *text, Surface *surface, Run *run)
{
    SCRATCH(scratch);
    Outline outline = {0};
    TRY(read_points(text, &outline, &scratch, run));
    if (outline.count == 0)
        return BAD_INPUT(run, "%s: this is neither an STL file nor rows of x, y", text->path);
    if (starts_with_counts(&outline)) TRY(join_sides(&outline, text->path, run));
    TRY(outline_check(&outline, text->path, run));
    return outline_to_surface(&outline, surface, run);
}
