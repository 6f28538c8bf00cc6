/* The cells of the columns, as a mesh with the cubes. */
#pragma once

#include "mesh/layers/columns.h"
#include "mesh/layers/layered_mesh.h"

#define MERGING_DEGREES 84.0 /* of non-orthogonality */

/* In heights.c. The height of a line's first layer, and of each next one over the last. */
typedef struct {
    double first, ratio;
    double total; /* with the joining cell */
} LineHeights;

LineHeights heights_of(const GridLine *line, WallLayers layers);

/* The nodes of a line from its foot up, without the top: `layers.count` + 1. */
void slice_line(const GridLine *line, WallLayers layers, Vec3 *nodes);

/* In curving.c. The wall's edges that get a node in the middle. */
typedef struct {
    int count;
    Vec3 *middles;
    int *number; /* by MOST_CORNERS times a column, plus a corner: 1 + its edge's middle, or 0 */
} CurvedEdges;

Status curve_edges(const Columns *columns, WallLayers layers, CurvedEdges *curved, Arena *arena,
                   Run *run);

/* In slicing.c. Prism k of column c is cell `fluid->count` + c (`layers.count` + 1) + k. */
Status slice_columns(const Octree *tree, const FluidCells *fluid, const Staircase *staircase,
                     const Columns *columns, const LayeredOptions *options, PolyMesh *mesh,
                     Run *run);

/* In layer_facts.c. `cell_of_prism` is by column and layer: the cell that each prism is part of. */
Status find_layer_facts(const Columns *columns, WallLayers layers, const int *cell_of_prism,
                        LayerFacts *facts, Run *run);
