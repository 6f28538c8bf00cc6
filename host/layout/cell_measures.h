/* What the viscous solver reads of each cell, and the search for the nearest wall. */
#pragma once

#include "geometry/facet_tree.h"
#include "layout/grids.h"
#include "layout/reals.h"
#include "layout/thin_cells.h"
#include "viscous/problem.h"

/* The wall as triangles or segments, each with the number of its face. */
Status wall_tree(const PolyMesh *mesh, FacetTree *tree, Arena *arena, Run *run);

/* Sets the grids' `measures` and `nearest_wall`. */
Status lay_out_measures(Grids *grids, const ThinCell *thin, Run *run);

/* In the grids' unit of length. */
static inline double item_wall_distance(const Grids *grids, int item)
{
    return get_real(grids->measures, grids->units.real_size,
                    (size_t)item * MEASURES_SIZE + WALL_DISTANCE);
}
