#include "mesh/poly/loose_mesh.h"

#include "core/limits.h"
#include "mesh/poly/assembly.h"

#include <string.h>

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

Status loose_add_node(LooseMesh *loose, Vec3 node, Run *run)
{
    PolyMesh *list = &loose->list;
    TRY(check_limit(list->node_count, MOST_NODES, "nodes", loose->path, run));
    MAKE_ROOM(&list->arena, list->nodes, list->node_count);
    list->nodes[list->node_count++] = node;
    return FUDO_OK;
}

Status loose_add_element(LooseMesh *loose, Shape shape, int boundary, const int *corners, int count,
                         Run *run)
{
    TRY(check_limit(loose->list.face_count, MOST_CELLS, "elements", loose->path, run));
    if (shape_dim(shape) > loose->dim) loose->dim = shape_dim(shape);
    return poly_mesh_add_face(&loose->list, (FaceSides){(int)shape, boundary}, corners, count, run);
}

Status loose_boundary(LooseMesh *loose, const char *name, Condition stated, bool is_fallback,
                      int *number, Run *run)
{
    Boundary boundary = {name, stated, .is_fallback = is_fallback};
    for (*number = loose->boundary_count - 1; *number >= 0; --*number) {
        Boundary *known = &loose->boundaries[*number];
        if (strcmp(known->name, boundary.name) != 0) continue;
        known->is_fallback = known->is_fallback && boundary.is_fallback;
        if (known->stated == NO_CONDITION) known->stated = boundary.stated;
        return FUDO_OK;
    }
    TRY(check_limit(loose->boundary_count, MOST_BOUNDARIES, "boundaries", loose->path, run));
    NEED(boundary.name = arena_print(&loose->list.arena, "%s", boundary.name));
    MAKE_ROOM(&loose->list.arena, loose->boundaries, loose->boundary_count);
    loose->boundaries[ *number = loose->boundary_count++] = boundary;
    return FUDO_OK;
}

Status list_boundaries(LooseMesh *loose, Run *run)
{
    for (int e = 0; e < loose->list.face_count; ++e)
        if (boundary_of_face(loose, e)) ++boundary_of_face(loose, e)->listed;
    RESIZE(&loose->list.arena, loose->boundaries, 2 * loose->boundary_count + 2);
    loose->boundaries[loose->boundary_count++] =
        (Boundary){UNNAMED, NO_CONDITION, .is_fallback = true};
    return FUDO_OK;
}

Status loose_skip(LooseMesh *loose, int count, const char *things, const char *name, Run *run)
{
    if (count <= 0) return FUDO_OK;
    char what[sizeof loose->skipped->what];
    snprintf(what, sizeof what, "%s%s%s", things, *name ? " " : "", name);
    int k = 0;
    while (k < loose->skipped_count && k < MOST_SKIPPED &&
           strcmp(loose->skipped[k].what, what) != 0)
        ++k;
    if (k == loose->skipped_count) {
        MAKE_ROOM(&loose->list.arena, loose->skipped, loose->skipped_count);
        loose->skipped[loose->skipped_count++].count = 0;
        snprintf(loose->skipped[k].what, sizeof what, "%s",
                 k < MOST_SKIPPED ? what : "other items");
    }
    loose->skipped[k].count += count;
    return FUDO_OK;
}

void element_nodes(const LooseMesh *loose, int element, FaceNodes *polygon)
{
    polygon->count = (int)lesser(group_size(&loose->list.corners, element), MOST_FACE_CORNERS);
    memcpy(polygon->corner, group_items(&loose->list.corners, element),
           polygon->count * sizeof(int));
    polygon->count = drop_repeated_corners(polygon->corner, polygon->count);
}

bool face_of(const LooseMesh *loose, int element, int k, FaceNodes *polygon)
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
