/* Checks of a closed outline, and a cubic spline through its points that is broken at corners. */
#include "geometry/outline.h"

#include "core/limits.h"

/* Fewer points than this are the corners of a polygon, not samples of a curve. */
enum { FEWEST_CURVE_POINTS = 13 };

#define SHARP_TURN radians(30)

Status outline_add(Outline *outline, Vec3 point, int line, Arena *arena, Run *run)
{
    TRY(check_limit(outline->count, MOST_OUTLINE_POINTS, "points in an outline", NULL, run));
    MAKE_ROOM(arena, outline->points, outline->count);
    MAKE_ROOM(arena, outline->lines, outline->count);
    outline->points[outline->count] = point;
    outline->lines[outline->count++] = line;
    return FUDO_OK;
}

Status outlines_add(Outlines *outlines, Outline **added, Arena *arena, Run *run)
{
    TRY(check_limit(outlines->count, MOST_OUTLINES, "outlines", NULL, run));
    MAKE_ROOM(arena, outlines->at, outlines->count);
    *added = &outlines->at[outlines->count++];
    return FUDO_OK;
}

Box outline_bounds(const Outline *outline)
{
    Box box = empty_box();
    for (int i = 0; i < outline->count; ++i) box = box_with(box, outline->points[i]);
    return box;
}

double polygon_area(const Vec3 *points, int count)
{
    double area = 0;
    for (int k = 2; k < count; ++k)
        area += cross(minus(points[k - 1], points[0]), minus(points[k], points[0])).z / 2;
    return area;
}

static Vec3 point_at(const Outline *outline, int i)
{
    return outline->points[(i + 3 * outline->count) % outline->count];
}

static Vec3 edge_after(const Outline *outline, int i)
{
    return minus(point_at(outline, i + 1), point_at(outline, i));
}

bool outline_holds(const Outline *outline, Vec3 p)
{
    bool is_inside = false;
    for (int i = 0; i < outline->count; ++i) {
        const Vec3 a = outline->points[i], b = point_at(outline, i + 1);
        is_inside ^=
            (a.y > p.y) != (b.y > p.y) && p.x < a.x + (b.x - a.x) * (p.y - a.y) / (b.y - a.y);
    }
    return is_inside;
}

static bool holds_point(const Outline *outline, Vec3 p, double margin)
{
    for (int i = 0; i < outline->count; ++i)
        if (distance(nearest_on_edge(outline->points[i], point_at(outline, i + 1), p), p) <= margin)
            return true;
    return outline_holds(outline, p);
}

bool outline_encloses(const Outline *outer, const Outline *inner)
{
    const Box box = outline_bounds(outer), within = outline_bounds(inner);
    const double margin = 1e-5 * longest_side(box);
    if (greater(distance_to_box(box, within.low), distance_to_box(box, within.high)) > margin)
        return false;
    for (int i = 0; i < inner->count; i += 1 + inner->count / 64)
        if (!holds_point(outer, inner->points[i], margin) ||
            !holds_point(outer, moved(inner->points[i], edge_after(inner, i), 0.5), margin))
            return false;
    return true;
}

/* Whether c and d lie on opposite sides of the line ab, each by more than `margin`. */
static bool straddles(Vec3 a, Vec3 b, Vec3 c, Vec3 d, double margin)
{
    const Vec3 edge = minus(b, a);
    const double side_c = cross(edge, minus(c, a)).z, side_d = cross(edge, minus(d, a)).z;
    return side_c * side_d < 0 && lesser(fabs(side_c), fabs(side_d)) > margin * norm(edge);
}

bool outlines_touch(const Outline *a, const Outline *b)
{
    const Box box = outline_bounds(b);
    const double margin = 1e-5 * greater(longest_side(outline_bounds(a)), longest_side(box));
    for (int i = 0; i < a->count; ++i) {
        const Vec3 p = a->points[i], q = point_at(a, i + 1);
        for (int k = 0; k < b->count && distance_to_box(box, p) <= distance(p, q) + margin; ++k) {
            const Vec3 r = b->points[k], s = point_at(b, k + 1);
            if (distance(nearest_on_edge(p, q, r), r) <= margin ||
                distance(nearest_on_edge(r, s, p), p) <= margin ||
                (straddles(p, q, r, s, 0) && straddles(r, s, p, q, 0)))
                return true;
        }
    }
    return false;
}

bool polygon_crosses_itself(const Vec3 *points, int count, double margin, int edges[2])
{
    for (int i = 0; i + 2 < count; ++i) {
        const Vec3 a = points[i], b = points[i + 1];
        const double left = lesser(a.x, b.x), right = greater(a.x, b.x);
        const double bottom = lesser(a.y, b.y), top = greater(a.y, b.y);
        for (int j = i + 2; j < count; ++j) {
            const Vec3 *c = &points[j], *d = j + 1 < count ? c + 1 : points;
            if (greater(c->x, d->x) < left || lesser(c->x, d->x) > right ||
                greater(c->y, d->y) < bottom || lesser(c->y, d->y) > top)
                continue;
            if (straddles(a, b, *c, *d, margin) && straddles(*c, *d, a, b, margin)) {
                edges[0] = i, edges[1] = j;
                return true;
            }
        }
    }
    return false;
}

