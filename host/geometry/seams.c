/* Edges are first matched by their exact end points. Each unmatched edge then takes the nearest
 * facet that touches it or lies ahead of it, which finds T-junctions and gaps. */
#include "geometry/seams.h"

#include "core/groups.h"
#include "core/key_map.h"

typedef struct {
    const Surface *surface;
    double tolerance; /* of an STL's floats: a thinner triangle has no reliable normal */
    double max_gap;
    Groups shared; /* facet edges, grouped by their end points */
    int shared_count;
} Seams;

/* The perpendicular from the line ab to the point. */
static Vec3 perpendicular(Vec3 a, Vec3 b, Vec3 point)
{
    const Vec3 along = minus(b, a), far = minus(point, a);
    return moved(far, along, -dot(far, along) / (squared(along) + 1e-300));
}

/* Facet f has the edges dim f to dim f + dim - 1. */
static Seam edge_of(const Surface *surface, int index)
{
    const int dim = surface->dim, k = index % dim;
    const Vec3 *corner = surface->facets[index / dim].corner;
    const Vec3 a = corner[k], b = dim == 2 ? a : corner[(k + 1) % 3];
    return (Seam){
        a, b, {index / dim, -1}, .across = {perpendicular(a, b, corner[(k + dim - 1) % dim])}};
}

static bool is_sliver(const Seams *seams, const Facet *facet)
{
    const Vec3 *corner = facet->corner;
    const double length_squared =
        greater(squared(minus(corner[1], corner[0])), squared(minus(corner[2], corner[0])));
    return !is_segment(facet) &&
           squared(facet_normal(facet)) < seams->tolerance * seams->tolerance * length_squared;
}

static Status match_edges(Seams *seams, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const Surface *surface = seams->surface;
    const int dim = surface->dim, edges = dim * surface->count;
    KeyMap map;
    int *number;
    TRY(key_map_create(&map, (size_t)edges, &scratch, run));
    ALLOCATE(&scratch, number, edges);
    for (int f = 0; f < surface->count; ++f) {
        const Vec3 *corner = surface->facets[f].corner;
        const uint64_t keys[] = {point_key(corner[0]), point_key(corner[1]), point_key(corner[2])};
        const bool counts = !is_sliver(seams, &surface->facets[f]);
        for (int k = 0; k < dim && k < 3; ++k)
            number[dim * f + k] =
                counts ? key_map_add(&map, keys[k] + (dim == 3 ? keys[(k + 1) % 3] : 0)) : -1;
    }
    seams->shared_count = map.count;
    return groups_build(number, edges, map.count, &seams->shared, arena, run);
}

/* Parallel to within a degree, as duplicate or overlapping facets are. They are not neighbours. */
static bool are_parallel(Vec3 a, Vec3 b)
{
    return dot(a, b) > 0 && squared(cross(a, b)) < 3e-4 * squared(a) * squared(b);
}

/* Of the facets that share an edge, the pair with the least turn; any other is an internal face. */
static Seam shared_seam(const Seams *seams, int group)
{
    enum { MOST_TRIED = 8 };
    const int *members = group_items(&seams->shared, group);
    const int count = (int)lesser(group_size(&seams->shared, group), MOST_TRIED);
    Seam edges[MOST_TRIED], best = edges[0] = edge_of(seams->surface, members[0]);
    for (int j = 1; j < count; ++j) {
        edges[j] = edge_of(seams->surface, members[j]);
        for (int i = 0; i < j; ++i) {
            Seam pair = edges[i];
            pair.facet[1] = edges[j].facet[0], pair.across[1] = edges[j].across[0];
            if (!(seams->surface->dim == 3 && are_parallel(pair.across[0], pair.across[1])) &&
                (best.facet[1] < 0 || seam_turn(&pair) < seam_turn(&best)))
                best = pair;
        }
    }
    best.is_cusp = count > 1;
    return best;
}

typedef struct {
    const Seams *seams;
    Seam *seam;
    Vec3 middle, ahead;
} Search;

/* The facet's extent from its point `start`, normal to the seam. An overlapping facet extends to
 * both sides; the side ahead is preferred. */
static Vec3 extent_across(const Search *search, const Facet *facet, Vec3 start)
{
    const Vec3 end = plus(start, minus(search->seam->b, search->seam->a));
    Vec3 best = {0};
    for (int k = 0; k < 3; ++k) {
        const Vec3 offset = perpendicular(start, end, facet->corner[k]);
        if (norm(offset) + 0.9 * dot(offset, search->ahead) >
            norm(best) + 0.9 * dot(best, search->ahead))
            best = offset;
    }
    return best;
}

/* A neighbour touches the edge, or lies ahead of it. */
static double try_neighbour(void *context, const SizedFacet *other)
{
    Search *search = context;
    Seam *seam = search->seam;
    const Facet *facet = &other->facet;
    const Vec3 start = facet_nearest(facet, search->middle), step = minus(start, search->middle);
    const double gap = norm(step);
    if (gap < seam->gap &&
        (gap < 2 * search->seams->tolerance || dot(step, search->ahead) > 0.3 * gap) &&
        !is_sliver(search->seams, facet)) {
        const Vec3 across = extent_across(search, facet, start);
        if (!are_parallel(across, seam->across[0]))
            seam->gap = gap, seam->facet[1] = other->number, seam->across[1] = across;
    }
    return pow(seam->gap + search->seams->tolerance, 2);
}

static void find_neighbour(const Seams *seams, const FacetTree *tree, Seam *seam)
{
    Search search = {seams, seam, between(seam->a, seam->b, 0.5),
                     scaled(unit(seam->across[0]), -1)};
    seam->gap = seams->max_gap;
    facet_tree_visit(tree, search.middle, try_neighbour, &search);
    if (seam->facet[1] < 0) return;
    const Facet *other = &seams->surface->facets[seam->facet[1]];
    seam->a_beyond = facet_nearest(other, seam->a), seam->b_beyond = facet_nearest(other, seam->b);
}

/* Seven digits of the coordinates. Far from the origin that would swallow whole facets, so it is
 * capped at seven digits of a few body sizes, unless the file is known to be coarser. */
static double tolerance_of(const Surface *surface)
{
    const Box box = surface_bounds(surface);
    return lesser(5e-7 * greater(norm(box.low), norm(box.high)),
                  greater(2e-6 * norm(box_size(box)), 2 * surface->rounding));
}

Status visit_seams(const Surface *surface, double max_gap, SeamVisitor *visit, void *context,
                   Run *run)
{
    SCRATCH(scratch);
    Seams seams = {surface, tolerance_of(surface), .max_gap = max_gap};
    TRY(match_edges(&seams, &scratch, run));
    Seam *unmatched = NULL;
    int unmatched_count = 0;
    for (int group = 0; group < seams.shared_count; ++group) {
        const Seam seam = shared_seam(&seams, group);
        if (seam.facet[1] >= 0) {
            TRY(visit(context, &seam, run));
        } else {
            MAKE_ROOM(&scratch, unmatched, unmatched_count);
            unmatched[unmatched_count++] = seam;
        }
    }
    if (!unmatched_count) return FUDO_OK;
    FacetTree tree;
    TRY(facet_tree_of(surface->facets, surface->count, &tree, &scratch, run));
#pragma omp parallel for schedule(dynamic, 64)
    for (int i = 0; i < unmatched_count; ++i) find_neighbour(&seams, &tree, &unmatched[i]);
    for (int i = 0; i < unmatched_count; ++i) TRY(visit(context, &unmatched[i], run));
    return FUDO_OK;
}
