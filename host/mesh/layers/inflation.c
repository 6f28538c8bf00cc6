/* The wall's nodes are put on the surface, and its short edges collapsed, which removes its steps.
 * The mesh is then pushed away from the wall, with its edges as springs, and each wall face gets a
 * column of prisms in the room that it leaves. */
#include "mesh/layers/inflation.h"

#include "core/key_map.h"
#include "mesh/layers/slicing.h"
#include "mesh/poly/assembly.h"
#include "mesh/poly/merging.h"

/* In the size of the cells there. */
static const double SHORT_EDGE = 0.25, COLUMN_HEIGHT = 0.5;

enum { MOST_FACE_CORNERS = 256, WALL_PASSES = 12, FIELD_PASSES = 30 };

typedef struct {
    const Octree *tree;
    const PolyMesh *old;
    WallLayers layers;
    /* By node of the old mesh: */
    Vec3 *at, *lift;
    Vec3 *normal;            /* the sum of its wall faces' areas, into the flow */
    double *area;            /* and of their sizes; 0 off the wall */
    double *size;            /* of the cells there */
    int *root;               /* the node that it has been collapsed into */
    int *foot;               /* the first of its line's new nodes, or 0 */
    double heights, growths; /* sums over the wall's area */
} Inflation;

static bool is_on_side(const Inflation *own, int node, int axis)
{
    const OctreePlan *plan = &own->tree->plan;
    return fabs(own->old->nodes[node].at[axis] - plan->centre.at[axis]) > (0.5 - 1e-9) * plan->size;
}

static int sides_of(const Inflation *own, int node)
{
    return is_on_side(own, node, 0) | is_on_side(own, node, 1) << 1 | is_on_side(own, node, 2) << 2;
}

static double size_at(const Inflation *own, int node)
{
    const Vec3 inside = between(own->at[node], own->tree->plan.centre, 1e-9);
    return leaf_size(own->tree, octree_leaf_at(own->tree, inside));
}

static int first_wall_face(const Inflation *own) { return own->old->patches[BODY_PATCH].first; }

static void project_wall(Inflation *own, const FacetTree *surface)
{
    const PolyMesh *old = own->old;
    for (int face = first_wall_face(own); face < old->face_count; ++face)
        for (int k = 0; k < group_size(&old->corners, face); ++k) {
            const int node = group_items(&old->corners, face)[k];
            own->normal[node] = minus(own->normal[node], old->face_area[face]);
            own->area[node] += norm(old->face_area[face]) + 1e-300;
        }
#pragma omp parallel for schedule(dynamic, 1024)
    for (int node = 0; node < old->node_count; ++node) {
        own->root[node] = node, own->at[node] = old->nodes[node];
        own->size[node] = size_at(own, node);
        if (own->area[node] == 0) continue;
        const Vec3 nearest = facet_tree_nearest(surface, own->at[node]);
        for (int d = 0; d < 3; ++d)
            if (!is_on_side(own, node, d)) own->at[node].at[d] = nearest.at[d];
    }
}

/* Of two nodes, that on the wall or a side of the domain stays, or else that on the sharper edge.
 */
static void collapse_edge(Inflation *own, int a, int b)
{
    const int sides[] = {sides_of(own, a) | (own->area[a] > 0) << 3,
                         sides_of(own, b) | (own->area[b] > 0) << 3};
    const bool keeps_a = sides[0] != sides[1] ? sides[0] > sides[1]
                                              : norm(own->normal[a]) * own->area[b] <
                                                    norm(own->normal[b]) * own->area[a];
    if ((sides[0] | sides[1]) != sides[!keeps_a]) return;
    own->root[keeps_a ? b : a] = keeps_a ? a : b;
}

/* Inner faces too, since the least push would turn a sliver over. */
static void collapse_short_edges(Inflation *own)
{
    enum { STEPS = 3 }; /* so that the shortest go first */
    const PolyMesh *old = own->old;
    for (int step = 1; step <= STEPS; ++step)
        for (int face = 0; face < old->face_count; ++face) {
            const int *corners = group_items(&old->corners, face),
                      count = group_size(&old->corners, face);
            const double least =
                (face < first_wall_face(own) ? 0.5 : 1) * SHORT_EDGE * step / STEPS;
            for (int k = 0; k < count; ++k) {
                const int a = find_root(own->root, corners[k]),
                          b = find_root(own->root, corners[(k + 1) % count]);
                if (a != b &&
                    distance(own->at[a], own->at[b]) < least * lesser(own->size[a], own->size[b]))
                    collapse_edge(own, a, b);
            }
        }
}

