#include "geometry/wheels.h"

#include "core/groups.h"
#include "geometry/shells.h"

#include <stdlib.h>
#include <string.h>

/* Of the least radius to the greatest: a polygon of 12 sides passes, and one of 8 does not. */
static const double LEAST_ROUNDNESS = 0.95;
static const double MOST_TILT = 40; /* degrees of camber and steering together */

/* The facets of a set of shells. */
typedef struct {
    const Surface *surface;
    const int *numbers;
    int count;
} Piece;

static const Facet *facet_of(const Piece *piece, int k)
{
    return &piece->surface->facets[piece->numbers[k]];
}

static Vec3 up_of(const Surface *surface) { return axis_vector(surface->dim - 1); }

static Vec3 radial(const Wheel *wheel, Vec3 point)
{
    const Vec3 arm = minus(point, wheel->centre);
    return moved(arm, wheel->axis, -dot(arm, wheel->axis));
}

bool is_in_drum(const Wheel *wheel, Drum drum, double margin, Vec3 point)
{
    const double along = dot(minus(point, wheel->centre), wheel->axis);
    return along >= drum.low - margin && along <= drum.high + margin &&
           norm(radial(wheel, point)) <= drum.radius + margin;
}

static Vec3 centroid_of(const Piece *piece)
{
    Vec3 sum = {0};
    double area = 0;
    for (int k = 0; k < piece->count; ++k) {
        const double own = facet_measure(facet_of(piece, k));
        sum = moved(sum, facet_centre(facet_of(piece, k)), own), area += own;
    }
    return scaled(sum, 1 / area);
}

/* A turn about the axis a moves a facet along its normal by a . (r x n). The axis is that which
 * moves them least. */
static Vec3 axis_of(const Piece *piece, Vec3 centre)
{
    const Vec3 right = cross(up_of(piece->surface), axis_vector(0));
    if (piece->surface->dim == 2) return right;
    Vec3 rows[3] = {0};
    for (int k = 0; k < piece->count; ++k) {
        const Facet *facet = facet_of(piece, k);
        for (int c = 0; c < 3; ++c) { /* the edges' midpoints integrate a square exactly */
            const Vec3 at = between(facet->corner[c], facet->corner[(c + 1) % 3], 0.5);
            add_outer_product(rows, cross(minus(at, centre), unit(facet_normal(facet))),
                              facet_measure(facet));
        }
    }
    const double trace = rows[0].x + rows[1].y + rows[2].z;
    for (int d = 0; d < 3; ++d) rows[d] = minus(scaled(axis_vector(d), trace), rows[d]);
    const Vec3 axis = principal_axis(rows, right);
    return dot(axis, right) < 0 ? scaled(axis, -1) : axis;
}

static Drum widened(Drum drum, const Wheel *wheel, Vec3 point)
{
    const double along = dot(minus(point, wheel->centre), wheel->axis);
    return (Drum){greater(drum.radius, norm(radial(wheel, point))), lesser(drum.low, along),
                  greater(drum.high, along)};
}

/* The outline is measured by its reach in each direction. The lowest third of those is left out,
 * where a tyre is flattened. */
static bool fit_wheel(const Piece *piece, Wheel *wheel)
{
    enum { WAYS = 49 };
    const Vec3 top = up_of(piece->surface);
    *wheel = (Wheel){centroid_of(piece), .tyre = {0, INFINITY, -INFINITY}};
    wheel->axis = axis_of(piece, wheel->centre);
    if (!(dot(wheel->axis, cross(top, axis_vector(0))) > cos(radians(MOST_TILT)))) return false;
    const Vec3 aft = unit(cross(wheel->axis, top)), up = cross(aft, wheel->axis);
    double reach[WAYS], mean_reach = 0, mean_cosine = 0;
    Vec3 ways[WAYS];
    for (int w = 0; w < WAYS; ++w) {
        const double angle = radians(120) * (2.0 * w / (WAYS - 1) - 1);
        ways[w] = moved(scaled(up, cos(angle)), aft, sin(angle));
        reach[w] = -INFINITY;
        for (int k = 0; k < 3 * piece->count; ++k)
            reach[w] =
                greater(reach[w],
                        dot(ways[w], minus(facet_of(piece, k / 3)->corner[k % 3], wheel->centre)));
        mean_reach += reach[w] / WAYS, mean_cosine += cos(angle) / WAYS;
    }
    Vec3 shift = {0}; /* least squares of reach = radius + shift . way */
    for (int d = 0; d < 2; ++d) {
        double product = 0, square = 0;
        for (int w = 0; w < WAYS; ++w) {
            const double term = d ? dot(ways[w], up) - mean_cosine : dot(ways[w], aft);
            product += term * (reach[w] - mean_reach), square += term * term;
        }
        shift = moved(shift, d ? up : aft, product / square);
    }
    if (norm(shift) < 0.002 * mean_reach) shift = vec3(0, 0, 0); /* the polygon's own scatter */
    wheel->centre = plus(wheel->centre, shift);
    for (int k = 0; k < 3 * piece->count; ++k)
        wheel->tyre = widened(wheel->tyre, wheel, facet_of(piece, k / 3)->corner[k % 3]);
    for (int w = 0; w < WAYS; ++w)
        if (reach[w] - dot(shift, ways[w]) < LEAST_ROUNDNESS * wheel->tyre.radius) return false;
    return true;
}

