#include "report/mesh_map.h"

#include "report/streamlines.h"

#include <stdlib.h>

enum { MOST_POLYGON = 128 };

static int depth_axis(const View *view) { return 3 - view->right - view->up; }

static Vec3 projected(const View *view, Vec3 point, bool is_reflected)
{
    if (is_reflected) point.y = 2 * view->symmetry_y - point.y;
    return vec3(point.at[view->right], point.at[view->up], 0);
}

static int images_of(const View *view)
{
    return view->is_half_model && depth_axis(view) != 1 ? 2 : 1;
}

/* Where the cell's edges cross the plane: two points for each face that it cuts. */
static int cut_cell_edges(const PolyMesh *mesh, int cell, int axis, double depth, Vec3 *points)
{
    int count = 0;
    for (int f = 0; f < group_size(&mesh->faces, cell); ++f) {
        const int face = group_items(&mesh->faces, cell)[f],
                  size = group_size(&mesh->corners, face);
        const int *corner = group_items(&mesh->corners, face);
        for (int k = 0; k < size && count < MOST_POLYGON; ++k) {
            const Vec3 *a = &mesh->nodes[corner[k]],
                       *b = &mesh->nodes[corner[k + 1 < size ? k + 1 : 0]];
            if (mesh->dim == 2)
                points[count++] = *a;
            else if ((a->at[axis] > depth) != (b->at[axis] > depth))
                points[count++] =
                    between(*a, *b, (depth - a->at[axis]) / (b->at[axis] - a->at[axis]));
        }
    }
    return count;
}

typedef struct {
    double key;
    int index;
} SortKey;

/* Unless the points are `in_order`, sorts them by angle about their centre. */
static void paint(Map *map, const View *view, const Vec3 *points, int count, int index,
                  double value, bool in_order)
{
    for (int image = 0; image < images_of(view); ++image) {
        Vec3 flat[MOST_POLYGON], ring[MOST_POLYGON], middle = {0};
        SortKey order[MOST_POLYGON];
        for (int k = 0; k < count; ++k)
            middle = moved(middle, flat[k] = projected(view, points[k], image), 1.0 / count);
        for (int k = 0; k < count; ++k)
            order[k] =
                (SortKey){in_order ? k : atan2(flat[k].y - middle.y, flat[k].x - middle.x), k};
        qsort(order, count, sizeof *order, ascending);
        for (int k = 0; k < count; ++k) ring[k] = flat[order[k].index];
        map->polygon_id = image ? -1 - index : 1 + index; /* 0 is no cell */
        map_polygon(map, ring, count, value);
    }
}

void map_cells(Map *map, const View *view, double depth)
{
    const PolyMesh *mesh = view->mesh;
    const int axis = depth_axis(view);
    enum { BATCH = 4096 };
#pragma omp parallel for ordered schedule(dynamic) if (mesh->cell_count > WORTH_SHARING)
    for (int first = 0; first < mesh->cell_count; first += BATCH) {
        Vec3 points[MOST_POLYGON];
        int cut[BATCH], count = 0;
        for (int cell = first; cell < first + BATCH && cell < mesh->cell_count; ++cell)
            if (cut_cell_edges(mesh, cell, axis, depth, points)) cut[count++] = cell;
#pragma omp ordered
        for (int k = 0; k < count; ++k)
            paint(map, view, points, cut_cell_edges(mesh, cut[k], axis, depth, points), cut[k],
                  view->value(view->source, cut[k]), false);
    }
}

/* Of the cell or face that each pixel shows. */
static Status add_streamlines(Map *map, const View *view, Arena *arena, Run *run)
{
    Vec3 *pixel_velocity;
    ALLOCATE(arena, pixel_velocity, (size_t)map->columns * map->rows);
    for (int p = 0; p < map->columns * map->rows; ++p) {
        if (!map->pixel_ids[p]) continue;
        Vec3 velocity = view->velocity(view->source, abs(map->pixel_ids[p]) - 1);
        if (map->pixel_ids[p] < 0) velocity.y = -velocity.y;
        pixel_velocity[p] = projected(view, velocity, false);
    }
    return trace_streamlines(map, pixel_velocity, arena, run);
}

Status draw_cut(FILE *page, Map *map, const View *view, double depth, Run *run)
{
    SCRATCH(scratch);
    TRY(map_start(map, &scratch, run));
    ALLOCATE(&scratch, map->pixel_ids, (size_t)map->columns * map->rows);
    const Vec3 low = map->window.low, high = map->window.high; /* what no cell covers is grey */
    map_polygon(map, (Vec3[]){low, vec3(high.x, low.y, 0), high, vec3(low.x, high.y, 0)}, 4, NAN);
    map_cells(map, view, depth);
    TRY(add_streamlines(map, view, &scratch, run));
    return draw_map(page, map, run);
}

/* A wall's normal points into the body. The nearest faces are painted last. */
Status draw_wall(FILE *page, Map *map, const View *view, int first_patch, int side, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = view->mesh;
    const int axis = depth_axis(view);
    SortKey *faces;
    double *values; /* by boundary face */
    int count = 0;
    ALLOCATE(&scratch, faces, mesh->face_count - mesh->inner_count);
    ALLOCATE(&scratch, values, mesh->face_count - mesh->inner_count);
#pragma omp parallel for schedule(dynamic, 1024)
    for (int face = mesh->patches[first_patch].first; face < mesh->face_count; ++face)
        if (is_wall(mesh, face)) values[face - mesh->inner_count] = view->value(view->source, face);
    map->window = empty_box(), map->low = INFINITY, map->high = -INFINITY;
    for (int face = mesh->patches[first_patch].first; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face)) continue;
        const double value = values[face - mesh->inner_count];
        map->low = lesser(map->low,
                          greater(value, -3)); /* ignores the suction spikes of Cp at sharp edges */
        map->high = greater(map->high, value);
        for (int image = 0; image < images_of(view); ++image)
            map->window = box_with(map->window, projected(view, mesh->face_centre[face], image));
        if (side * mesh->face_area[face].at[axis] < 0)
            faces[count++] = (SortKey){side * mesh->face_centre[face].at[axis], face};
    }
    qsort(faces, count, sizeof *faces, ascending);
    TRY(map_start(map, &scratch, run));
    if (view->velocity) ALLOCATE(&scratch, map->pixel_ids, (size_t)map->columns * map->rows);
    for (const SortKey *next = faces; next < faces + count; ++next) {
        Vec3 corners[MOST_POLYGON];
        const int size = (int)lesser(group_size(&mesh->corners, next->index), MOST_POLYGON);
        for (int k = 0; k < size; ++k)
            corners[k] = mesh->nodes[group_items(&mesh->corners, next->index)[k]];
        paint(map, view, corners, size, next->index, values[next->index - mesh->inner_count], true);
    }
    if (view->velocity) TRY(add_streamlines(map, view, &scratch, run));
    return draw_map(page, map, run);
}
