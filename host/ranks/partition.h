/* Which rank has which cell of a mesh's grids.
 *
 * METIS divides a coarse grid, and each finer cell goes with its parent. So multigrid's transfers
 * need no messages. That coarse grid and those below it are gathered: every rank has them whole. */
#pragma once

#include "core/groups.h"
#include "layout/slots.h"

/* A cell that one rank has, and another reads. */
typedef struct {
    int reader, owner, item;
} HaloCell;

typedef struct {
    int *rank_of; /* by cell; -1 for padding */
    Groups cells; /* by rank */
    int halo_count;
    HaloCell *halo_cells; /* in the order of their fields */
} GridPartition;

typedef struct {
    const Grid *grids;
    int grid_count, ranks;
    int gathered; /* the first such grid */
    GridPartition of[MOST_GRIDS];
    Arena arena;
} Partition;

/* 0 if the mesh is too small to be split between so many. */
int first_gathered(const Grid *grids, int grid_count, int ranks);

Status partition_grids(const Grid *grids, int grid_count, int ranks, Partition *partition,
                       Run *run);
