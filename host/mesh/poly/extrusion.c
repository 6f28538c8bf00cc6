/* A mesh one cell thick, as OpenFOAM and CFX need for a 2-D flow, becomes its lower face. */
#include "mesh/poly/loose_mesh.h"

static bool is_cell(const LooseMesh *loose, int element)
{
    return shape_dim(shape_of(loose, element)) == 3;
}

/* The axis along which all corners of cells lie in two planes, or -1. */
static int span_axis(const LooseMesh *loose, double *middle)
{
    const PolyMesh *list = &loose->list;
    Box box = empty_box();
    bool is_between[3] = {false};
    for (int pass = 0; pass < 2; ++pass)
        for (int e = 0; e < list->face_count; ++e)
            for (int k = 0; is_cell(loose, e) && k < group_size(&list->corners, e); ++k) {
                const Vec3 node = list->nodes[group_items(&list->corners, e)[k]];
                if (!pass) box = box_with(box, node);
                for (int d = 0; pass && d < 3; ++d)
                    is_between[d] |=
                        lesser(node.at[d] - box.low.at[d], box.high.at[d] - node.at[d]) >
                        1e-4 * box_size(box).at[d];
                if (is_between[0] && is_between[1] && is_between[2]) return -1;
            }
    const int axis = !is_between[2] ? 2 : !is_between[1];
    *middle = box_centre(box).at[axis];
    return axis;
}

/* Keeps the corners in the lower plane, and returns how many others there were. */
static int keep_lower(const Vec3 *nodes, int axis, double middle, FaceNodes *polygon)
{
    const int count = polygon->count;
    polygon->count = 0;
    for (int k = 0; k < count; ++k)
        if (nodes[polygon->corner[k]].at[axis] < middle)
            polygon->corner[polygon->count++] = polygon->corner[k];
    return count - polygon->count;
}

Status flatten_extrusion(LooseMesh *loose, Run *run)
{
    double middle;
    const int axis = loose->dim == 3 ? span_axis(loose, &middle) : -1;
    if (axis < 0) return FUDO_OK;
    const LooseMesh solid = *loose;
    PolyMesh *list = &loose->list;
    list->face_count = loose->dim = 0, list->corners = (Groups){0}, list->sides = NULL;
    loose->is_extruded = true, loose->span_axis = axis;
    for (int e = 0; e < solid.list.face_count; ++e) {
        const Shape shape = shape_of(&solid, e);
        const int boundary = solid.list.sides[e].right;
        FaceNodes face;
        for (int k = 0; is_cell(&solid, e) && shape != NEXT_FACE && face_of(&solid, e, k, &face);
             ++k)
            if (!keep_lower(list->nodes, axis, middle, &face) && face.count > 2)
                TRY(loose_add_element(loose, POLYGON, NO_BOUNDARY, face.corner, face.count, run));
        if (shape != POLYGON) continue;
        element_nodes(&solid, e, &face);
        if (keep_lower(list->nodes, axis, middle, &face) && face.count == 2)
            TRY(loose_add_element(loose, BAR, boundary, face.corner, 2, run));
        else if (face.count != 1 && boundary != NO_BOUNDARY &&
                 !loose->boundaries[boundary].is_fallback)
            TRY(loose_skip(loose, 1, "end faces in", loose->boundaries[boundary].name, run));
    }
    for (Vec3 *node = list->nodes; node < list->nodes + list->node_count; ++node)
        *node = vec3(node->at[axis == 0], node->at[axis == 2 ? 1 : 2], 0);
    return FUDO_OK;
}
