/* Curvature-based sizing. Across a seam the surface turns by an angle t over the distance d between
 * the centres of its two facets, so the radius of curvature is R = d / t, and the size is wall_size
 * min(1, R / flat_radius), but at least finest_size. */
#include "mesh/octree/sizing.h"

#include "geometry/seams.h"
#include "geometry/symmetry.h"

static const double CELLS_ACROSS_A_SLOT = 8;

enum { SYMMETRY_SAMPLES = 8192 };

typedef struct {
    WallSizes sizes;
    SizedSurface *sized;
    SizedFacet *facets; /* the surface's own, then feature edges and gap bridges */
    int count, capacity;
    Arena *arena;
} Sizer;

/* Adds a refinement source that takes the number of the seam's first facet. */
static Status add_source(Sizer *sizer, const Seam *seam, Facet facet, double size, Run *run)
{
    if (sizer->count == sizer->capacity) RESIZE(sizer->arena, sizer->facets, sizer->capacity *= 2);
    sizer->facets[sizer->count++] = (SizedFacet){facet, size, seam->facet[0]};
    return FUDO_OK;
}

static double size_at(const Seam *seam, double turn, WallSizes sizes)
{
    /* The lower bound keeps round-off in sliver triangles from passing for curvature. */
    const double apart = greater((norm(seam->across[0]) + norm(seam->across[1])) / 2 + seam->gap,
                                 sizes.finest_size / 8);
    const double ratio = apart / (turn * sizes.flat_radius + 1e-300);
    return greater(sizes.wall_size * lesser(ratio, 1), sizes.finest_size);
}

/* Closes a gap with two triangles, since the finest cells could leak through it. */
static Status bridge_gap(Sizer *sizer, const Seam *seam, Run *run)
{
    const Facet bridge[] = {{{seam->a, seam->b, seam->b_beyond}},
                            {{seam->a, seam->b_beyond, seam->a_beyond}}};
    for (int k = 0; k < 2; ++k)
        if (norm(facet_normal(&bridge[k])) > 1e-3 * seam->gap * distance(seam->a, seam->b))
            TRY(add_source(sizer, seam, bridge[k], sizer->sizes.wall_size, run));
    return FUDO_OK;
}

static Status size_seam(void *context, const Seam *seam, Run *run)
{
    Sizer *sizer = context;
    SizedSurface *sized = sizer->sized;
    const WallSizes sizes = sizer->sizes;
    const Facet edge = segment(seam->a, seam->b);
    const bool is_free = seam->facet[1]<0, is_gap = seam->gap> sizes.finest_size / 4;
    if (is_free || is_gap) {
        MAKE_ROOM(sizer->arena, sized->rim_edges, sized->rim_edge_count);
        sized->rim_edges[sized->rim_edge_count++] = (RimEdge){{seam->a, seam->b}, is_free};
        sized->has_free_edge |= is_free;
    }
    if (is_free)
        return seam->is_cusp ? add_source(sizer, seam, edge, sizes.finest_size, run) : FUDO_OK;
    const double turn = seam_turn(seam);
    if (is_gap) TRY(bridge_gap(sizer, seam, run));
    if (turn > radians(sizes.feature_degrees)) {
        MAKE_ROOM(sizer->arena, sized->feature_edges, sized->feature_edge_count);
        if (!is_gap)
            sized->feature_edges[sized->feature_edge_count++] =
                (FeatureEdge){seam->a, seam->b, {unit(seam->across[0]), unit(seam->across[1])}};
        return add_source(sizer, seam, edge, sizes.finest_size, run);
    }
    const double size = size_at(seam, turn, sizes);
    for (int k = 0; k < 2; ++k)
        sizer->facets[seam->facet[k]].size = lesser(sizer->facets[seam->facet[k]].size, size);
    return FUDO_OK;
}

typedef struct {
    int first, past; /* the facets of the element that is searched from */
    Vec3 point;
    double width_squared;
} Slot;

static double narrow_slot(void *context, const SizedFacet *other)
{
    Slot *slot = context;
    if (other->number < slot->first || other->number >= slot->past)
        slot->width_squared =
            lesser(slot->width_squared, facet_distance_squared(&other->facet, slot->point));
    return slot->width_squared;
}

/* Resolves the slots of a multi-element section, which govern its lift. */
static Status size_slots(const Surface *surface, Sizer *sizer, Run *run)
{
    SCRATCH(scratch);
    FacetTree tree;
    TRY(facet_tree_of(surface->facets, surface->count, &tree, &scratch, run));
    for (int p = 0; p < surface->part_count; ++p)
        for (int f = surface->parts[p].first; f < part_end(surface, p); ++f) {
            SizedFacet *facet = &sizer->facets[f];
            Slot slot = {surface->parts[p].first, part_end(surface, p), facet->facet.corner[0],
                         pow(CELLS_ACROSS_A_SLOT * facet->size, 2)};
            facet_tree_visit(&tree, slot.point, narrow_slot, &slot);
            facet->size =
                greater(sqrt(slot.width_squared) / CELLS_ACROSS_A_SLOT, sizer->sizes.finest_size);
        }
    return FUDO_OK;
}

Status size_surface(const Surface *surface, WallSizes sizes, SizedSurface *sized, Arena *arena,
                    Run *run)
{
    PHASE("sizing the surface");
    Sizer sizer = {sizes, sized, NULL, surface->count, 2 * surface->count, arena};
    *sized = (SizedSurface){0};
    ALLOCATE(arena, sizer.facets, sizer.capacity);
    for (int f = 0; f < surface->count; ++f)
        sizer.facets[f] = (SizedFacet){surface->facets[f], sizes.wall_size, f};
    TRY(visit_seams(surface, sizes.wall_size, size_seam, &sizer, run));
    if (surface->dim == 2 && surface->part_count > 1) TRY(size_slots(surface, &sizer, run));
    for (const SizedFacet *at = sizer.facets; at < sizer.facets + surface->count; ++at) {
        const double measure = facet_measure(&at->facet);
        sized->area += measure;
        sized->wall_cells += measure / (surface->dim == 2 ? at->size : at->size * at->size);
    }
    TRY(facet_tree_build(sizer.facets, sizer.count, &sized->tree, arena, run));
    sized->centre = box_centre(surface_bounds(surface));
    for (int axis = 1; axis < surface->dim && axis < 3; ++axis)
        sized->is_symmetric[axis] =
            asymmetry_of(surface, &sized->tree, axis, sizes.finest_size / 4,
                         1 + surface->count / SYMMETRY_SAMPLES) < MOST_ASYMMETRY;
    return FUDO_OK;
}
