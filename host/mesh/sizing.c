/* Where two facets meet, the surface turns by an angle t over the distance d between their
 * middles, so its radius of curvature there is d / t. Nothing depends on which way a facet faces.
 *
 * A ridge is what facets share: an edge in 3-D, an end in 2-D. */
#include "mesh/sizing.h"

#include "core/groups.h"
#include "core/key_map.h"

typedef struct {
    Vec3 a, b;
    Vec3 across; /* from the ridge, square to it, to the facet's far corner */
} Ridge;

/* Facet f has the ridges dim f to dim f + dim - 1. */
static Ridge ridge_of(const Surface *surface, int index)
{
    const Vec3 *corner = surface->facets[index / surface->dim].corner;
    const int k = index % surface->dim;
    if (surface->dim == 2) return (Ridge){corner[k], corner[k], minus(corner[!k], corner[k])};
    const Vec3 a = corner[k], b = corner[(k + 1) % 3];
    const Vec3 along = minus(b, a), far = minus(corner[(k + 2) % 3], a);
    return (Ridge){a, b, moved(far, along, -dot(far, along) / squared(along))};
}

static Status match_ridges(const Surface *surface, Groups *shared, int *count, Arena *arena,
                           Run *run)
{
    const int ridges = surface->dim * surface->count;
    KeyMap map;
    int *number;
    TRY(key_map_create(&map, (size_t)ridges, arena, run));
    ALLOCATE(arena, number, ridges);
    for (int i = 0; i < ridges; ++i) {
        const Ridge ridge = ridge_of(surface, i);
        number[i] = key_map_add(&map, point_key(ridge.a) + point_key(ridge.b));
    }
    *count = map.count;
    return groups_build(number, ridges, map.count, shared, arena, run);
}

static double turn_between(Ridge one, Ridge other)
{
    return M_PI - angle_between(one.across, other.across);
}

static double size_between(Ridge one, Ridge other, WallSizes sizes)
{
    /* The floor keeps the rounding in a sliver's corners from passing for curvature. */
    const double apart =
        greater((norm(one.across) + norm(other.across)) / 2, sizes.finest_size / 8);
    const double share = apart / (turn_between(one, other) * sizes.flat_radius + 1e-300);
    return greater(sizes.wall_size * lesser(share, 1), sizes.finest_size);
}

Status size_surface(const Surface *surface, WallSizes sizes, SizedSurface *sized, Arena *arena,
                    Run *run)
{
    SCRATCH(scratch);
    Groups shared;
    SizedFacet *facets;
    int ridges, count = surface->count;
    *sized = (SizedSurface){0};
    TRY(match_ridges(surface, &shared, &ridges, &scratch, run));
    ALLOCATE(arena, facets, count + ridges);
    for (int f = 0; f < count; ++f)
        facets[f] = (SizedFacet){surface->facets[f], sizes.wall_size, f};

    for (int r = 0; r < ridges; ++r) {
        const int *members = group_items(&shared, r), sharers = group_size(&shared, r);
        const Ridge one = ridge_of(surface, members[0]);
        const Facet edge = segment(one.a, one.b);
        if (sharers == 1 && facet_measure(&edge) > facet_measure(&sized->longest_open_edge))
            sized->longest_open_edge = edge;
        if (sharers != 2) continue;
        const Ridge other = ridge_of(surface, members[1]);
        if (turn_between(one, other) > radians(sizes.sharp_degrees)) {
            facets[count++] = (SizedFacet){edge, sizes.finest_size, members[0] / surface->dim};
            MAKE_ROOM(arena, sized->creases, sized->crease_count);
            sized->creases[sized->crease_count++] =
                (Crease){one.a, one.b, {unit(one.across), unit(other.across)}};
            continue;
        }
        const double size = size_between(one, other, sizes);
        for (int k = 0; k < 2; ++k) {
            SizedFacet *facet = &facets[members[k] / surface->dim];
            facet->size = lesser(facet->size, size);
        }
    }
    for (int f = 0; f < surface->count; ++f) {
        const double measure = facet_measure(&facets[f].facet), size = facets[f].size;
        sized->area += measure;
        sized->wall_cells += measure / (surface->dim == 2 ? size : size * size);
    }
    return facet_tree_build(facets, count, &sized->tree, arena, run);
}
