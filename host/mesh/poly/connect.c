/* Builds face connectivity from a file's elements. Faces with the same set of nodes are one face.
 * Coincident nodes on unmatched faces are then merged, and the matching is repeated. */
#include "core/key_map.h"
#include "geometry/facet_tree.h"
#include "mesh/poly/assembly.h"
#include "mesh/poly/loose_mesh.h"

#include <string.h>

enum { MOST_FACE_CORNERS = 256, UNMATCHED = INT32_MIN };

/* A triangle repeats its last corner. */
static const struct {
    int count;
    int corner[6][4];
} FACES[] = {
    [TETRAHEDRON] = {4, {{0, 2, 1, 1}, {0, 1, 3, 3}, {1, 2, 3, 3}, {2, 0, 3, 3}}},
    [PYRAMID] = {5, {{0, 3, 2, 1}, {0, 1, 4, 4}, {1, 2, 4, 4}, {2, 3, 4, 4}, {3, 0, 4, 4}}},
    [PRISM] = {5, {{0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}, {0, 2, 1, 1}, {3, 4, 5, 5}}},
    [HEXAHEDRON] =
        {6, {{0, 3, 2, 1}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {0, 4, 7, 3}, {4, 5, 6, 7}}},
};

typedef struct {
    int count;
    int corner[MOST_FACE_CORNERS];
} FaceNodes;

static Shape shape_of(const LooseMesh *loose, int element)
{
    return (Shape)loose->list.sides[element].left;
}

static uint64_t set_key(const int *nodes, int count)
{
    uint64_t key = 0;
    for (int k = 0; k < count; ++k) key += scramble((uint64_t)nodes[k] + 1);
    return key;
}

static void element_nodes(const LooseMesh *loose, int element, FaceNodes *polygon)
{
    polygon->count = (int)lesser(group_size(&loose->list.corners, element), MOST_FACE_CORNERS);
    memcpy(polygon->corner, group_items(&loose->list.corners, element),
           polygon->count * sizeof(int));
    polygon->count = drop_repeated_corners(polygon->corner, polygon->count);
}

/* Face k of the cell that starts at that element; false past the last. It may have collapsed. */
static bool face_of(const LooseMesh *loose, int element, int k, FaceNodes *polygon)
{
    const Shape shape = shape_of(loose, element);
    const int *nodes = group_items(&loose->list.corners, element);
    const int size = group_size(&loose->list.corners, element);
    if (shape == FIRST_FACE) {
        if (k &&
            (element + k == loose->list.face_count || shape_of(loose, element + k) != NEXT_FACE))
            return false;
        element_nodes(loose, element + k, polygon);
        return true;
    }
    if (k == (shape == POLYGON ? size : FACES[shape].count)) return false;
    polygon->count = shape == POLYGON ? 2 : 4;
    for (int c = 0; c < polygon->count; ++c)
        polygon->corner[c] = nodes[shape == POLYGON ? (k + c) % size : FACES[shape].corner[k][c]];
    polygon->count = drop_repeated_corners(polygon->corner, polygon->count);
    return true;
}

static bool is_inverted(const LooseMesh *loose, int element)
{
    const Vec3 *nodes = loose->list.nodes,
               apex = nodes[*group_items(&loose->list.corners, element)];
    double volume = 0;
    FaceNodes polygon;
    for (int k = 0; face_of(loose, element, k, &polygon); ++k) {
        Vec3 mean = {0};
        for (int c = 0; c < polygon.count; ++c)
            mean = moved(mean, minus(nodes[polygon.corner[c]], apex), 1.0 / polygon.count);
        for (int c = 0; c < (loose->dim == 2 ? polygon.count - 1 : polygon.count); ++c)
            volume += dot(cross(minus(nodes[polygon.corner[c]], apex),
                                minus(nodes[polygon.corner[(c + 1) % polygon.count]], apex)),
                          loose->dim == 2 ? axis_vector(2) : mean);
    }
    return volume < 0;
}