/* Returns their number, which is 0 for a face that has collapsed. */
static int corners_of(const Inflation *own, int face, int *corners)
{
    int count = (int)lesser(group_size(&own->old->corners, face), MOST_FACE_CORNERS);
    for (int k = 0; k < count; ++k)
        corners[k] = find_root(own->root, group_items(&own->old->corners, face)[k]);
    count = drop_repeated_corners(corners, count);
    return count < 3 ? 0 : count;
}

/* One pass of Jacobi's method, on the nodes of the wall or on the others. */
static Status relax_lifts(Inflation *own, bool is_wall, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *old = own->old;
    Vec3 *sums;
    double *weights;
    ALLOCATE(&scratch, sums, old->node_count);
    ALLOCATE(&scratch, weights, old->node_count);
    for (int face = is_wall ? first_wall_face(own) : 0; face < old->face_count; ++face)
        for (int k = 0, count = group_size(&old->corners, face); k < count; ++k) {
            const int *corners = group_items(&old->corners, face);
            const int ends[] = {own->root[corners[k]], own->root[corners[(k + 1) % count]]};
            if (ends[0] == ends[1]) continue;
            const double stiffness = 1 / (distance(own->at[ends[0]], own->at[ends[1]]) + 1e-300);
            for (int e = 0; e < 2; ++e)
                sums[ends[e]] = moved(sums[ends[e]], own->lift[ends[!e]], stiffness),
                weights[ends[e]] += stiffness;
        }
    for (int node = 0; node < old->node_count; ++node) {
        if (weights[node] == 0 || (own->area[node] > 0) != is_wall) continue;
        own->lift[node] =
            between(own->lift[node], scaled(sums[node], 1 / weights[node]), is_wall ? 0.15 : 0.9);
        for (int d = 0; d < 3; ++d)
            if (is_on_side(own, node, d)) own->lift[node].at[d] = 0;
    }
    return FUDO_OK;
}

static Status find_lifts(Inflation *own, Run *run)
{
    const int count = own->old->node_count;
    for (int node = 0; node < count; ++node) {
        const int root = find_root(own->root, node);
        own->root[node] = root;
        if (root != node) own->normal[root] = plus(own->normal[root], own->normal[node]);
    }
    for (int node = 0; node < count; ++node)
        if (squared(own->normal[node]) > 0)
            own->lift[node] = scaled(own->normal[node] = unit(own->normal[node]),
                                     COLUMN_HEIGHT * own->size[node]);
    for (int pass = 0; pass < WALL_PASSES + FIELD_PASSES; ++pass)
        TRY(relax_lifts(own, pass < WALL_PASSES, run));
    return FUDO_OK;
}

static Status place_nodes(Inflation *own, PolyMesh *mesh, Run *run)
{
    const int count = own->old->node_count, levels = own->layers.count + 1;
    mesh->node_count = count;
    for (int node = 0; node < count; ++node)
        if (own->area[node] > 0 && own->root[node] == node)
            own->foot[node] = mesh->node_count, mesh->node_count += levels;
    ALLOCATE(&mesh->arena, mesh->nodes, mesh->node_count);
    double area = 1e-300;
    for (int node = 0; node < count; ++node) {
        mesh->nodes[node] = plus(own->at[node], own->lift[node]);
        if (!own->foot[node]) continue;
        const GridLine line = {own->at[node], mesh->nodes[node], .normal = own->normal[node],
                               .support = ON_SURFACE};
        const LineHeights heights = heights_of(&line, own->layers);
        slice_line(&line, own->layers, &mesh->nodes[own->foot[node]]);
        area += own->area[node];
        own->heights += own->area[node] * heights.first,
            own->growths += own->area[node] * heights.ratio;
    }
    own->heights /= area, own->growths /= area;
    return FUDO_OK;
}

static int node_at(const Inflation *own, int node, int level)
{
    return level > own->layers.count ? node : own->foot[node] + level;
}

/* `columns` is by the number of a directed edge of the wall: the first prism of its face. */
static Status add_column(const Inflation *own, int face, int first, const KeyMap *edges,
                         const int *columns, PolyMesh *mesh, Run *run)
{
    const int levels = own->layers.count + 1;
    int corners[MOST_FACE_CORNERS], raised[MOST_FACE_CORNERS];
    const int count = corners_of(own, face, corners);
    for (int level = 0; level <= levels; ++level) {
        for (int k = 0; k < count; ++k) raised[k] = node_at(own, corners[k], level);
        TRY(poly_mesh_add_face(
            mesh,
            (FaceSides){level == levels ? own->old->sides[face].left : first + level,
                        level ? first + level - 1 : on_patch(BODY_PATCH)},
            raised, count, run));
        for (int k = 0; k < count && level < levels; ++k) {
            const int a = corners[k], b = corners[(k + 1) % count],
                      twin = key_map_find(edges, directed_edge_key(b, a));
            if (twin >= 0 && columns[twin] <= first) continue;
            const int side[] = {node_at(own, a, level), node_at(own, a, level + 1),
                                node_at(own, b, level + 1), node_at(own, b, level)};
            TRY(poly_mesh_add_face(
                mesh,
                (FaceSides){first + level, twin < 0 ? on_patch(BOX_PATCH) : columns[twin] + level},
                side, 4, run));
        }
    }
    return FUDO_OK;
}

