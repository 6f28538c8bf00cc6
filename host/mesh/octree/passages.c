/* The surface is sampled on a lattice about the body's centre, so the samples keep the body's
 * symmetry and do not depend on its triangles. A ray along the normal at each finds a facing wall.
 *
 * The surface has no orientation, and parts overlap. So a place counts as air if a ray from it,
 * reflected at the walls, leaves the body's bounds: none ever leaves a closed body.
 *
 * From a crossing in the air, steepest descent of the width leads either to a throat, or to where
 * the walls touch. The first is a slot; the second is a wedge, as under a wheel, and is left out.
 */
#include "mesh/octree/passages.h"

enum { BATCH = 4096, WALLS_CROSSED = 2, MOST_REFLECTIONS = 6, MOST_STEPS = 40 };

/* Between a ray and the normal of the wall that it hits. Under 45 degrees, so that the axis nearest
 * to a ray names the side of the domain that it hits. */
static const double FACING_COSINE = 0.71;
static const double THROAT_SLOPE = 0.005, PLATE_SLOPE = 0.05;  /* radians between the two walls */
static const double SAMPLE_SPACING = 0.7, GROOVE_DEPTH = 1.25; /* in widths */

typedef struct {
    double distance; /* INFINITY if nothing is hit */
    Vec3 normal;
    int facet; /* -1 for a side of the domain */
} Hit;

static Hit cast(const PassageSearch *search, Vec3 from, Vec3 along, double reach)
{
    Hit hit = {INFINITY, .facet = -1};
    for (int d = 0; d < 3; ++d) {
        const double side = (along.at[d] > 0 ? search->air.high : search->air.low).at[d];
        const double to_side = along.at[d] == 0 ? INFINITY : (side - from.at[d]) / along.at[d];
        if (to_side < reach) reach = to_side, hit = (Hit){to_side, axis_vector(d), -1};
    }
    const SizedFacet *first =
        facet_tree_first_hit(search->surface, search->dim, from, along, &reach);
    return first ? (Hit){reach, unit(wall_normal(&first->facet, search->dim)), first->number} : hit;
}

static bool escapes(const PassageSearch *search, Vec3 from, Vec3 along, int most_reflections)
{
    const double reach = 2 * norm(box_size(search->body));
    for (int reflections = 0; reflections <= most_reflections; ++reflections) {
        const Hit hit = cast(search, from, along, reach);
        if (isinf(hit.distance)) return true;
        from = moved(from, along, 0.999 * hit.distance); /* so as to stay on this side */
        along = moved(along, hit.normal, -2 * dot(along, hit.normal));
    }
    return false;
}

/* Unit vectors along the walls: downwind, upwind, and in 3-D to either side. */
static Vec3 tangent(const Crossing *crossing, int k)
{
    const Vec3 normal = unit(minus(crossing->end[1], crossing->end[0]));
    const int axis = fabs(normal.x) < 0.99 ? 0 : 1;
    const Vec3 first = unit(moved(axis_vector(axis), normal, -normal.at[axis]));
    return scaled(k < 2 ? first : cross(normal, first), k % 2 ? -1 : 1);
}

static bool is_air(const PassageSearch *search, const Crossing *crossing, Vec3 at,
                   int most_reflections)
{
    for (int k = 0; k < 2 * (search->dim - 1); ++k)
        if (escapes(search, at, tangent(crossing, k), most_reflections)) return true;
    return false;
}

/* The number of the crossing's walls that have no other wall behind them, along its line. */
static int bare_walls(const PassageSearch *search, const Crossing *crossing)
{
    int count = 0;
    for (int k = 0; k < 2; ++k) {
        const Vec3 out = unit(minus(crossing->end[k], crossing->end[1 - k]));
        const Vec3 from = moved(crossing->end[k], out, search->contact);
        count += crossing->facet[k] >= 0 &&
                 cast(search, from, out, 2 * norm(box_size(search->body))).facet < 0;
    }
    return count;
}

/* A groove has a floor on one side only. A pipe has walls on both, and a slot on neither.
 *
 * Behind a bare wall may be the inside of a body with holes in its skin, which reflected rays would
 * find. There the way through must be straight. */
static bool is_through(const PassageSearch *search, const Crossing *throat)
{
    const Vec3 middle = middle_of(throat);
    const int reflections = bare_walls(search, throat) ? 0 : MOST_REFLECTIONS;
    bool passes = false;
    for (int k = 0; k < 2 * (search->dim - 1); k += 2) {
        const Vec3 one = tangent(throat, k), other = tangent(throat, k + 1);
        const double depth = GROOVE_DEPTH * width_of(throat);
        const bool is_blocked = cast(search, middle, one, depth).facet >= 0;
        if (is_blocked != (cast(search, middle, other, depth).facet >= 0)) return false;
        passes = passes || (!is_blocked && escapes(search, middle, one, reflections) &&
                            escapes(search, middle, other, reflections));
    }
    return passes;
}

