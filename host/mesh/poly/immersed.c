#include "mesh/poly/immersed.h"

static ImagePoint image_of(const FacetTree *surface, const PolyMesh *mesh, int face)
{
    const int owner = mesh->sides[face].left;
    const Vec3 step_centre = mesh->face_centre[face],
               wall = facet_tree_nearest(surface, step_centre);
    const Vec3 normal = unit(minus(step_centre, wall));

    /* One cell diagonal from the wall is outside every cell that the wall cuts. */
    const double size = pow(mesh->volume[owner], 1.0 / mesh->dim),
                 face_height = distance(step_centre, wall);
    const double image_height = greater(1.02 * sqrt(mesh->dim) * size, face_height + size / 2);
    Vec3 image = moved(wall, normal, image_height);
    const int cell = walk_towards(mesh, owner, image);
    if (distance(image, mesh->cell_centre[cell]) > 2 * size) image = mesh->cell_centre[cell];
    return (ImagePoint){cell, minus(image, mesh->cell_centre[cell]),
                        scaled(normal, 1 - face_height / image_height)};
}

Status immerse(const FacetTree *surface, PolyMesh *mesh, Run *run)
{
    Immersion *immersion;
    ALLOCATE(&mesh->arena, immersion, 1);
    ALLOCATE(&mesh->arena, immersion->images, mesh->face_count - mesh->inner_count);
    PolyMesh *projected = &immersion->projected;
    *projected = *mesh;
    projected->arena = (Arena){0};
    projected->nodes = mesh->projected_nodes;
    ALLOCATE(&mesh->arena, projected->face_area, mesh->face_count);
    ALLOCATE(&mesh->arena, projected->face_centre, mesh->face_count);
#pragma omp parallel for schedule(dynamic, 512)
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        poly_mesh_face_metrics(projected, face);
        if (is_wall(mesh, face))
            immersion->images[face - mesh->inner_count] = image_of(surface, mesh, face);
    }
    mesh->immersion = immersion;
    return FUDO_OK;
}
