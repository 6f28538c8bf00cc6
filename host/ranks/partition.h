/* Which rank has which cell of a mesh's grids.
 *
 * METIS divides a coarse grid, and each finer cell goes with its parent. So multigrid's transfers
 * need no messages. That coarse grid and those below it are gathered: every rank has them whole. */
#pragma once

#include "core/groups.h"
#include "grid.h"

/* A cell that one rank has, and another reads. */
typedef struct {
    int reader, holder, item;
} Loan;

typedef struct {
    int *rank_of; /* by cell; -1 for padding */
    Groups cells; /* by rank */
    int loan_count;
    Loan *loans; /* in the order of their fields */
} Division;

typedef struct {
    const Grid *grids;
    int grid_count, ranks;
    int gathered; /* the first such grid */
    Division of[MOST_GRIDS];
    Arena arena;
} Partition;

/* 0 if the mesh is too small to be split between so many. */
int first_gathered(const Grid *grids, int grid_count, int ranks);

Status partition_grids(const Grid *grids, int grid_count, int ranks, Partition *partition,
                       Run *run);

static inline int slot_of(const int *first_slot, int item, int k)
{
    return first_slot[item / SLICE] + item % SLICE + k * SLICE;
}

/* The places that the item's slice has for each of its items. */
static inline int slice_width(const int *first_slot, int item)
{
    return (first_slot[item / SLICE + 1] - first_slot[item / SLICE]) / SLICE;
}

/* How many of an item's places come before those that hold `empty`. */
static inline int places_used(const int *first, const int *values, int item, int empty)
{
    int count = slice_width(first, item);
    while (count && values[slot_of(first, item, count - 1)] == empty) --count;
    return count;
}

static inline int face_count(const Grid *grid, int item)
{
    return places_used(grid->first_slot, grid->neighbour, item, item);
}
