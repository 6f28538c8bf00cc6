#include "mesh/structured/branch_cuts.h"

enum { SAMPLES = 512 };

/* A point on an edge of a loop. */
typedef struct {
    Vec3 at;
    int edge;
} Place;

/* From a body to the loop of those that are joined already. */
typedef struct {
    Place from, to;
    double length;
} Cut;

static Vec3 corner(const Loop *loop, int i) { return loop->points[i % loop->count].at; }

static Status add_point(Loop *loop, LoopPoint point, Arena *arena, Run *run)
{
    if (loop->count && same_point(point.at, loop->points[loop->count - 1].at)) --loop->count;
    MAKE_ROOM(arena, loop->points, loop->count);
    loop->points[loop->count++] = point;
    return FUDO_OK;
}

static Status trace_body(const Outline *outline, int body, Loop *loop, Arena *arena, Run *run)
{
    const int count = outline->count,
              step = polygon_area(outline->points, count) > 0 ? count - 1 : 1;
    *loop = (Loop){0};
    if (count < 3) return BAD_INPUT(run, "it has fewer than 3 points");
    for (long i = 0; i < count; ++i)
        TRY(add_point(loop, (LoopPoint){outline->points[i * step % count], body, NO_CUT}, arena,
                      run));
    return FUDO_OK;
}

static Place nearest_wall(const Loop *loop, Vec3 point)
{
    Place best = {vec3(INFINITY, 0, 0), 0};
    for (int i = 0; i < loop->count; ++i) {
        const Vec3 at = nearest_on_edge(corner(loop, i), corner(loop, i + 1), point);
        if (loop->points[i].cut == NO_CUT && distance(at, point) < distance(best.at, point))
            best = (Place){at, i};
    }
    return best;
}

/* Moves the place to an end of its edge, if that is near. */
static Place snapped(const Loop *loop, Place place, double reach)
{
    const Vec3 ends[2] = {corner(loop, place.edge), corner(loop, place.edge + 1)};
    const int end = distance(ends[1], place.at) < distance(ends[0], place.at);
    const int vertex = (place.edge + end) % loop->count;
    const bool has_cut = loop->points[vertex].cut != NO_CUT ||
                         loop->points[(vertex + loop->count - 1) % loop->count].cut != NO_CUT;
    return distance(ends[end], place.at) < reach && !has_cut ? (Place){ends[end], vertex} : place;
}

/* Across the middle of the narrowest stretch, which leaves the shallowest pockets on its two sides.
 */
static Cut find_cut(const Loop *body, const Loop *joined)
{
    Cut cuts[SAMPLES];
    double perimeter = 0, passed = 0;
    int shortest = 0;
    for (int i = 0; i < body->count; ++i)
        perimeter += distance(corner(body, i), corner(body, i + 1));
    for (int s = 0, i = 0; s < SAMPLES; ++s) {
        const double along = (s + 0.5) * perimeter / SAMPLES;
        for (; passed + distance(corner(body, i), corner(body, i + 1)) < along; ++i)
            passed += distance(corner(body, i), corner(body, i + 1));
        const Vec3 tangent = unit(minus(corner(body, i + 1), corner(body, i))),
                   at = moved(corner(body, i), tangent, along - passed);
        const Place to = nearest_wall(joined, at);
        const bool faces_it = cross(tangent, unit(minus(to.at, at))).z > 0.5;
        cuts[s] = (Cut){{at, i}, to, distance(at, to.at) * (faces_it ? 1 : 2)};
        if (cuts[s].length < cuts[shortest].length) shortest = s;
    }
    int ends[2] = {0, 0};
    for (int way = 0; way < 2; ++way)
        while (ends[way] < SAMPLES / 2 &&
               cuts[(shortest + SAMPLES + (way ? 1 : -1) * (ends[way] + 1)) % SAMPLES].length <
                   1.25 * cuts[shortest].length)
            ++ends[way];
    Cut cut = cuts[(shortest + SAMPLES + (ends[1] - ends[0]) / 2) % SAMPLES];
    cut.from = snapped(body, cut.from, lesser(0.2 * cut.length, 0.02 * perimeter));
    cut.to = snapped(joined, nearest_wall(joined, cut.from.at), 0.05 * cut.length);
    return cut;
}

/* Appends the whole loop from the place back to it, and then one side of a cut. */
static Status add_round(Loop *to, const Loop *loop, Place place, int cut, Arena *arena, Run *run)
{
    TRY(add_point(to, (LoopPoint){place.at, loop->points[place.edge].body, NO_CUT}, arena, run));
    for (int k = 1; k <= loop->count; ++k)
        TRY(add_point(to, loop->points[(place.edge + k) % loop->count], arena, run));
    return add_point(to, (LoopPoint){place.at, NO_BODY, cut}, arena, run);
}

static Status start_at_nose(const Loop *loop, Loop *turned, Arena *arena, Run *run)
{
    int nose = 0;
    for (int i = 0; i < loop->count; ++i) {
        const Vec3 a = corner(loop, i), b = corner(loop, nose);
        if (a.x < b.x || (a.x == b.x && a.y < b.y)) nose = i;
    }
    *turned = (Loop){0};
    for (int i = 0; i < loop->count; ++i)
        TRY(add_point(turned, loop->points[(nose + i) % loop->count], arena, run));
    return FUDO_OK;
}

/* The cuts are a minimum spanning tree, by Prim's algorithm. */
Status join_bodies(const Outlines *bodies, Loop *loop, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Loop *apart, joined;
    ALLOCATE(&scratch, apart, bodies->count);
    for (int b = 0; b < bodies->count; ++b)
        TRY(trace_body(&bodies->at[b], b, &apart[b], &scratch, run));
    joined = apart[0];
    for (int left = bodies->count - 1; left > 0; --left) {
        Cut best = {.length = INFINITY};
        int next = 1;
        for (int b = 1; b <= left; ++b) {
            const Cut cut = find_cut(&apart[b], &joined);
            if (cut.length < best.length) best = cut, next = b;
        }
        Loop both = {0};
        TRY(add_round(&both, &joined, best.to, left, &scratch, run));
        TRY(add_round(&both, &apart[next], best.from, left, &scratch, run));
        joined = both, apart[next] = apart[left];
    }
    return start_at_nose(&joined, loop, arena, run);
}
