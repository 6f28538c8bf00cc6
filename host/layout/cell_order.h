/* The order in which the kernels take the cells of one grid. */
#pragma once

#include "grid.h"
#include "layout/cell_graph.h"

typedef struct {
    int *item_of_cell, *cell_of_item; /* the latter is -1 for padding */
    uint64_t *form_of_slice;          /* what its cells are, if they all have one shape; else 0 */
} CellOrder;

/* By cell: a number that only cells share whose faces and neighbours lie alike. It also puts each
 * cell's faces in the order that such cells have in common. */
Status find_forms(const PolyMesh *mesh, uint64_t **forms, Arena *arena, Run *run);

/* Sets the grid's colours and cells. `item_of_cell` is the caller's, and `forms` may be NULL. */
Status order_cells(const CellGraph *graph, const uint64_t *forms, Grid *grid, CellOrder *order,
                   Arena *arena, Run *run);