typedef struct {
    const Surface *surface;
    const bool *wanted;
    double bottom;
    Shells shells;
    Groups facets; /* of each shell */
    int *wheel_of; /* by shell */
} Search;

static Piece piece_of(const Search *search, const Groups *groups, int group)
{
    return (Piece){search->surface, group_items(groups, group), group_size(groups, group)};
}

static bool is_free(const Search *search, int shell)
{
    return search->wheel_of[shell] == NO_WHEEL &&
           (!search->wanted || search->wanted[search->shells.at[shell].part]);
}

static bool is_of_one_part(const Search *search, int a, int b)
{
    return !strcmp(search->surface->parts[a].name, search->surface->parts[b].name);
}

static bool lies_in(const Search *search, int shell, const Wheel *wheel)
{
    const Piece piece = piece_of(search, &search->facets, shell);
    const double radius = wheel->tyre.radius;
    const Drum room = {1.03 * radius, wheel->tyre.low - 0.3 * radius,
                       wheel->tyre.high + 0.3 * radius};
    for (int k = 0; k < 3 * piece.count; ++k)
        if (!is_in_drum(wheel, room, 0, facet_of(&piece, k / 3)->corner[k % 3])) return false;
    return true;
}

static bool shares_turning_part(const Search *search, int shell, int wheel)
{
    for (int s = 0; s < search->shells.count; ++s)
        if (search->wheel_of[s] == wheel &&
            is_of_one_part(search, search->shells.at[s].part, search->shells.at[shell].part))
            return true;
    return false;
}

/* A rim or a disc is centred on the axis, and a caliper or a fork is not. */
static bool turns_with(const Search *search, int shell, const Wheel *wheel)
{
    if (!lies_in(search, shell, wheel)) return false;
    const Piece piece = piece_of(search, &search->facets, shell);
    const double radius = wheel->tyre.radius;
    return search->wanted || is_of_one_part(search, search->shells.at[shell].part, wheel->part) ||
           norm(radial(wheel, centroid_of(&piece))) < 0.05 * radius;
}

static Status try_piece(Search *search, Piece piece, Box box, Wheels *wheels, Arena *arena,
                        Run *run)
{
    const int up = search->surface->dim - 1;
    const Vec3 size = box_size(box);
    Wheel wheel;
    if (size.x < 0.7 * size.at[up] || size.x > 1.6 * size.at[up]) return FUDO_OK;
    if (!search->wanted && box.low.at[up] > search->bottom + 0.1 * size.at[up]) return FUDO_OK;
    if (!fit_wheel(&piece, &wheel)) return FUDO_OK;
    wheel.part = search->shells.at[search->shells.of_facet[*piece.numbers]].part;
    for (int s = 0; s < search->shells.count; ++s)
        if (is_free(search, s) && turns_with(search, s, &wheel))
            search->wheel_of[s] = wheels->count;
    for (int s = 0; s < search->shells.count; ++s) /* spokes, of one part with their hub */
        if (is_free(search, s) && lies_in(search, s, &wheel) &&
            shares_turning_part(search, s, wheels->count))
            search->wheel_of[s] = wheels->count;
    MAKE_ROOM(arena, wheels->at, wheels->count);
    wheels->at[wheels->count++] = wheel;
    return FUDO_OK;
}

typedef struct {
    double key;
    int index;
} Ranked;

/* The tallest first, so that a tyre takes in its rim. */
static Status try_shells(Search *search, Wheels *wheels, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const Shells *shells = &search->shells;
    Ranked *order;
    ALLOCATE(&scratch, order, shells->count);
    for (int s = 0; s < shells->count; ++s)
        order[s] = (Ranked){-box_size(shells->at[s].box).at[search->surface->dim - 1], s};
    qsort(order, shells->count, sizeof *order, ascending);
    for (const Ranked *at = order; at < order + shells->count && at->key < order->key / 20; ++at)
        if (is_free(search, at->index))
            TRY(try_piece(search, piece_of(search, &search->facets, at->index),
                          shells->at[at->index].box, wheels, arena, run));
    return FUDO_OK;
}

