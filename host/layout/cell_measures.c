#include "layout/cell_measures.h"

/* In lengths of reference, for a mesh without walls. */
static const double NO_WALL_DISTANCE = 1e6;

Status wall_tree(const PolyMesh *mesh, FacetTree *tree, Arena *arena, Run *run)
{
    SizedFacet *facets;
    int count = 0;
    ALLOCATE(arena, facets,
             mesh->corners.start[mesh->face_count] - mesh->corners.start[mesh->inner_count]);
    for (int face = mesh->inner_count; face < mesh->face_count; ++face) {
        if (!is_wall(mesh, face) || is_collapsed(mesh, face)) continue;
        const int *corner = group_items(&mesh->corners, face), n = group_size(&mesh->corners, face);
        for (int k = mesh->dim - 1; k < n; ++k)
            facets[count++] =
                (SizedFacet){{{mesh->nodes[corner[0]], mesh->nodes[corner[k - (mesh->dim - 2)]],
                               mesh->nodes[corner[k]]}},
                             0,
                             face};
    }
    return facet_tree_build(facets, count, tree, arena, run);
}

typedef struct {
    Vec3 point;
    double squared;
    int face;
} Nearest;

/* To a part in a thousand, which spares far cells most of the search. */
static double try_facet(void *context, const SizedFacet *facet)
{
    Nearest *nearest = context;
    const double found = facet_distance_squared(&facet->facet, nearest->point);
    if (found < nearest->squared) nearest->squared = found, nearest->face = facet->number;
    return 0.998 * nearest->squared;
}

/* A twisted face departs from its triangles by far more than a thin layer's height. So the cells
 * that are low over a wall face add up their thicknesses: each one's volume over its shadow on the
 * face. */
static void measure_column(const PolyMesh *mesh, int wall, int *nearest, double *distance)
{
    const Vec3 up = scaled(unit(mesh->face_area[wall]), -1);
    const double reach = 0.25 * pow(norm(mesh->face_area[wall]), 1.0 / (mesh->dim - 1));
    double below = 0;
    for (int cell = mesh->sides[wall].left, next; cell >= 0; cell = next) {
        double shadow = 0, most = 0;
        next = -1;
        for (int k = 0; k < group_size(&mesh->faces, cell); ++k) {
            const int face = group_items(&mesh->faces, cell)[k];
            const double facing = outward(mesh, face, cell) * dot(mesh->face_area[face], up);
            shadow += greater(facing, 0);
            if (facing > most) most = facing, next = other_side(mesh->sides[face], cell);
        }
        const double thickness = mesh->volume[cell] / shadow, height = below + thickness / 2;
        if (!(height < reach) || (distance[cell] > 0 && distance[cell] <= height)) return;
        nearest[cell] = wall, distance[cell] = height;
        below += thickness;
    }
}

Status lay_out_measures(Grids *grids, const ThinCell *thin, Run *run)
{
    PHASE("wall distances");
    SCRATCH(scratch);
    const PolyMesh *mesh = grids->mesh;
    const size_t size = grids->units.real_size;
    const double length = grids->units.length;
    FacetTree tree;
    double *distance;
    TRY(wall_tree(mesh, &tree, &scratch, run));
    ALLOCATE(&scratch, distance, mesh->cell_count);
    ALLOCATE(&grids->arena, grids->nearest_wall, mesh->cell_count);
    NEED(grids->measures = arena_allocate(&grids->arena, grids->grid->cells, MEASURES_SIZE * size));
/* They are zero already; this shares their page faults, which the serial loop would take. */
#pragma omp parallel for if (mesh->cell_count > WORTH_SHARING)
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        distance[cell] = grids->nearest_wall[cell] = 0;
    for (int face = mesh->inner_count; face < mesh->face_count; ++face)
        if (is_wall(mesh, face) && !is_collapsed(mesh, face))
            measure_column(mesh, face, grids->nearest_wall, distance);
#pragma omp parallel for schedule(dynamic, 1024)
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        if (distance[cell] == 0) {
            Nearest nearest = {mesh->cell_centre[cell], pow(NO_WALL_DISTANCE * length, 2), -1};
            if (tree.count) facet_tree_visit(&tree, nearest.point, try_facet, &nearest);
            grids->nearest_wall[cell] = nearest.face;
            distance[cell] = greater(sqrt(nearest.squared), 1e-12 * length);
        }
        const double row[MEASURES_SIZE] = {[VOLUME_OF_CELL] =
                                               mesh->volume[cell] / pow(length, mesh->dim),
                                           [WALL_DISTANCE] = distance[cell] / length,
                                           [THINNESS] = thin[cell].thinness,
                                           [INTERMITTENCY] = 1};
        for (int k = 0; k < MEASURES_SIZE; ++k)
            set_real(grids->measures, size, (size_t)grids->item_of_cell[cell] * MEASURES_SIZE + k,
                     row[k]);
    }
    return FUDO_OK;
}