/* A truncated file shows as a long, chordwise closing edge. */
static Status check_not_truncated(const Outline *outline, double size, const char *path, Run *run)
{
    const int last = outline->count - 1;
    double longest = 0;
    for (int i = 0; i < last; ++i) longest = greater(longest, norm(edge_after(outline, i)));
    const Vec3 gap = edge_after(outline, last);
    if (fabs(gap.x) <= greater(0.02 * size, fabs(gap.y)) || norm(gap) <= 2 * longest)
        return FUDO_OK;
    if (norm(gap) < 0.15 * size) {
        run_say(run, FUDO_WARNING,
                "%s:%d: the outline ends %.2g%% of the chord from its start, and the gap is "
                "bridged; is the file cut short?",
                path, outline->lines[last], 100 * norm(gap) / size);
        return FUDO_OK;
    }
    return BAD_INPUT(run,
                     "%s:%d: the outline ends at (%g, %g), far from its start at (%g, %g); if the "
                     "file is not cut short, repeat the first point at its end",
                     path, outline->lines[last], outline->points[last].x, outline->points[last].y,
                     outline->points[0].x, outline->points[0].y);
}

/* Edges i and j cross, and the points after i up to j, which may wrap round, form a lobe. If that
 * is a thin tail, its tip takes its place. */
static bool close_tail(Outline *outline, int i, int j, double size, const char *path, Run *run)
{
    const int n = outline->count, count = (j - i + n) % n;
    const Vec3 out = edge_after(outline, i), back = edge_after(outline, j);
    if (angle_between(out, back) < radians(135) || n - count < 3) return false;
    const Vec3 aft = unit(minus(unit(out), unit(back))), across = vec3(-aft.y, aft.x, 0);
    const Vec3 crossing =
        moved(outline->points[i], out,
              cross(minus(outline->points[j], outline->points[i]), back).z / cross(out, back).z);
    double length = 0, area = 0, low = INFINITY, high = -INFINITY;
    for (int k = i + 1; k <= i + count; ++k) {
        const Vec3 arm = minus(point_at(outline, k), crossing);
        length = greater(length, dot(arm, aft));
        if (k < i + count) area += cross(arm, edge_after(outline, k)).z / 2;
    }
    const double overlap = 2 * fabs(area) / length;
    if (!(length < 0.1 * size && overlap < 2e-3 * size)) return false;
    for (int k = 0; k < n; ++k) {
        const Vec3 arm = minus(outline->points[k], crossing);
        if (dot(arm, aft) > length) return false;
        if (dot(arm, aft) < length - greater(overlap / 2, 1e-5 * size)) continue;
        low = lesser(low, dot(arm, across)), high = greater(high, dot(arm, across));
    }
    const Vec3 tip = moved(moved(crossing, aft, length), across, (low + high) / 2);
    run_say(run, FUDO_WARNING,
            "%s:%d: the sides cross at the tail by %.2g%% of the chord; it is closed at (%g, %g)",
            path, outline->lines[i], 100 * overlap / size, tip.x, tip.y);
    outline->count = 0;
    for (int k = 0, tips = 0; k < n; ++k) {
        const bool is_in_lobe = (k - i - 1 + n) % n < count;
        if (is_in_lobe && tips++) continue;
        outline->points[outline->count] = is_in_lobe ? tip : outline->points[k];
        outline->lines[outline->count++] = outline->lines[k];
    }
    return true;
}

Status outline_check(Outline *outline, bool must_close, const char *path, Run *run)
{
    const double size = longest_side(outline_bounds(outline)), tolerance = 1e-5 * size;
    int kept = 0;
    for (int i = 0; i < outline->count; ++i)
        if (!kept || distance(outline->points[i], outline->points[kept - 1]) > tolerance) {
            outline->points[kept] = outline->points[i];
            outline->lines[kept++] = outline->lines[i];
        }
    const bool closed =
        kept > 1 && distance(outline->points[0], outline->points[kept - 1]) <= tolerance;
    outline->count = kept - closed;
    if (outline->count < 3)
        return BAD_INPUT(run, "%s: an outline needs 3 different x, y points or more; this has %d",
                         path, outline->count);
    if (!closed && must_close) TRY(check_not_truncated(outline, size, path, run));
    int edges[2];
    for (int tries = 0;
         polygon_crosses_itself(outline->points, outline->count, 2 * tolerance, edges); ++tries)
        if (tries == 8 || !(close_tail(outline, edges[1], edges[0], size, path, run) ||
                            close_tail(outline, edges[0], edges[1], size, path, run)))
            return BAD_INPUT(run,
                             "%s:%d: the outline crosses itself near (%g, %g), where it meets "
                             "the side from line %d; list the points in order round the section",
                             path, outline->lines[edges[0]], outline->points[edges[0]].x,
                             outline->points[edges[0]].y, outline->lines[edges[1]]);
    if (!(outline_area(outline) > tolerance * size))
        return BAD_INPUT(run, "%s: the outline encloses no area", path);
    return FUDO_OK;
}