/* The first element of each cell, in an order that keeps neighbours near each other in memory. */
static Status list_cells(const LooseMesh *loose, FacetTree *cells, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *list = &loose->list;
    KeyMap seen; /* Gmsh lists a cell once for each group that it is in */
    SizedFacet *locators;
    int count = 0;
    TRY(key_map_create(&seen, (size_t)list->face_count, &scratch, run));
    ALLOCATE(arena, locators, list->face_count);
    for (int e = 0; e < list->face_count; ++e) {
        const Shape shape = shape_of(loose, e);
        const int *nodes = group_items(&list->corners, e), size = group_size(&list->corners, e);
        if (shape_dim(shape) != loose->dim || shape == NEXT_FACE) continue;
        const int known = seen.count;
        if (shape != FIRST_FACE && key_map_add(&seen, set_key(nodes, size)) < known) continue;
        const Facet some = {
            {list->nodes[nodes[0]], list->nodes[nodes[size / 2]], list->nodes[nodes[size - 1]]}};
        locators[count++] = (SizedFacet){some, 0, e};
    }
    return facet_tree_build(locators, count, cells, arena, run);
}

static Status add_side(const LooseMesh *loose, FaceNodes *polygon, bool reversed, KeyMap *faces,
                       PolyMesh *mesh, Run *run)
{
    const int face = key_map_add(faces, set_key(polygon->corner, polygon->count));
    if (face < mesh->face_count) {
        const Vec3 at = loose->list.nodes[polygon->corner[0]];
        if (mesh->sides[face].right != UNMATCHED || mesh->sides[face].left == mesh->cell_count)
            return BAD_INPUT(run, "%s: cells overlap near (%.4g, %.4g, %.4g)", loose->path, at.x,
                             at.y, at.z);
        mesh->sides[face].right = mesh->cell_count;
        return FUDO_OK;
    }
    for (int i = 0, j = polygon->count - 1; reversed && i < j; ++i, --j) {
        const int held = polygon->corner[i];
        polygon->corner[i] = polygon->corner[j], polygon->corner[j] = held;
    }
    return poly_mesh_add_face(mesh, (FaceSides){mesh->cell_count, UNMATCHED}, polygon->corner,
                              polygon->count, run);
}

static Status match_faces(const LooseMesh *loose, const FacetTree *cells, KeyMap *faces,
                          PolyMesh *mesh, Arena *arena, Run *run)
{
    const PolyMesh *list = &loose->list;
    arena_free(&mesh->arena);
    *mesh = (PolyMesh){.dim = loose->dim};
    TRY(key_map_create(faces, (size_t)list->corners.start[list->face_count], arena, run));
    for (; mesh->cell_count < cells->count; ++mesh->cell_count) {
        const int element = cells->facets[mesh->cell_count].number;
        const bool reversed = is_inverted(loose, element);
        FaceNodes polygon;
        for (int k = 0; face_of(loose, element, k, &polygon); ++k)
            if (polygon.count >= loose->dim)
                TRY(add_side(loose, &polygon, reversed, faces, mesh, run));
    }
    return mesh->face_count ? FUDO_OK : BAD_INPUT(run, "%s: its cells have no size", loose->path);
}

/* Marks a face's nodes for merging. `tolerance` is by node: 1% of the shortest edge of its marked
 * faces, or 0 if it is not to be merged. */
static void mark_for_merging(const Vec3 *nodes, const int *corner, int count, double *tolerance)
{
    double shortest = INFINITY;
    for (int k = 0; k < count; ++k) {
        const double length = distance(nodes[corner[k]], nodes[corner[(k + 1) % count]]);
        if (length > 0) shortest = lesser(shortest, 0.01 * length);
    }
    for (int k = 0; k < count && isfinite(shortest); ++k)
        tolerance[corner[k]] =
            tolerance[corner[k]] > 0 ? lesser(tolerance[corner[k]], shortest) : shortest;
}

/* Assigns unmatched faces to boundaries. If `tolerance` is not NULL, boundary elements that match
 * no face are marked for merging. */
static void label_faces(const LooseMesh *loose, const KeyMap *faces, bool fallbacks, PolyMesh *mesh,
                        double *tolerance)
{
    for (int e = 0; e < loose->list.face_count; ++e) {
        const int boundary = loose->list.sides[e].right;
        if (shape_dim(shape_of(loose, e)) != loose->dim - 1 || boundary == NO_BOUNDARY ||
            loose->boundaries[boundary].is_fallback != fallbacks)
            continue;
        FaceNodes polygon;
        element_nodes(loose, e, &polygon);
        const int face = key_map_find(faces, set_key(polygon.corner, polygon.count));
        if (face < 0 && tolerance)
            mark_for_merging(loose->list.nodes, polygon.corner, polygon.count, tolerance);
        if (face >= 0 && mesh->sides[face].right == UNMATCHED)
            mesh->sides[face].right = on_patch(boundary);
    }
}

