/* Cells and the faces between them: all that a coarse grid keeps of a mesh. */
#pragma once

#include "mesh/poly/poly_mesh.h"

typedef struct {
    int dim, cell_count, face_count;
    const Patch *patches;
    const FaceSides *sides;
    const Vec3 *face_area;
    Groups faces; /* of each cell */
    const uint64_t *family;
    const Vec3 *centre;
    const double *volume;
} CellGraph;

CellGraph graph_of_mesh(const PolyMesh *mesh);

/* The cell across a face, or on_patch() of its patch. */
static inline int across(const CellGraph *graph, int face, int cell)
{
    return other_side(graph->sides[face], cell);
}

static inline Vec3 area_leaving(const CellGraph *graph, int face, int cell)
{
    return scaled(graph->face_area[face], graph->sides[face].left == cell ? 1 : -1);
}

/* For waves: joins cells into groups of about 2^dim, which are the cells of `coarse`. */
Status agglomerate(const CellGraph *fine, CellGraph *coarse, int **parent, Arena *arena, Run *run);

/* The flux through a face for a unit difference of potential across it. */
double face_conductance(const CellGraph *graph, int face);

/* Joins each cell with the neighbour that conducts best, `times` over, so that thin cells thicken
 * first. Of the boundary, a Poisson equation keeps only the far field. */
Status pair_cells(const CellGraph *fine, int times, bool for_waves, CellGraph *coarse, int **parent,
                  Arena *arena, Run *run);

/* Gives each cell the lowest colour that no earlier neighbour has. Returns how many were used. */
int colour_cells(const CellGraph *graph, int *colour);
