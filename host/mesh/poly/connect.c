/* Builds face connectivity from a file's elements. Faces with the same set of nodes are one face.
 * Coincident nodes on unmatched faces are then merged, and the matching is repeated. */
#include "core/key_map.h"
#include "geometry/facet_tree.h"
#include "mesh/poly/assembly.h"
#include "mesh/poly/loose_mesh.h"

enum { UNMATCHED = INT32_MIN };

static uint64_t set_key(const int *nodes, int count)
{
    uint64_t key = 0;
    for (int k = 0; k < count; ++k) key += scramble((uint64_t)nodes[k] + 1);
    return key;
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

/* Of overlapping groups, a face goes to the one of the highest rank, and then to the narrowest. */
static bool outranks(const Boundary *one, const Boundary *other)
{
    return one->rank != other->rank ? one->rank > other->rank : one->listed < other->listed;
}

/* Assigns the boundary faces to boundaries. If `tolerance` is not NULL, boundary elements that
 * match no face are marked for merging. */
static void label_faces(LooseMesh *loose, const KeyMap *faces, bool fallbacks, PolyMesh *mesh,
                        double *tolerance)
{
    for (int b = 0; b < loose->boundary_count && !fallbacks; ++b)
        loose->boundaries[b].inner = loose->boundaries[b].outranked = 0;
    for (int e = 0; e < loose->list.face_count; ++e) {
        Boundary *boundary = boundary_of_face(loose, e);
        if (!boundary || boundary->is_fallback != fallbacks) continue;
        FaceNodes polygon;
        element_nodes(loose, e, &polygon);
        const int face = key_map_find(faces, set_key(polygon.corner, polygon.count));
        if (face < 0 && tolerance)
            mark_for_merging(loose->list.nodes, polygon.corner, polygon.count, tolerance);
        if (face < 0) continue;
        int *right = &mesh->sides[face].right;
        boundary->inner += *right >= 0;
        if (*right >= 0 || (fallbacks && *right != UNMATCHED)) continue;
        Boundary *holder = *right == UNMATCHED ? NULL : &loose->boundaries[on_patch(*right)];
        const bool takes = !holder || outranks(boundary, holder);
        if (holder && holder != boundary) ++(takes ? holder : boundary)->outranked;
        if (takes) *right = on_patch(loose->list.sides[e].right);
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

static Status make_patches(const LooseMesh *loose, PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    const int unnamed = loose->boundary_count - 1;
    Patch *patches;
    for (FaceSides *sides = mesh->sides; sides < mesh->sides + mesh->face_count; ++sides)
        if (sides->right == UNMATCHED) sides->right = on_patch(unnamed);
    ALLOCATE(&scratch, patches, loose->boundary_count);
    for (int p = 0; p < loose->boundary_count; ++p) {
        patches[p].kind = WALL;
        NEED(patches[p].name = arena_print(&mesh->arena, "%s", loose->boundaries[p].name));
    }
    return poly_mesh_sort_faces(mesh, patches, loose->boundary_count, run);
}

/* A face without an area is often in no boundary condition, and makes no patch of its own: it joins
 * the smallest patch that it touches, which is the wall at whose sharp edge it lies. */
static Status adopt_collapsed_faces(const LooseMesh *loose, PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    double *area;
    int *smallest, adopted = 0; /* by node: a patch, plus 1 */
    ALLOCATE(&scratch, area, mesh->patch_count + 1);
    ALLOCATE(&scratch, smallest, mesh->node_count);
    area[0] = INFINITY;
    for (int pass = 0; pass < 3; ++pass)
        for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
            const int own = on_patch(mesh->sides[face].right) + 1;
            const bool is_stray =
                loose->boundaries[own - 1].is_fallback && is_collapsed(mesh, face);
            int best = 0;
            if (pass == 0) area[own] += norm(mesh->face_area[face]);
            for (const int *n = group_items(&mesh->corners, face);
                 n < group_items(&mesh->corners, face + 1); ++n) {
                if (pass == 1 && !is_stray && area[own] < area[smallest[*n]]) smallest[*n] = own;
                if (pass == 2 && is_stray && area[smallest[*n]] < area[best]) best = smallest[*n];
            }
            if (best && best != own) mesh->sides[face].right = on_patch(best - 1), ++adopted;
        }
    if (!adopted) return FUDO_OK;
    TRY(make_patches(loose, mesh, run));
    return poly_mesh_metrics(mesh, run);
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
    TRY(poly_mesh_metrics(mesh, run));
    return adopt_collapsed_faces(loose, mesh, run);
}