typedef struct {
    Vec3 point;
    double tolerance;
    int lowest;
} Duplicate;

static double find_duplicate(void *context, const SizedFacet *node)
{
    Duplicate *duplicate = context;
    if (node->number < duplicate->lowest && distance(node->facet.corner[0], duplicate->point) <
                                                lesser(duplicate->tolerance, node->size))
        duplicate->lowest = node->number;
    return duplicate->tolerance * duplicate->tolerance;
}

/* Merges the duplicate nodes at zone interfaces and at a zone's wake cut. */
static Status merge_nodes(LooseMesh *loose, const double *tolerance, bool *merged, Run *run)
{
    SCRATCH(scratch);
    PolyMesh *list = &loose->list;
    SizedFacet *marked;
    FacetTree tree;
    int count = 0, *same;
    ALLOCATE(&scratch, marked, list->node_count);
    ALLOCATE(&scratch, same, list->node_count);
    for (int n = 0; n < list->node_count; ++n)
        if (tolerance[n] > 0)
            marked[count++] =
                (SizedFacet){segment(list->nodes[n], list->nodes[n]), tolerance[n], n};
    TRY(facet_tree_build(marked, count, &tree, &scratch, run));
    for (int n = 0; n < list->node_count; ++n) {
        Duplicate duplicate = {list->nodes[n], tolerance[n], n};
        if (tolerance[n] > 0) facet_tree_visit(&tree, duplicate.point, find_duplicate, &duplicate);
        same[n] = duplicate.lowest == n ? n : same[duplicate.lowest];
        *merged |= same[n] != n;
    }
    for (int *n = list->corners.items; n < group_items(&list->corners, list->face_count); ++n)
        *n = same[*n];
    return FUDO_OK;
}

/* Copies the nodes that faces use, and renumbers them. */
static Status copy_nodes(const PolyMesh *list, PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    int *number;
    ALLOCATE(&scratch, number, list->node_count);
    ALLOCATE(&mesh->arena, mesh->nodes, list->node_count);
    for (int *n = mesh->corners.items; n < group_items(&mesh->corners, mesh->face_count); ++n) {
        if (!number[*n])
            mesh->nodes[mesh->node_count] = list->nodes[*n], number[*n] = ++mesh->node_count;
        *n = number[*n] - 1;
    }
    return FUDO_OK;
}

static Status make_patches(LooseMesh *loose, PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    int unnamed;
    Patch *patches;
    TRY(loose_boundary(loose, (Boundary){"unnamed", NO_CONDITION, true}, &unnamed, run));
    for (FaceSides *sides = mesh->sides; sides < mesh->sides + mesh->face_count; ++sides)
        if (sides->right == UNMATCHED) sides->right = on_patch(unnamed);
    ALLOCATE(&scratch, patches, loose->boundary_count);
    for (int p = 0; p < loose->boundary_count; ++p) {
        patches[p].kind = WALL;
        NEED(patches[p].name = arena_print(&mesh->arena, "%s", loose->boundaries[p].name));
    }
    return poly_mesh_sort_faces(mesh, patches, loose->boundary_count, run);
}

Status connect_elements(LooseMesh *loose, PolyMesh *mesh, Run *run)
{
    PHASE("connecting cells");
    SCRATCH(scratch);
    FacetTree cells;
    KeyMap faces;
    double *tolerance;
    bool merged = false;
    ALLOCATE(&scratch, tolerance, loose->list.node_count);
    TRY(list_cells(loose, &cells, &scratch, run));
    TRY(match_faces(loose, &cells, &faces, mesh, &scratch, run));
    label_faces(loose, &faces, false, mesh, tolerance);
    for (int f = 0; f < mesh->face_count; ++f)
        if (mesh->sides[f].right == UNMATCHED)
            mark_for_merging(loose->list.nodes, group_items(&mesh->corners, f),
                             group_size(&mesh->corners, f), tolerance);
    TRY(merge_nodes(loose, tolerance, &merged, run));
    if (merged) {
        TRY(match_faces(loose, &cells, &faces, mesh, &scratch, run));
        label_faces(loose, &faces, false, mesh, NULL);
    }
    label_faces(loose, &faces, true, mesh, NULL);
    TRY(copy_nodes(&loose->list, mesh, run));
    TRY(make_patches(loose, mesh, run));
    return poly_mesh_metrics(mesh, run);
}