static Status connect(const Inflation *own, PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *old = own->old;
    const int wall = first_wall_face(own),
              most_edges = old->corners.start[old->face_count] - old->corners.start[wall];
    int corners[MOST_FACE_CORNERS], *columns, *firsts;
    KeyMap edges;
    TRY(key_map_create(&edges, most_edges, &scratch, run));
    ALLOCATE(&scratch, columns, most_edges);
    ALLOCATE(&scratch, firsts, old->face_count - wall);
    mesh->cell_count = old->cell_count;
    for (int face = 0; face < old->face_count; ++face) {
        const int count = corners_of(own, face, corners);
        if (count && face < wall)
            TRY(poly_mesh_add_face(mesh, old->sides[face], corners, count, run));
        if (!count || face < wall) continue;
        for (int k = 0; k < count; ++k)
            columns[key_map_add(&edges, directed_edge_key(corners[k], corners[(k + 1) % count]))] =
                mesh->cell_count;
        firsts[face - wall] = mesh->cell_count, mesh->cell_count += own->layers.count + 1;
    }
    if (mesh->cell_count > own->tree->plan.most_leaves)
        return BAD_INPUT(run, "the mesh would not fit in memory; lower --resolution or --layers");
    for (int face = wall; face < old->face_count; ++face)
        if (firsts[face - wall])
            TRY(add_column(own, face, firsts[face - wall], &edges, columns, mesh, run));
    return poly_mesh_finish(mesh, run);
}

static Status mend(const Inflation *own, PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    const int count = mesh->cell_count, first = own->old->cell_count,
              levels = own->layers.count + 1;
    int *above, *merged_into;
    double *areas, total = 1e-300, largest = 0;
    Vec3 *centres;
    ALLOCATE(&scratch, above, count);
    ALLOCATE(&scratch, merged_into, count);
    ALLOCATE(&scratch, areas, count);
    ALLOCATE(&scratch, centres, count);
    for (int cell = 0; cell < count; ++cell)
        above[cell] = cell >= first && (cell - first + 1) % levels ? cell + 1 : -1;
    for (int face = mesh->patches[BODY_PATCH].first; face < mesh->face_count; ++face) {
        total += areas[mesh->sides[face].left] = norm(mesh->face_area[face]);
        centres[mesh->sides[face].left] = mesh->face_centre[face];
    }
    TRY(merge_bad_cells(mesh, above, MERGING_DEGREES, merged_into, run));
    mesh->layers = (LayerFacts){true, own->layers.count, count - mesh->cell_count, own->heights,
                                .growth = own->growths};
    WallRegion *region = &mesh->layers.short_of_layers;
    for (int cell = first; cell < count; cell += levels) {
        bool is_short = false;
        for (int k = 0; k + 1 < levels; ++k)
            is_short |= merged_into[cell + k] == merged_into[cell + k + 1];
        region->share += is_short * areas[cell] / total;
        if (is_short && areas[cell] > largest)
            largest = areas[cell], region->place_count = 1, *region->places = centres[cell];
    }
    return FUDO_OK;
}

Status inflate_wall(const Octree *tree, const FacetTree *surface, WallLayers layers, PolyMesh *mesh,
                    Run *run)
{
    PHASE("inflating the wall");
    const PolyMesh old = *mesh;
    __attribute__((cleanup(arena_free))) Arena arena = old.arena;
    Inflation own = {tree, &old, .layers = layers};
    *mesh = (PolyMesh){.dim = 3, .layers.count = layers.count};
    ALLOCATE(&arena, own.at, old.node_count);
    ALLOCATE(&arena, own.lift, old.node_count);
    ALLOCATE(&arena, own.normal, old.node_count);
    ALLOCATE(&arena, own.area, old.node_count);
    ALLOCATE(&arena, own.size, old.node_count);
    ALLOCATE(&arena, own.root, old.node_count);
    ALLOCATE(&arena, own.foot, old.node_count);
    project_wall(&own, surface);
    collapse_short_edges(&own);
    TRY(find_lifts(&own, run));
    TRY(place_nodes(&own, mesh, run));
    TRY(connect(&own, mesh, run));
    return mend(&own, mesh, run);
}
