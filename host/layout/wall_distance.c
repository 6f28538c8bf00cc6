/* Mesh-wave method: a front spreads from the walls, and each cell tests the nearest wall faces of
 * its neighbours. */
#include "layout/wall_distance.h"

#include <string.h>

enum { BATCH = 256 }; /* cells that are worth a thread */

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
    int *nearest, *found; /* by cell: its wall face, or 0; and that of the pass under way */
    bool *is_listed;
    int *front, count;
} Wave;

static void try_face(Wave *wave, int cell, int face)
{
    if (!face || wave->found[cell] == face) return;
    const double found = distance_to_face(wave->mesh, cell, face);
    if (found <= 0.99 * wave->distance[cell])
        wave->distance[cell] = found, wave->found[cell] = face;
}

static void append(const int *cells, int count, int *list, int *length)
{
    memcpy(list + __atomic_fetch_add(length, count, __ATOMIC_RELAXED), cells,
           count * sizeof *cells);
}

/* Lists in `next` the neighbours of the cells that have found a nearer face, and counts them. */
static int advance_front(Wave *wave, int *next)
{
    int count = 0;
#pragma omp parallel if (wave->count > BATCH)
    {
        int own[BATCH], held = 0;
#pragma omp for nowait
        for (int i = 0; i < wave->count; ++i) {
            const int cell = wave->front[i];
            if (wave->found[cell] == wave->nearest[cell]) continue;
            wave->nearest[cell] = wave->found[cell];
            for (int k = 0; k < group_size(&wave->mesh->faces, cell); ++k) {
                const int other = neighbour_of(wave->mesh, cell, k);
                if (other < 0 || __atomic_test_and_set(&wave->is_listed[other], __ATOMIC_RELAXED))
                    continue;
                own[held++] = other;
                if (held == BATCH) append(own, held, next, &count), held = 0;
            }
        }
        append(own, held, next, &count);
    }
    return count;
}

/* A pass reads only the faces of the pass before, so the order of its cells does not matter. */
Status wall_distances(const PolyMesh *mesh, double **distances, Arena *arena, Run *run)
{
    PHASE("wall distances");
    SCRATCH(scratch);
    Wave wave = {.mesh = mesh, .count = mesh->cell_count};
    int *next;
    ALLOCATE(arena, wave.distance, mesh->cell_count);
    ALLOCATE(&scratch, wave.nearest, mesh->cell_count);
    ALLOCATE(&scratch, wave.found, mesh->cell_count);
    ALLOCATE(&scratch, wave.is_listed, mesh->cell_count);
    ALLOCATE(&scratch, wave.front, mesh->cell_count);
    ALLOCATE(&scratch, next, mesh->cell_count);
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        wave.distance[cell] = INFINITY, wave.front[cell] = cell;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face) && !is_collapsed(mesh, face))
            try_face(&wave, mesh->sides[face].left, face);
    while ((wave.count = advance_front(&wave, next))) {
        int *const last = wave.front;
        wave.front = next, next = last;
#pragma omp parallel for if (wave.count > BATCH)
        for (int i = 0; i < wave.count; ++i) {
            const int cell = wave.front[i];
            wave.is_listed[cell] = false;
            for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
                const int other = neighbour_of(mesh, cell, k);
                if (other >= 0) try_face(&wave, cell, wave.nearest[other]);
            }
        }
    }
    *distances = wave.distance;
    return FUDO_OK;
}