static double turn_at(const Outline *outline, int i)
{
    return angle_between(edge_after(outline, i - 1), edge_after(outline, i));
}

/* Whether the run of sharp turns from i, in the direction `step`, ends abruptly. */
static bool ends_abruptly(const Outline *outline, int i, int step)
{
    for (int k = 0; k < outline->count; ++k, i = (i + step) % outline->count)
        if (turn_at(outline, i + step) <= SHARP_TURN)
            return turn_at(outline, i) > 6 * turn_at(outline, i + step);
    return true;
}

/* A corner, or a run of corners as at a blunt trailing edge, turns far more than its neighbours do.
 * A coarsely sampled leading edge does not. */
static bool is_corner(const Outline *outline, int i)
{
    const double turn = turn_at(outline, i);
    const double beside = greater(turn_at(outline, i - 1), turn_at(outline, i + 1));
    return outline->count < FEWEST_CURVE_POINTS || turn > radians(135) ||
           (turn > radians(2) && turn > 10 * beside) ||
           (turn > SHARP_TURN && ends_abruptly(outline, i, -1) && ends_abruptly(outline, i, 1));
}

/* Tangents m of the cubic spline in chord length h, through the edge directions e:
 *   h[i] m[i-1] + 2 (h[i-1] + h[i]) m[i] + h[i-1] m[i+1] = 3 (h[i] e[i-1] + h[i-1] e[i]).
 * At a corner the curve has no curvature, 2 m[corner] + m[next] = 3 e, which is `tangent_at`. */
static Vec3 tangent_at(const Outline *outline, const bool *corner, const Vec3 *tangent, int i,
                       int other, int edge)
{
    if (!corner[i]) return tangent[i];
    const Vec3 along = unit(edge_after(outline, edge));
    return corner[other] ? along : between(tangent[other], along, 1.5);
}

static void solve_tangents(const Outline *outline, const bool *corner, Vec3 *tangent)
{
    const int n = outline->count;
    for (int pass = 0; pass < 50; ++pass) /* Gauss-Seidel; each pass halves the error or better */
        for (int i = 0; i < n; ++i) {
            const int before = (i + n - 1) % n, after = (i + 1) % n;
            const Vec3 in = edge_after(outline, before), out = edge_after(outline, i);
            const Vec3 from_in =
                minus(scaled(unit(in), 3), tangent_at(outline, corner, tangent, before, i, before));
            const Vec3 from_out =
                minus(scaled(unit(out), 3), tangent_at(outline, corner, tangent, after, i, i));
            tangent[i] = scaled(between(from_in, from_out, norm(in) / (norm(in) + norm(out))), 0.5);
        }
}

/* The cubic Hermite arc from a to b, in segments that each turn by less than half a degree. */
static Status add_arc(Vec3 a, Vec3 b, Vec3 leaving, Vec3 arriving, Surface *surface, Run *run)
{
    const Vec3 chord = minus(b, a);
    const double turn = angle_between(leaving, chord) + angle_between(chord, arriving);
    const int pieces = 8 + (int)(turn / radians(0.5));
    const Vec3 bow_a = minus(scaled(leaving, norm(chord)), chord);
    const Vec3 bow_b = minus(chord, scaled(arriving, norm(chord)));
    Vec3 last = a;
    for (int k = 1; k <= pieces; ++k) {
        const double t = (double)k / pieces;
        const Vec3 next =
            k == pieces ? b : moved(between(a, b, t), between(bow_a, bow_b, t), t * (1 - t));
        TRY(surface_add(surface, segment(last, next), run));
        last = next;
    }
    return FUDO_OK;
}

Status outline_to_surface(const Outline *outline, Surface *surface, Run *run)
{
    for (int i = 0; outline->has_curves && i < outline->count; ++i)
        TRY(surface_add(surface, segment(outline->points[i], point_at(outline, i + 1)), run));
    if (outline->has_curves) return FUDO_OK;
    SCRATCH(scratch);
    bool *corner;
    Vec3 *tangent;
    ALLOCATE(&scratch, corner, outline->count);
    ALLOCATE(&scratch, tangent, outline->count);
    for (int i = 0; i < outline->count; ++i) corner[i] = is_corner(outline, i);
    solve_tangents(outline, corner, tangent);
    for (int i = 0; i < outline->count; ++i) {
        const int next = (i + 1) % outline->count;
        TRY(add_arc(outline->points[i], outline->points[next],
                    tangent_at(outline, corner, tangent, i, next, i),
                    tangent_at(outline, corner, tangent, next, i, i), surface, run));
    }
    return FUDO_OK;
}
