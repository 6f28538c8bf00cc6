/* Each rim of the surface is given a lid. The cells that the lids shut off were flooded. */
#include "mesh/octree/leaks.h"

#include "core/groups.h"
#include "core/key_map.h"
#include "mesh/octree/fluid_cells.h"

#include <string.h>

typedef struct {
    Box box;
    Vec3 middle;
    double length;    /* of its rim */
    double open_area; /* of the cells under its lid */
} Hole;

/* A hole has the number of one of the rim edges that join up round it. */
static Status make_lids(const SizedSurface *sized, Hole *holes, FacetTree *lids, Arena *arena,
                        Run *run)
{
    const int count = sized->rim_count;
    KeyMap ends;
    int *leaders, *first_at;
    SizedFacet *fans;
    TRY(key_map_create(&ends, 2 * (size_t)count, arena, run));
    ALLOCATE(arena, leaders, count);
    ALLOCATE(arena, first_at, 2 * count);
    ALLOCATE(arena, fans, count);
    for (int r = 0; r < count; ++r) {
        leaders[r] = r;
        holes[r].box = empty_box();
        for (int k = 0; k < 2; ++k) {
            const int known = ends.count,
                      end = key_map_add(&ends, point_key(sized->rims[r].corner[k]));
            if (end == known) first_at[end] = r;
            leaders[leader_of(leaders, first_at[end])] = r;
        }
    }
    for (int r = 0; r < count; ++r) {
        const Vec3 a = sized->rims[r].corner[0], b = sized->rims[r].corner[1];
        Hole *hole = &holes[leader_of(leaders, r)];
        hole->box = box_with(box_with(hole->box, a), b);
        hole->length += distance(a, b);
        hole->middle = between(hole->middle, between(a, b, 0.5), distance(a, b) / hole->length);
    }
    for (int r = 0; r < count; ++r) {
        fans[r] = (SizedFacet){sized->rims[r], 0, leader_of(leaders, r)};
        fans[r].facet.corner[2] = holes[fans[r].number].middle;
    }
    return facet_tree_build(fans, count, lids, arena, run);
}

static void shut_holes(Octree *tree, const FluidCells *fluid, const FacetTree *lids, Hole *holes)
{
#pragma omp parallel for schedule(dynamic, 1024)
    for (int cell = 0; cell < fluid->count; ++cell) {
        Octant *leaf = &tree->octants[fluid->leaf_of[cell]];
        leaf->meets_wall = facet_tree_meets_cube(lids, octant_centre(tree, leaf),
                                                 0.51 * leaf_size(tree, fluid->leaf_of[cell]));
    }
    for (const int *leaf = fluid->leaf_of; leaf < fluid->leaf_of + fluid->count; ++leaf) {
        if (!tree->octants[*leaf].meets_wall) continue;
        const Vec3 centre = octant_centre(tree, &tree->octants[*leaf]);
        holes[facet_tree_nearest_number(lids, centre)].open_area += pow(leaf_size(tree, *leaf), 2);
    }
}

Status find_leak(const Octree *tree, const SizedSurface *sized, Vec3 seed, Leak *leak, Run *run)
{
    SCRATCH(scratch);
    *leak = (Leak){.surface_area = sized->area};
    if (!sized->rim_count || tree->plan.dim == 2) return FUDO_OK;
    Octree copy = *tree;
    FluidCells open, shut;
    FacetTree lids;
    Hole *holes;
    ALLOCATE(&scratch, copy.octants, tree->count);
    memcpy(copy.octants, tree->octants, tree->count * sizeof *copy.octants);
    ALLOCATE(&scratch, holes, sized->rim_count);
    TRY(make_lids(sized, holes, &lids, &scratch, run));
    TRY(find_fluid_cells(&copy, seed, &open, &scratch, run));
    shut_holes(&copy, &open, &lids, holes);
    TRY(find_fluid_cells(&copy, seed, &shut, &scratch, run));

    /* A lid on a sheet, or over a dent, shuts nothing off; only the others count. */
    double largest = 0;
    bool *leaks;
    ALLOCATE(&scratch, leaks, sized->rim_count);
    for (const int *leaf = open.leaf_of; leaf < open.leaf_of + open.count; ++leaf) {
        if (shut.cell_of[*leaf] != SOLID || copy.octants[*leaf].meets_wall) continue;
        const double size = leaf_size(tree, *leaf);
        const Vec3 centre = octant_centre(tree, &tree->octants[*leaf]);
        if (touches_solid(tree, &open, *leaf)) leak->flooded_area += size * size;
        if (facet_tree_meets_cube(&lids, centre, 3 * size))
            leaks[facet_tree_nearest_number(&lids, centre)] = true;
    }
    for (int h = 0; h < sized->rim_count; ++h) {
        if (!leaks[h]) continue;
        leak->hole_area += holes[h].open_area;
        if (holes[h].open_area > largest) largest = holes[h].open_area, leak->hole = holes[h].box;
    }
    if (largest == 0) leak->flooded_area = 0;
    return FUDO_OK;
}
