/* Leak detection. Each loop of free edges is capped with a fan of triangles, and the flood fill is
 * repeated. Cells that were fluid only without the caps are inside the body.
 *
 * A slit beside an untrimmed sheet has no such loop. It is found by thickening the free edges until
 * they close it. */
#include "mesh/octree/leaks.h"

#include "core/groups.h"
#include "core/key_map.h"
#include "mesh/octree/fluid_cells.h"

#include <string.h>

typedef struct {
    Box box;
    Vec3 middle;
    double length, free_length; /* of its rim, and of the free edges in that */
    double open_area;           /* of the cells that its cap cuts */
} Hole;

/* The axis of the side of the domain that the point lies in or beyond, or -1. */
static int side_axis(const Octree *tree, Vec3 point)
{
    const double half = (tree->plan.size - level_size(tree, tree->depth)) / 2;
    for (int d = 0; d < 3; ++d)
        if (fabs(point.at[d] - tree->plan.centre.at[d]) > half) return d;
    return -1;
}

/* The symmetry plane or the ground closes a rim that lies in it. */
static bool is_closed_by_side(const Octree *tree, const RimEdge *edge)
{
    return side_axis(tree, edge->ends[0]) >= 0 && side_axis(tree, edge->ends[1]) >= 0;
}

/* Union-find joins rim edges into holes. A hole takes the number of its root edge. The notches of a
 * ragged rim are bridged, and belong to it; a rim that is mostly bridged is a crack. */
static Status make_caps(const Octree *tree, const SizedSurface *sized, Hole *holes, FacetTree *caps,
                        Arena *arena, Run *run)
{
    const int count = sized->rim_edge_count;
    KeyMap ends;
    int *roots, *first_at;
    SizedFacet *fans;
    TRY(key_map_create(&ends, 2 * (size_t)count, arena, run));
    ALLOCATE(arena, roots, count);
    ALLOCATE(arena, first_at, 2 * count);
    ALLOCATE(arena, fans, count);
    for (int r = 0; r < count; ++r) {
        roots[r] = r;
        holes[r].box = empty_box();
        for (int k = 0; k < 2 && !is_closed_by_side(tree, &sized->rim_edges[r]); ++k) {
            const int known = ends.count,
                      end = key_map_add(&ends, point_key(sized->rim_edges[r].ends[k]));
            if (end == known) first_at[end] = r;
            roots[find_root(roots, first_at[end])] = r;
        }
    }
    for (int r = 0; r < count; ++r) {
        const Vec3 a = sized->rim_edges[r].ends[0], b = sized->rim_edges[r].ends[1];
        Hole *hole = &holes[find_root(roots, r)];
        hole->length += distance(a, b);
        if (!sized->rim_edges[r].is_free || is_closed_by_side(tree, &sized->rim_edges[r])) continue;
        hole->box = box_with(box_with(hole->box, a), b);
        hole->free_length += distance(a, b);
        hole->middle =
            between(hole->middle, between(a, b, 0.5), distance(a, b) / hole->free_length);
    }
    for (int end = 0; end < 2 * count;
         ++end) { /* the cap of a hole that a side cuts must reach it */
        const Vec3 at = sized->rim_edges[end / 2].ends[end % 2];
        const int axis = side_axis(tree, at);
        if (axis >= 0) holes[find_root(roots, end / 2)].middle.at[axis] = at.at[axis];
    }
    int fan_count = 0;
    for (int r = 0; r < count; ++r) {
        const RimEdge *edge = &sized->rim_edges[r];
        const int root = find_root(roots, r);
        if (holes[root].free_length > (edge->is_free ? 0 : 0.2 * holes[root].length))
            fans[fan_count++] =
                (SizedFacet){{{edge->ends[0], edge->ends[1], holes[root].middle}}, 0, root};
    }
    return facet_tree_build(fans, fan_count, caps, arena, run);
}

static void cap_holes(Octree *tree, const FluidCells *fluid, const FacetTree *caps, Hole *holes)
{
#pragma omp parallel for schedule(dynamic, 1024)
    for (int cell = 0; cell < fluid->count; ++cell) {
        Octant *leaf = &tree->octants[fluid->leaf_of[cell]];
        leaf->meets_wall = facet_tree_meets_cube(caps, octant_centre(tree, leaf),
                                                 0.51 * leaf_size(tree, fluid->leaf_of[cell]));
    }
    for (const int *leaf = fluid->leaf_of; leaf < fluid->leaf_of + fluid->count; ++leaf) {
        if (!tree->octants[*leaf].meets_wall) continue;
        const Vec3 centre = octant_centre(tree, &tree->octants[*leaf]);
        holes[facet_tree_nearest_number(caps, centre)].open_area += pow(leaf_size(tree, *leaf), 2);
    }
}

