#include "mesh/quality.h"

static double closure(const PolyMesh *mesh, int cell)
{
    Vec3 sum = {0};
    double surface = 0;
    for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
        const int face = group_items(&mesh->faces, cell)[k];
        sum = moved(sum, mesh->face_area[face], outward(mesh, face, cell));
        surface += norm(mesh->face_area[face]);
    }
    return norm(sum) / surface;
}

static double non_orthogonality(const PolyMesh *mesh, int face)
{
    const FaceSides sides = mesh->sides[face];
    const Vec3 step = minus(mesh->cell_centre[sides.right], mesh->cell_centre[sides.left]);
    const Vec3 area = mesh->face_area[face];
    const bool square = squared(cross(step, area)) < 1e-16 * squared(step) * squared(area);
    return square || is_collapsed(mesh, face) ? 0 : angle_between(step, area) / radians(1);
}

MeshQuality mesh_quality(const PolyMesh *mesh)
{
    double least = INFINITY, open = 0, skew = 0;
    long long millidegrees = 0; /* whole numbers, so that the sum is the same in any order */
#pragma omp parallel for reduction(min : least) reduction(max : open)
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        least = lesser(least, mesh->volume[cell]);
        open = greater(open, closure(mesh, cell));
    }
#pragma omp parallel for reduction(max : skew) reduction(+ : millidegrees)
    for (int face = 0; face < mesh->inner_count; ++face) {
        const double angle = non_orthogonality(mesh, face);
        skew = greater(skew, angle);
        millidegrees += (long long)(1000 * angle);
    }
    MeshQuality quality = {.least_volume = least,
                           .worst_closure = open,
                           .worst_non_orthogonality = skew,
                           .mean_non_orthogonality =
                               1e-3 * (double)millidegrees / greater(mesh->inner_count, 1)};
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face) && !is_collapsed(mesh, face)) {
            ++quality.wall_faces;
            quality.wall_area += norm(mesh->face_area[face]);
        }
    return quality;
}
