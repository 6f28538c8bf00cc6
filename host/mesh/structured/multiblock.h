/* Structured blocks that share one lattice of nodes, with up to three along each axis. */
#pragma once

#include "mesh/poly/poly_mesh.h"
#include "mesh/structured/spacing.h"

enum { MOST_BLOCKS_ALONG = 3, NO_CELL = -1 };

/* Indices along x, y and z. In 2-D the last is 0. */
typedef struct {
    int at[3];
} Index;

/* The half-open index range [low, past). */
typedef struct {
    Index low, past;
} Span;

#define EACH_INDEX(index, span)                                                                    \
    for (Index index = (span).low; !is_empty(span) && (index).at[2] < (span).past.at[2];           \
         (index) = next_index(index, span))

static inline bool is_empty(Span span)
{
    return span.past.at[0] <= span.low.at[0] || span.past.at[1] <= span.low.at[1];
}

static inline Index next_index(Index index, Span span)
{
    for (int d = 0; ++index.at[d] == span.past.at[d] && d < 2; ++d) index.at[d] = span.low.at[d];
    return index;
}

static inline Index stepped(Index index, int axis, int steps)
{
    index.at[axis] += steps;
    return index;
}

typedef struct {
    int dim;
    int blocks[3];
    int cuts[3][MOST_BLOCKS_ALONG + 1]; /* the nodes at which the blocks start, and the last */
    Span blanked; /* the cells of the body's block, which are not part of the mesh */
    Span baffle;  /* the cells whose upstream face is a wall of no thickness */
    Vec3 *nodes;
    int *cell_of; /* by a cell's lowest node; from multiblock_to_mesh() */
    Arena arena;
} Multiblock;

/* A Cartesian lattice on these lines, one for each axis, as one block. */
Status multiblock_start(Multiblock *blocks, int dim, const Spacing *lines, double most_cells,
                        Run *run);

/* Splits the last block along an axis at that node. */
void multiblock_cut(Multiblock *blocks, int axis, int node);

Span all_blocks(const Multiblock *blocks);
Span all_nodes(const Multiblock *blocks);
Span cells_of_block(const Multiblock *blocks, Index block);
Span nodes_of_cells(const Multiblock *blocks, Span cells);
int node_number(const Multiblock *blocks, Index node);

/* NO_CELL in the body, and outside the lattice. */
int cell_number(const Multiblock *blocks, Index cell);

static inline bool is_fluid_block(const Multiblock *blocks, Index block)
{
    return cell_number(blocks, cells_of_block(blocks, block).low) != NO_CELL;
}

/* With the patches of poly_mesh_finish(). The mesh borrows the nodes. */
Status multiblock_to_mesh(Multiblock *blocks, PolyMesh *mesh, Run *run);
