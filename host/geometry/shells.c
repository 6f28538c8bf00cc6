#include "geometry/shells.h"

#include "core/groups.h"
#include "core/key_map.h"

/* Union-find. The root of a shell is its first facet. */
static Status join_facets(const Surface *surface, int *roots, Run *run)
{
    SCRATCH(scratch);
    KeyMap corners;
    int *first_at;
    TRY(key_map_create(&corners, 3 * (size_t)surface->count, &scratch, run));
    ALLOCATE(&scratch, first_at, 3 * (size_t)surface->count);
    for (int p = 0; p < surface->part_count; ++p) {
        const uint64_t part_key = text_key(surface->parts[p].name);
        for (int f = surface->parts[p].first; f < part_end(surface, p); ++f) {
            roots[f] = f;
            for (int k = 0; k < 3; ++k) {
                const uint64_t key = part_key + point_key(surface->facets[f].corner[k]);
                const int known = corners.count, corner = key_map_add(&corners, key);
                if (corner == known) first_at[corner] = f;
                const int a = find_root(roots, first_at[corner]), b = find_root(roots, f);
                roots[a > b ? a : b] = a > b ? b : a;
            }
        }
    }
    return FUDO_OK;
}

Status find_shells(const Surface *surface, Shells *shells, Arena *arena, Run *run)
{
    *shells = (Shells){0};
    ALLOCATE(arena, shells->of_facet, surface->count);
    TRY(join_facets(surface, shells->of_facet, run));
    for (int p = 0; p < surface->part_count; ++p)
        for (int f = surface->parts[p].first; f < part_end(surface, p); ++f) {
            const int parent = shells->of_facet[f]; /* an earlier facet, so already numbered */
            if (parent == f) {
                MAKE_ROOM(arena, shells->at, shells->count);
                shells->at[shells->count] = (Shell){empty_box(), .part = p};
            }
            shells->of_facet[f] = parent == f ? shells->count++ : shells->of_facet[parent];
            Shell *shell = &shells->at[shells->of_facet[f]];
            for (int k = 0; k < 3; ++k)
                shell->box = box_with(shell->box, surface->facets[f].corner[k]);
            shell->area += facet_measure(&surface->facets[f]);
        }
    return FUDO_OK;
}

Box shell_bounds(const Shells *shells, bool is_marked)
{
    Box box = empty_box();
    for (int s = 0; s < shells->count; ++s)
        if (shells->at[s].is_marked == is_marked) box = box_union(box, shells->at[s].box);
    return box;
}

void remove_marked_shells(Surface *surface, const Shells *shells)
{
    int facets = 0, parts = 0;
    for (int p = 0; p < surface->part_count; ++p) {
        const Part part = {surface->parts[p].name, facets};
        for (int f = surface->parts[p].first; f < part_end(surface, p); ++f)
            if (!shells->at[shells->of_facet[f]].is_marked)
                surface->facets[facets++] = surface->facets[f];
        if (facets > part.first) surface->parts[parts++] = part;
    }
    surface->count = facets, surface->part_count = parts;
}
