/* A structured block of nx by ny nodes in a plane, row by row. */
#pragma once

#include "core/memory.h"
#include "geometry/vector.h"

#include <stdint.h>

typedef struct {
    int nx, ny;
    double *x, *y;
} Block;

static inline int block_size(const Block *block) { return block->nx * block->ny; }
static inline Vec3 block_node(const Block *block, int n)
{
    return vec3(block->x[n], block->y[n], 0);
}

/* The corners of cell (i, j), in the order (i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1). */
static inline void block_cell(const Block *block, int i, int j, Vec3 corners[4])
{
    const int n = j * block->nx + i, nodes[4] = {n, n + 1, n + 1 + block->nx, n + block->nx};
    for (int k = 0; k < 4; ++k) corners[k] = block_node(block, nodes[k]);
}

Status block_allocate(Block *block, int nx, int ny, Arena *arena, Run *run);
Status block_copy(const Block *from, Block *to, Arena *arena, Run *run);

Box block_bounds(const Block *block);

/* Whether the nodes agree to 1% of the mean spacing. */
bool same_block(const Block *a, const Block *b);

/* The mean spacing: sqrt(area of the bounds / number of cells). */
double block_spacing(const Block *block);

/* The validity check: all cells have one orientation, apart from a few misplaced probe positions. A
 * wrong row length folds a cell in every row. */
bool block_is_valid(const Block *block);

/* Central differences at node n. False at the border, or next to a node that is not `known`. */
bool block_gradient(const Block *block, const double *field, const uint8_t *known, int n,
                    Vec3 *gradient);

/* Numbers the connected parts of `known` from 1, largest first, and returns how many there are, or
 * -1 without memory. A node that has no neighbour in its row, or none in its column, is in none. */
int block_regions(const Block *block, const uint8_t *known, int *region);
