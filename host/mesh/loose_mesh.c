#include "mesh/loose_mesh.h"

#include "mesh/face_order.h"

#include <string.h>

enum { MOST_BOUNDARIES = 20000 };

Status loose_add_node(LooseMesh *loose, Vec3 node, Run *run)
{
    PolyMesh *list = &loose->list;
    MAKE_ROOM(&list->arena, list->nodes, list->node_count);
    list->nodes[list->node_count++] = node;
    return FUDO_OK;
}

Status loose_add_element(LooseMesh *loose, Shape shape, int boundary, const int *corners, int count,
                         Run *run)
{
    if (loose->list.face_count > MOST_CELLS)
        return BAD_INPUT(run, "%s: it has over %d elements", loose->path, MOST_CELLS);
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
    if (loose->boundary_count == MOST_BOUNDARIES)
        return BAD_INPUT(run, "%s: it has over %d boundaries", loose->path, MOST_BOUNDARIES);
    NEED(boundary.name = arena_print(&loose->list.arena, "%s", boundary.name));
    MAKE_ROOM(&loose->list.arena, loose->boundaries, loose->boundary_count);
    loose->boundaries[ *number = loose->boundary_count++] = boundary;
    return FUDO_OK;
}