/* A search for the nearest wall ahead of a point and behind it. Walls to the side do not count. */
typedef struct {
    Vec3 from, ahead;
    double gap[2]; /* squared */
    Crossing found;
} Facing;

static double try_facing(void *context, const SizedFacet *facet)
{
    Facing *facing = context;
    const Vec3 point = facet_nearest(&facet->facet, facing->from),
               step = minus(point, facing->from);
    const double gap = squared(step), ahead = dot(step, facing->ahead);
    const int k = ahead > 0;
    if (gap < facing->gap[k] && ahead * ahead > gap / 2)
        facing->gap[k] = gap, facing->found.end[k] = point, facing->found.facet[k] = facet->number;
    return greater(facing->gap[0], facing->gap[1]);
}

/* The crossing of the same two walls beside a point. `slope` points to where they close in, and its
 * length is the angle between them. */
static bool cross_at(const PassageSearch *search, Vec3 at, Crossing *crossing, Vec3 *slope)
{
    const Vec3 across = minus(crossing->end[1], crossing->end[0]);
    const double reach = squared(across);
    Facing facing = {at, unit(across), {reach, reach}, *crossing};
    if (crossing->facet[1] < 0) {
        const int axis = nearest_direction(across) / 2;
        facing.found.end[1] = at, facing.found.end[1].at[axis] = crossing->end[1].at[axis];
        facing.gap[1] = 0;
        if (dot(minus(facing.found.end[1], at), across) <= 0) return false;
    }
    facet_tree_visit(search->surface, at, try_facing, &facing);
    if (greater(facing.gap[0], facing.gap[1]) == reach) return false;
    *crossing = facing.found;
    *slope = plus(unit(minus(crossing->end[0], at)), unit(minus(crossing->end[1], at)));
    return true;
}

/* False if the walls touch. A step goes at most halfway to where they would meet. */
static bool descend_to_throat(const PassageSearch *search, Crossing *throat)
{
    Vec3 slope;
    if (!cross_at(search, middle_of(throat), throat, &slope)) return false;
    double step = 1; /* in widths */
    for (int k = 0; k < MOST_STEPS && step > 0.02 && norm(slope) > THROAT_SLOPE; ++k) {
        const double width = width_of(throat);
        if (width < search->contact) return false;
        step = lesser(step, 0.5 / norm(slope));
        Crossing next = *throat;
        Vec3 next_slope;
        if (cross_at(search, moved(middle_of(throat), unit(slope), step * width), &next,
                     &next_slope) &&
            width_of(&next) < width)
            *throat = next, slope = next_slope, step = lesser(2 * step, 2);
        else
            step /= 3;
    }
    /* Where the descent sticks between walls that still close in steeply, it is in a corner. */
    return width_of(throat) >= search->contact && norm(slope) < 1;
}

static bool is_thin_part(const PassageSearch *search, Crossing *crossing)
{
    Vec3 slope;
    if (width_of(crossing) > search->thickest_part ||
        !cross_at(search, middle_of(crossing), crossing, &slope) || norm(slope) > PLATE_SLOPE)
        return false;
    for (int k = 0; k < 2; ++k)
        if (crossing->facet[k] >= 0 &&
            !is_air(search, crossing, between(crossing->end[1 - k], crossing->end[k], 1.5),
                    MOST_REFLECTIONS))
            return false;
    return true;
}

typedef enum { NO_PASSAGE, SLOT, THIN_PART } Kind;

static Kind classify(const PassageSearch *search, Passage *passage)
{
    const Crossing *crossing = &passage->crossing;
    passage->throat = *crossing;
    /* Between bare walls is nearly always a solid, such as a wing, which is worth few rays. */
    const bool is_bare = bare_walls(search, crossing) == 1 + (crossing->facet[1] >= 0);
    if (!is_air(search, crossing, middle_of(crossing), is_bare ? 0 : MOST_REFLECTIONS))
        return is_thin_part(search, &passage->throat) ? THIN_PART : NO_PASSAGE;
    if (!descend_to_throat(search, &passage->throat)) return NO_PASSAGE;
    passage->is_through = is_through(search, &passage->throat);
    return SLOT;
}

typedef struct {
    Passage passages[2 * WALLS_CROSSED];
    Kind kinds[2 * WALLS_CROSSED];
    double area;
    bool is_split;
} Probe;

