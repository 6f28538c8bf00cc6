/* On a twisted wall the centre of a thin cell's side can lie many thicknesses out of the cell's
 * plane, though it is at the same height. The steep gradient across the layer must not act over
 * that. */
#include "layout/thin_cells.h"

Status find_thin_cells(const PolyMesh *mesh, ThinCell **thin, Arena *arena, Run *run)
{
    ThinCell *found;
    ALLOCATE(arena, found, mesh->cell_count);
#pragma omp parallel for schedule(dynamic, 4096)
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        int broad[2];
        const double thinness = cell_thinness(mesh, cell, broad);
        const Vec3 normal =
            unit(moved(scaled(mesh->face_area[broad[0]], outward(mesh, broad[0], cell)),
                       mesh->face_area[broad[1]], -outward(mesh, broad[1], cell)));
        found[cell] = (ThinCell){(float)thinness,
                                 {(float)normal.x, (float)normal.y, (float)normal.z},
                                 (float)(0.5 * norm(mesh->face_area[broad[1]]))};
    }
    *thin = found;
    return FUDO_OK;
}

/* The cell's thinness if the face is one of its sides, else 0. */
static double side_share(const PolyMesh *mesh, const ThinCell *thin, int cell, int face)
{
    return thin && thin[cell].thinness > 0 && norm(mesh->face_area[face]) < thin[cell].side_limit
               ? thin[cell].thinness
               : 0;
}

Vec3 offset_to_face(const PolyMesh *mesh, const ThinCell *thin, int cell, int face)
{
    if (cell < 0) {
        const int inner = mesh->sides[face].left;
        const Vec3 offset = offset_to_face(mesh, thin, inner, face);
        if (is_collapsed(mesh, face)) return offset;
        const Vec3 normal = unit(mesh->face_area[face]);
        return scaled(moved(offset, normal, -dot(offset, normal)),
                      1 - side_share(mesh, thin, inner, face));
    }
    const Vec3 offset = minus(mesh->face_centre[face], mesh->cell_centre[cell]);
    const double share = side_share(mesh, thin, cell, face);
    if (share == 0) return offset;
    const Vec3 normal =
        unit(vec3(thin[cell].normal[0], thin[cell].normal[1], thin[cell].normal[2]));
    return moved(offset, normal, -share * dot(offset, normal));
}