static Status flood_copy(const Octree *tree, Vec3 seed, Octree *copy, FluidCells *fluid,
                         Arena *arena, Run *run)
{
    *copy = *tree;
    ALLOCATE(arena, copy->octants, tree->count);
    memcpy(copy->octants, tree->octants, tree->count * sizeof *copy->octants);
    return find_fluid_cells(copy, seed, fluid, arena, run);
}

static Status find_holes(Octree *tree, const SizedSurface *sized, Vec3 seed, Leak *leak, Run *run)
{
    SCRATCH(scratch);
    Octree copy;
    FluidCells open, capped;
    FacetTree caps;
    Hole *holes;
    ALLOCATE(&scratch, holes, sized->rim_edge_count);
    TRY(make_caps(tree, sized, holes, &caps, &scratch, run));
    if (!caps.count) return FUDO_OK;
    TRY(flood_copy(tree, seed, &copy, &open, &scratch, run));
    cap_holes(&copy, &open, &caps, holes);
    TRY(find_fluid_cells(&copy, seed, &capped, &scratch, run));

    /* A cap on an open sheet or over a dent seals nothing off, and is not a leak. */
    double largest = 0;
    Box flooded = empty_box();
    int mouths = 0;
    bool *leaks;
    ALLOCATE(&scratch, leaks, sized->rim_edge_count);
    for (const int *leaf = open.leaf_of; leaf < open.leaf_of + open.count; ++leaf) {
        if (capped.cell_of[*leaf] != SOLID || copy.octants[*leaf].meets_wall) continue;
        const double size = leaf_size(tree, *leaf);
        const Vec3 centre = octant_centre(tree, &tree->octants[*leaf]);
        flooded = box_with(flooded, centre);
        if (touches_solid(tree, &open, *leaf)) leak->flooded_area += size * size;
        if (facet_tree_meets_cube(&caps, centre, 3 * size))
            leaks[facet_tree_nearest_number(&caps, centre)] = true;
    }
    for (int h = 0; h < sized->rim_edge_count; ++h) {
        if (!leaks[h]) continue;
        const Vec3 size = box_size(flooded);
        const double section = size.x * size.y * size.z / longest_side(flooded);
        mouths += holes[h].open_area > 0.4 * section;
        leak->hole_area += holes[h].open_area;
        if (holes[h].open_area > largest) largest = holes[h].open_area, leak->hole = holes[h].box;
    }
    if (largest == 0) leak->flooded_area = 0;

    /* A large opening may be intended, as in a shell without a floor; so may a duct, which has two
     * of about its own section. */
    leak->is_sealed = leak->flooded_area > 8 * leak->hole_area && mouths < 2;
    leak->is_duct = mouths >= 2;
    for (int cell = 0; leak->is_sealed && cell < open.count; ++cell) {
        const int leaf = open.leaf_of[cell];
        Octant *octant = &tree->octants[leaf];
        if (copy.octants[leaf].meets_wall)
            octant->meets_wall =
                leaks[facet_tree_nearest_number(&caps, octant_centre(tree, octant))];
    }
    return FUDO_OK;
}

typedef enum { UNDECIDED, OUTER, INNER } Region;

/* Watershed: both regions grow through the undecided cells, and so meet at the necks. */
static void grow_regions(const Octree *tree, const FluidCells *fluid, uint8_t *region, int *queue)
{
    int reached = 0;
    for (const int *leaf = fluid->leaf_of; leaf < fluid->leaf_of + fluid->count; ++leaf)
        if (region[*leaf]) queue[reached++] = *leaf;
    for (int next = 0; next < reached; ++next) {
        int beside[MOST_FACE_NEIGHBOURS];
        for (int k = 0, count = octree_neighbours(tree, queue[next], beside); k < count; ++k)
            if (!region[beside[k]] && fluid->cell_of[beside[k]] != SOLID)
                region[queue[reached++] = beside[k]] = region[queue[next]];
    }
}

