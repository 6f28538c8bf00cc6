#include "mesh/poly/immersed.h"

static ImagePoint image_of(const FacetTree *surface, const PolyMesh *mesh, int face)
{
    const int owner = mesh->sides[face].left;
    const Vec3 stair = mesh->face_centre[face], wall = facet_tree_nearest(surface, stair);
    const Vec3 normal = unit(minus(stair, wall));

    /* A cell's diagonal from the wall is sure to be clear of the cells that touch it. */
    const double size = pow(mesh->volume[owner], 1.0 / mesh->dim), low = distance(stair, wall);
    const double high = greater(1.02 * sqrt(mesh->dim) * size, low + size / 2);
    Vec3 image = moved(wall, normal, high);
    const int cell = walk_towards(mesh, owner, image);
    if (distance(image, mesh->cell_centre[cell]) > 2 * size) image = mesh->cell_centre[cell];
    return (ImagePoint){cell, minus(image, mesh->cell_centre[cell]),
                        scaled(normal, 1 - low / high)};
}

Status immerse(const FacetTree *surface, PolyMesh *mesh, Run *run)
{
    Immersion *made;
    ALLOCATE(&mesh->arena, made, 1);
    ALLOCATE(&mesh->arena, made->images, mesh->face_count - mesh->inner_count);
    PolyMesh *skin = &made->skin;
    *skin = *mesh;
    skin->arena = (Arena){0};
    skin->nodes = mesh->feet;
    ALLOCATE(&mesh->arena, skin->face_area, mesh->face_count);
    ALLOCATE(&mesh->arena, skin->face_centre, mesh->face_count);
#pragma omp parallel for schedule(dynamic, 512)
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        poly_mesh_measure_face(skin, face);
        if (is_wall(mesh, face))
            made->images[face - mesh->inner_count] = image_of(surface, mesh, face);
    }
    mesh->immersion = made;
    return FUDO_OK;
}