/* A tyre may be in unjoined patches: those of one part whose bounds touch. */
static Status try_patches(Search *search, Wheels *wheels, Arena *arena, Run *run)
{
    enum { MOST_PATCHES = 5000 };
    SCRATCH(scratch);
    const Shells *shells = &search->shells;
    int *roots, *group_of;
    Box *boxes;
    Groups groups;
    if (shells->count > MOST_PATCHES) return FUDO_OK;
    ALLOCATE(&scratch, roots, shells->count);
    ALLOCATE(&scratch, boxes, shells->count);
    ALLOCATE(&scratch, group_of, search->surface->count);
    for (int s = 0; s < shells->count; ++s) {
        const Shell *own = &shells->at[s];
        roots[s] = s, boxes[s] = empty_box();
        for (int t = 0; t < s && is_free(search, s); ++t)
            if (is_free(search, t) &&
                gap_between_boxes(own->box, shells->at[t].box) < 0.01 * longest_side(own->box) &&
                is_of_one_part(search, own->part, shells->at[t].part))
                roots[find_root(roots, t)] = s;
    }
    for (int s = 0; s < shells->count; ++s)
        boxes[find_root(roots, s)] = box_union(boxes[find_root(roots, s)], shells->at[s].box);
    for (int f = 0; f < search->surface->count; ++f)
        group_of[f] = find_root(roots, shells->of_facet[f]);
    TRY(groups_build(group_of, search->surface->count, shells->count, &groups, &scratch, run));
    for (int s = 0; s < shells->count; ++s)
        if (is_free(search, s) && group_size(&groups, s) > group_size(&search->facets, s))
            TRY(try_piece(search, piece_of(search, &groups, s), boxes[s], wheels, arena, run));
    return FUDO_OK;
}

/* Spokes face along the way that they turn. A tread lies too far out, and bolts are too small. */
static void find_spokes(const Surface *surface, const int *of_facet, int number, Wheel *wheel)
{
    const double radius = wheel->tyre.radius;
    Drum drum = {0, INFINITY, -INFINITY};
    double area = 0;
    for (int f = 0; f < surface->count && surface->dim == 3; ++f) {
        const Facet *facet = &surface->facets[f];
        if (of_facet[f] != number) continue;
        const Vec3 arm = radial(wheel, facet_centre(facet));
        if (norm(arm) > 0.85 * radius ||
            !(fabs(dot(unit(facet_normal(facet)), unit(cross(wheel->axis, arm)))) > 0.7))
            continue;
        area += facet_measure(facet);
        for (int k = 0; k < 3; ++k) drum = widened(drum, wheel, facet->corner[k]);
    }
    drum.radius = lesser(drum.radius, 0.9 * radius);
    if (area > 0.03 * M_PI * radius * radius) wheel->spokes = drum;
}

static Status put_in_order(Search *search, Wheels *wheels, Run *run)
{
    SCRATCH(scratch);
    Ranked *order;
    Wheel *found;
    int *place;
    ALLOCATE(&scratch, order, wheels->count);
    ALLOCATE(&scratch, found, wheels->count);
    ALLOCATE(&scratch, place, wheels->count);
    for (int w = 0; w < wheels->count; ++w) {
        found[w] = wheels->at[w];
        order[w] = (Ranked){found[w].centre.x + 0.05 * found[w].centre.y, w};
    }
    qsort(order, wheels->count, sizeof *order, ascending);
    for (int w = 0; w < wheels->count; ++w)
        wheels->at[w] = found[order[w].index], place[order[w].index] = w;
    for (int f = 0; f < search->surface->count; ++f) {
        const int wheel = search->wheel_of[search->shells.of_facet[f]];
        wheels->of_facet[f] = wheel == NO_WHEEL ? NO_WHEEL : place[wheel];
    }
    return FUDO_OK;
}

Status find_wheels(const Surface *surface, const bool *wanted, double bottom, Wheels *wheels,
                   Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Search search = {surface, wanted, .bottom = bottom};
    *wheels = (Wheels){0};
    ALLOCATE(arena, wheels->of_facet, surface->count);
    TRY(find_shells(surface, &search.shells, &scratch, run));
    TRY(groups_build(search.shells.of_facet, surface->count, search.shells.count, &search.facets,
                     &scratch, run));
    ALLOCATE(&scratch, search.wheel_of, search.shells.count);
    for (int s = 0; s < search.shells.count; ++s) search.wheel_of[s] = NO_WHEEL;
    TRY(try_shells(&search, wheels, arena, run));
    TRY(try_patches(&search, wheels, arena, run));
    TRY(put_in_order(&search, wheels, run));
    for (int w = 0; w < wheels->count; ++w)
        find_spokes(surface, wheels->of_facet, w, &wheels->at[w]);
    return FUDO_OK;
}
