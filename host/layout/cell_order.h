/* The order in which the kernels take the cells of one grid. */
#pragma once

#include "grid.h"
#include "layout/implicit_lines.h"

typedef struct {
    int *item_of_cell, *cell_of_item; /* the latter is -1 for padding */
    uint64_t *hash_of_slice;          /* the stencil hash that its cells share, or 0 */
    int *line_length;                 /* as a Grid has it */
} CellOrder;

/* By cell: a hash of its stencil, that is of the positions of its faces and neighbours relative to
 * it. Also sorts each cell's faces, so that cells with equal hashes list them in the same order. */
Status hash_stencils(const PolyMesh *mesh, uint64_t **hashes, Arena *arena, Run *run);

/* Sets the grid's colours and cells. The caller allocates `item_of_cell`; `hashes` may be NULL. */
Status order_cells(const CellGraph *graph, const uint64_t *hashes, const Lines *lines, Grid *grid,
                   CellOrder *order, Arena *arena, Run *run);
