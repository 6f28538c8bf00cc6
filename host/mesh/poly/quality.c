#include "mesh/poly/quality.h"

double closure(const PolyMesh *mesh, int cell)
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
    const bool is_orthogonal = squared(cross(step, area)) < 1e-16 * squared(step) * squared(area);
    return is_orthogonal || is_collapsed(mesh, face) ? 0 : angle_between(step, area) / radians(1);
}

MeshQuality mesh_quality(const PolyMesh *mesh)
{
    double min_volume = INFINITY, worst_closure = 0, worst_angle = 0;
    long long millidegrees = 0; /* an integer sum is the same in any order */
#pragma omp parallel for reduction(min : min_volume) reduction(max : worst_closure)
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        min_volume = lesser(min_volume, mesh->volume[cell]);
        worst_closure = greater(worst_closure, closure(mesh, cell));
    }
#pragma omp parallel for reduction(max : worst_angle) reduction(+ : millidegrees)
    for (int face = 0; face < mesh->inner_count; ++face) {
        const double angle = non_orthogonality(mesh, face);
        worst_angle = greater(worst_angle, angle);
        millidegrees += (long long)(1000 * angle);
    }
    MeshQuality quality = {.least_volume = min_volume,
                           .worst_closure = worst_closure,
                           .worst_non_orthogonality = worst_angle,
                           .mean_non_orthogonality =
                               1e-3 * (double)millidegrees / greater(mesh->inner_count, 1)};
    sum_wall_faces(mesh, 0, &quality);
    return quality;
}

void sum_wall_faces(const PolyMesh *mesh, int first_patch, MeshQuality *quality)
{
    quality->wall_faces = 0;
    quality->wall_area = 0;
    for (int face = mesh->patches[first_patch].first; face < mesh->face_count; ++face)
        if (is_wall(mesh, face) && !is_collapsed(mesh, face)) {
            ++quality->wall_faces;
            /* A folded face covers its part of the wall twice more, so it counts negative. */
            const Vec3 area = mesh->face_area[face];
            const Vec3 down =
                minus(mesh->face_centre[face], mesh->cell_centre[mesh->sides[face].left]);
            quality->wall_area += copysign(norm(area), dot(area, down));
        }
}

double skewed_fraction(const PolyMesh *mesh, int cell)
{
    double skewed = 0, surface = 0;
    for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
        const int face = group_items(&mesh->faces, cell)[k];
        const int other = other_side(mesh->sides[face], cell);
        const Vec3 area = scaled(mesh->face_area[face], outward(mesh, face, cell));
        const Vec3 to_face = minus(mesh->face_centre[face], mesh->cell_centre[cell]);
        const Vec3 step =
            other < 0 ? to_face : minus(mesh->cell_centre[other], mesh->cell_centre[cell]);
        const double size = norm(area);
        surface += size;
        const bool is_skewed =
            dot(area, step) < 0.3 * size * norm(step) || squared(to_face) > 64 * squared(step);
        if (dot(area, to_face) <= 0 || (other >= 0 && is_skewed)) skewed += size;
    }
    return skewed / surface;
}
