/* Lines through stretched cells, along which an implicit solver is exact, and their coarsening. */
#pragma once

#include "layout/cell_graph.h"

enum { LONGEST_LINE = 255 };

/* Each has two cells or more, from the wall outwards if it meets one. */
typedef struct {
    int count;
    Groups cells;
} Lines;

/* These two give the graph its conductances, and make the face to the next cell of a line each
 * cell's first. */
Status find_lines(CellGraph *graph, Lines *lines, Arena *arena, Run *run);
Status coarsen_lines(const CellGraph *fine, const Lines *lines, CellGraph *coarse,
                     Lines *coarse_lines, int **parent, Arena *arena, Run *run);
