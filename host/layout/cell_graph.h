/* Cells and the faces between them: what a multigrid level keeps of a mesh. */
#pragma once

#include "mesh/poly/poly_mesh.h"

typedef struct {
    int dim, cell_count, face_count;
    const Patch *patches;
    const FaceSides *sides;
    const Vec3 *face_area;
    Groups faces; /* of each cell */
    const uint64_t *morton_key;
    const Vec3 *centre;
    const double *volume;
    const float *conductance; /* by face, unless NULL; a coarser graph then has their sums */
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

/* For a hyperbolic system: merges cells into groups of about 2^dim, the cells of `coarse`. */
Status agglomerate(const CellGraph *fine, CellGraph *coarse, int **parent, Arena *arena, Run *run);

/* |S|^2 / (S . d): the diffusive flux through a face per unit difference across it. */
double face_conductance(const CellGraph *graph, int face);

/* Pairwise agglomeration by conductance, repeated `times`; stretched cells merge across their thin
 * direction first. Unless `hyperbolic`, only far-field boundary faces are kept, which is all that a
 * Poisson equation needs. */
Status pair_cells(const CellGraph *fine, int times, bool hyperbolic, CellGraph *coarse,
                  int **parent, Arena *arena, Run *run);

/* Gives `coarse`, whose cells are the groups, its faces. `hyperbolic` is as above. */
Status merge_faces(const CellGraph *fine, const int *parent, bool hyperbolic, CellGraph *coarse,
                   Arena *arena, Run *run);

/* Groups the connected cells of each parent octant. `coarse` gets its count and keys. */
Status merge_siblings(const CellGraph *fine, CellGraph *coarse, int *parent, Arena *arena,
                      Run *run);

/* Greedy colouring, in which no neighbours share a colour but those in one of the lines. Returns
 * the number of colours. */
int colour_cells(const CellGraph *graph, const Groups *lines, int line_count, int *colour);
