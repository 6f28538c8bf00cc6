#include "mesh/poly/loose_mesh.h"

#include "core/limits.h"
#include "mesh/poly/assembly.h"

#include <string.h>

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

Status loose_boundary(LooseMesh *loose, Boundary boundary, int *number, Run *run)
{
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