/* The rays go on through the first wall, since the lattice may step over a slot between plates. */
static void probe_cube(const PassageSearch *search, Vec3 centre, double side, Probe *probe)
{
    const Vec3 point = facet_tree_nearest(search->surface, centre), offset = minus(centre, point);
    *probe = (Probe){0};
    if (fabs(offset.at[nearest_direction(offset) / 2]) <= 0.501 * side)
        probe->area = pow(side, search->dim - 1);
    if (norm(offset) < 1e-6 * side || distance_to_box(search->air, point) > 0) return;
    for (int way = 0; way < 2; ++way) {
        const Vec3 along = scaled(unit(offset), way ? -1 : 1);
        Crossing crossing = {.end[1] = point};
        for (int k = 0; k < WALLS_CROSSED && crossing.facet[1] >= 0; ++k) {
            const Vec3 from = moved(crossing.end[1], along, search->contact);
            const Hit hit = cast(search, from, along, search->widest_slot);
            if (isinf(hit.distance) || hit.distance < 0 ||
                fabs(dot(hit.normal, along)) < FACING_COSINE)
                break;
            crossing = (Crossing){
                {crossing.end[1], moved(from, along, hit.distance)},
                {k ? crossing.facet[1] : facet_tree_nearest_number(search->surface, point),
                 hit.facet}};
            Passage *passage = &probe->passages[way * WALLS_CROSSED + k];
            *passage = (Passage){.crossing = crossing};
            const Kind kind = probe->kinds[way * WALLS_CROSSED + k] = classify(search, passage);
            probe->is_split |= kind == SLOT && side > SAMPLE_SPACING * width_of(&crossing) &&
                               width_of(&passage->throat) > search->narrowest_sampled;
        }
    }
}

typedef struct {
    int count;
    Vec3 *centres;
} Cubes;

/* Adds the cubes `levels` below this one that meet the surface, in the domain. */
static Status add_cubes(const PassageSearch *search, Vec3 centre, double side, int levels,
                        Cubes *cubes, Arena *arena, Run *run)
{
    if (distance_to_box(search->air, centre) > (levels ? side : 0) ||
        !facet_tree_meets_cube(search->surface, centre, 0.501 * side))
        return FUDO_OK;
    for (int k = 0; levels && k < 1 << search->dim; ++k) {
        Vec3 child = centre;
        for (int d = 0; d < search->dim && d < 3; ++d)
            child.at[d] += (k >> d & 1 ? side : -side) / 4;
        TRY(add_cubes(search, child, side / 2, levels - 1, cubes, arena, run));
    }
    if (levels) return FUDO_OK;
    MAKE_ROOM(arena, cubes->centres, cubes->count);
    cubes->centres[cubes->count++] = centre;
    return FUDO_OK;
}

static Status keep_passages(const Probe *probe, WallSamples *samples, Arena *arena, Run *run)
{
    for (int k = 0; k < COUNT_OF(probe->kinds); ++k) {
        if (probe->kinds[k] == NO_PASSAGE) continue;
        Passages *list = probe->kinds[k] == SLOT ? &samples->slots : &samples->thin;
        MAKE_ROOM(arena, list->at, list->count);
        list->at[list->count++] = probe->passages[k];
    }
    return FUDO_OK;
}

Status find_passages(const PassageSearch *search, WallSamples *samples, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Cubes cubes = {0};
    Probe *probes;
    double side = search->spacing;
    const int levels = (int)greater(ceil(log2(longest_side(search->body) / side)), 1);
    *samples = (WallSamples){0};
    ALLOCATE(&scratch, probes, BATCH);
    TRY(add_cubes(search, box_centre(search->body), ldexp(side, levels), levels, &cubes, &scratch,
                  run));
    while (cubes.count) {
        Cubes finer = {0};
        for (int first = 0; first < cubes.count; first += BATCH) {
            const int count = (int)lesser(BATCH, cubes.count - first);
            TRY(poll_interrupt(run));
#pragma omp parallel for schedule(dynamic, 16)
            for (int i = 0; i < count; ++i)
                probe_cube(search, cubes.centres[first + i], side, &probes[i]);
            for (int i = 0; i < count; ++i) {
                if (side == search->spacing) samples->area += probes[i].area;
                TRY(keep_passages(&probes[i], samples, arena, run));
                if (probes[i].is_split)
                    TRY(add_cubes(search, cubes.centres[first + i], side, 1, &finer, &scratch,
                                  run));
            }
        }
        cubes = finer, side /= 2;
    }
    return FUDO_OK;
}
