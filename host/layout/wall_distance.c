/* Mesh-wave method: a front spreads from the walls, and each cell tests the nearest wall faces of
 * its neighbours. */
#include "layout/wall_distance.h"

/* The face is taken as a disc, so that the distance to a flat wall is exact. */
static double distance_to_face(const PolyMesh *mesh, int cell, int face)
{
    const Vec3 area = mesh->face_area[face];
    const Vec3 offset = minus(mesh->cell_centre[cell], mesh->face_centre[face]);
    const double size = norm(area), height = dot(offset, area) / size;
    const double radius = 0.7 * (mesh->dim == 2 ? size : sqrt(size));
    const double lateral = greater(sqrt(greater(squared(offset) - height * height, 0)) - radius, 0);
    return greater(sqrt(height * height + lateral * lateral), 0.05 * norm(offset));
}

typedef struct {
    const PolyMesh *mesh;
    double *distance;
    int *nearest;
    bool *is_queued;
    int *queue, first, count; /* a circular queue */
} Wave;

static void try_face(Wave *wave, int cell, int face)
{
    if (wave->nearest[cell] == face) return;
    const double found = distance_to_face(wave->mesh, cell, face);
    if (found > 0.99 * wave->distance[cell]) return;
    wave->distance[cell] = found;
    wave->nearest[cell] = face;
    if (!wave->is_queued[cell])
        wave->queue[(wave->first + wave->count++) % wave->mesh->cell_count] = cell;
    wave->is_queued[cell] = true;
}

Status wall_distances(const PolyMesh *mesh, double **distances, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Wave wave = {.mesh = mesh};
    ALLOCATE(arena, wave.distance, mesh->cell_count);
    ALLOCATE(&scratch, wave.nearest, mesh->cell_count);
    ALLOCATE(&scratch, wave.is_queued, mesh->cell_count);
    ALLOCATE(&scratch, wave.queue, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; ++cell) wave.distance[cell] = INFINITY;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face) && !is_collapsed(mesh, face))
            try_face(&wave, mesh->sides[face].left, face);
    while (wave.count) {
        const int cell = wave.queue[wave.first];
        wave.first = (wave.first + 1) % mesh->cell_count;
        --wave.count;
        wave.is_queued[cell] = false;
        for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
            const int other = other_side(mesh->sides[group_items(&mesh->faces, cell)[k]], cell);
            if (other >= 0) try_face(&wave, other, wave.nearest[cell]);
        }
    }
    *distances = wave.distance;
    return FUDO_OK;
}
