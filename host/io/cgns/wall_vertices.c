#include "io/cgns/wall_vertices.h"

Status wall_faces_of_nodes(const PolyMesh *mesh, Groups *faces, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const int most = mesh->corners.start[mesh->face_count] - mesh->corners.start[mesh->inner_count];
    int *node_of_corner, *face_of_corner, count = 0;
    ALLOCATE(&scratch, node_of_corner, most);
    ALLOCATE(&scratch, face_of_corner, most);
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face) || is_collapsed(mesh, face)) continue;
        for (int k = 0; k < group_size(&mesh->corners, face); ++k, ++count) {
            node_of_corner[count] = group_items(&mesh->corners, face)[k];
            face_of_corner[count] = face;
        }
    }
    TRY(groups_build(node_of_corner, count, mesh->node_count, faces, arena, run));
    for (int i = 0; i < count; ++i) faces->items[i] = face_of_corner[faces->items[i]];
    return FUDO_OK;
}

double vertex_component(const PolyResults *results, const Groups *faces, const Field *field,
                        int axis, int node)
{
    double sum = 0, total_area = 0;
    for (int k = 0; k < group_size(faces, node); ++k) {
        const int face = group_items(faces, node)[k];
        const double area = norm(results->mesh->face_area[face]);
        sum += area * field_component(results, field, axis, face);
        total_area += area;
    }
    return sum / total_area;
}