static bool is_neck(const Octree *tree, const uint8_t *region, int leaf)
{
    int beside[MOST_FACE_NEIGHBOURS];
    for (int k = 0, count = octree_neighbours(tree, leaf, beside); k < count; ++k)
        if (region[leaf] == INNER && region[beside[k]] == OUTER) return true;
    return false;
}

/* Slits are a leak if over a third of the wetted wall lies behind them. The hole is the widest
 * place. */
static void seal_slits(Octree *tree, const FluidCells *open, const FacetTree *surface,
                       const uint8_t *region, Leak *leak)
{
    Leak found = {.surface_area = leak->surface_area, .is_sealed = true};
    double wetted = 0, widest = 0;
    for (const int *leaf = open->leaf_of; leaf < open->leaf_of + open->count; ++leaf) {
        const double size = leaf_size(tree, *leaf), area = size * size;
        if (touches_solid(tree, open, *leaf))
            wetted += area, found.flooded_area += region[*leaf] == INNER ? area : 0;
        if (!is_neck(tree, region, *leaf)) continue;
        const Vec3 centre = octant_centre(tree, &tree->octants[*leaf]);
        const double radius = distance(centre, facet_tree_nearest(surface, centre));
        const Vec3 half = vec3(radius, radius, radius);
        found.hole_area += area;
        if (radius > widest)
            widest = radius, found.hole = (Box){minus(centre, half), plus(centre, half)};
    }
    if (found.flooded_area < greater(wetted / 3, 20 * found.hole_area)) return;
    *leak = found;
    for (const int *leaf = open->leaf_of; leaf < open->leaf_of + open->count; ++leaf)
        tree->octants[*leaf].meets_wall = is_neck(tree, region, *leaf);
}

/* `reach` is in the largest wall cells. */
static Status find_slits(Octree *tree, const SizedSurface *sized, Vec3 seed, double reach,
                         Leak *leak, Run *run)
{
    SCRATCH(scratch);
    Octree copy;
    FluidCells open, closed;
    FacetTree edges;
    SizedFacet *free_edges;
    uint8_t *region;
    int count = 0;
    double wall_size = 0;
    ALLOCATE(&scratch, free_edges, sized->rim_edge_count);
    for (const RimEdge *edge = sized->rim_edges; edge < sized->rim_edges + sized->rim_edge_count;
         ++edge)
        if (edge->is_free && !is_closed_by_side(tree, edge))
            free_edges[count++].facet = segment(edge->ends[0], edge->ends[1]);
    if (!count) return FUDO_OK;
    TRY(facet_tree_build(free_edges, count, &edges, &scratch, run));
    for (int i = 0; i < tree->count; ++i)
        if (tree->octants[i].meets_wall && !tree->octants[i].first_child)
            wall_size = greater(wall_size, leaf_size(tree, i));
    if (reach * wall_size > tree->plan.size / 50)
        return FUDO_OK; /* no slit is as wide as the body */
    TRY(flood_copy(tree, seed, &copy, &open, &scratch, run));
#pragma omp parallel for schedule(dynamic, 1024)
    for (int cell = 0; cell < open.count; ++cell) {
        Octant *leaf = &copy.octants[open.leaf_of[cell]];
        leaf->meets_wall = facet_tree_requests_finer(&edges, octant_centre(tree, leaf),
                                                     reach * wall_size, INFINITY);
    }
    TRY(find_fluid_cells(&copy, seed, &closed, &scratch, run));
    ALLOCATE(&scratch, region, tree->count);
    for (const int *leaf = open.leaf_of; leaf < open.leaf_of + open.count; ++leaf)
        if (!copy.octants[*leaf].meets_wall)
            region[*leaf] = closed.cell_of[*leaf] == SOLID ? INNER : OUTER;
    grow_regions(tree, &open, region, closed.leaf_of);
    seal_slits(tree, &open, &sized->tree, region, leak);
    return FUDO_OK;
}

Status find_leak(Octree *tree, const SizedSurface *sized, Vec3 seed, Leak *leak, Run *run)
{
    *leak = (Leak){.surface_area = sized->area};
    if (!sized->has_free_edge || tree->plan.dim == 2) return FUDO_OK;
    TRY(find_holes(tree, sized, seed, leak, run));
    for (int reach = 3; reach <= 9 && !leak->is_sealed && !leak->is_duct; reach *= 3)
        TRY(find_slits(tree, sized, seed, reach, leak, run));
    return FUDO_OK;
}
