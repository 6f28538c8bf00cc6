/* A mesh as the kernels read it. The host lays it out, in the precision of the chosen backend.
 *
 * Cells are sorted by colour, and no two neighbours share one. Each colour, and each kind of
 * ghost, is padded to whole slices. A slice is a warp, or a whole number of SIMD registers.
 *
 * A slot is a face as one of its two cells sees it. Slot k of cell i is number
 * first_slot[i / SLICE] + k SLICE + i % SLICE. A cell with fewer faces than its slice has empty
 * slots, with itself as the neighbour and no area.
 *
 * A slot's geometry is its shape, number slot + shape_shift[i / SLICE]. Slices whose cells are all
 * alike, as most of an octree's are, share their shapes.
 *
 * Vectors are stored in tiles: component d of item i is at tile_index(i, dim) + d SLICE. */
#pragma once

#include "halo.h"

enum { SLICE = 32, MOST_GRIDS = 24 };

/* Each array of indices is followed by this many zeros, which a CPU reads to prefetch by. */
enum { LOOK_AHEAD = 256 };

/* A face's conductance is S^2 / S . d, with the cosine between S and d taken as at least this. */
#define MIN_COSINE 0.2

static inline int whole_slices(int count) { return (count + SLICE - 1) / SLICE * SLICE; }

#define tile_index(i, width) ((size_t)((i) / SLICE) * SLICE * (width) + (i) % SLICE)

typedef struct {
    int dim;
    int colours, colour_start[MOST_COLOURS + 1];

    /* The cells come first, then a ghost for each far-field, symmetry and wall face in turn. */
    int cells, first_symmetry, first_wall, items;

    const int *first_slot;
    const int *neighbour; /* by slot */
    int shapes;
    const int *shape_shift;
    const void *area; /* by shape, outwards */

    /* On the finest grid only. */
    const void *to_face, *from_neighbour; /* by shape: the face's centre less each cell's */
    const int *owner;                     /* by ghost, as are these three: */
    const void *ghost_area, *ghost_offset, *ghost_position;

    /* By ghost, only with an immersed boundary, as mesh/immersed.h describes it. A wall ghost's
     * owner and offset are then its image point's, and its area and position lie on the true
     * surface. This is the wall's normal, times the share of the normal velocity that is removed.
     */
    const void *ghost_wall_normal;

    /* Between grids. Children are stored as slots are; an empty place holds the finer `cells`. */
    const int *parent;
    const int *first_child, *child;

    /* Only on grids that are coarsened by conductance, which have no areas. A slot conducts
     * `coarse_scale` times the sum of the finer slots that it covers. Those are stored as children
     * are, and an empty place holds the number of the finer slots. */
    const int *first_merged, *merged;
    const void *coarse_scale;

    /* Only on grids with implicit lines, which are coloured whole. SLICE lines lie side by side, in
     * as many slices as the longest has cells: the next cell of a line is SLICE items on, and
     * across slot 0. A cell that is in no line is one of length 1. */
    const int *line_length;  /* by slice: of the longest that starts there; else 0 */
    const void *conductance; /* by shape; 0 on the boundary */

    Halo halo;
} Grid;

/* All of them, but for a halo. */
static inline int own_cells(const Grid *grid) { return grid->colour_start[grid->colours]; }

static inline int slots_of(const Grid *grid) { return grid->first_slot[grid->cells / SLICE]; }
