#include "ranks/partition.h"

#include <metis.h>
#include <stdlib.h>

/* On the grid that is divided: enough for even parts, and few enough for each rank to solve them
 * all.
 */
enum { LEAST_CELLS_A_RANK = 150 };

/* About how many can go to different ranks: a line counts as one. */
static int divisible_cells(const Grid *grid)
{
    int count = -grid->colours * SLICE / 2;
    for (int item = 0; item < grid->cells; item += SLICE) count += SLICE * starts_line(grid, item);
    return count;
}

int first_gathered(const Grid *grids, int grid_count, int ranks)
{
    int level = 0;
    while (level + 1 < grid_count &&
           divisible_cells(&grids[level + 1]) >= LEAST_CELLS_A_RANK * ranks)
        ++level;
    return level;
}

static bool is_padding(const Grid *grid, int item) { return grid->parent[item] == grid[1].cells; }

static int forebear(const Partition *partition, int item)
{
    for (int level = 0; level < partition->gathered; ++level)
        item = partition->grids[level].parent[item];
    return item;
}

/* A coarse cell weighs as the faces of its finest cells do, and a link as the faces across it. */
static Status divide_coarse_grid(Partition *partition, int *rank_of, Run *run)
{
    SCRATCH(scratch);
    const Grid *finest = partition->grids, *grid = finest + partition->gathered;
    idx_t *start, *others, *weights, *links, *parts;
    int *group;
    ALLOCATE(&scratch, start, grid->cells + 1);
    ALLOCATE(&scratch, others, slots_of(grid));
    ALLOCATE(&scratch, links, slots_of(grid));
    ALLOCATE(&scratch, weights, grid->cells);
    ALLOCATE(&scratch, parts, grid->cells);
    ALLOCATE(&scratch, group, finest->cells);
    for (int item = 0; item < grid->cells; ++item) {
        idx_t past = start[item];
        for (int k = 0; k < face_count(grid, item); ++k) {
            const int other = grid->neighbour[slot_of(grid->first_slot, item, k)];
            bool is_new = other < grid->cells;
            for (idx_t e = start[item]; e < past; ++e) is_new &= others[e] != other;
            if (!is_new) continue;
            const bool is_in_line =
                next_in_line(grid, item) == other || next_in_line(grid, other) == item;
            links[past] = is_in_line ? 1 + finest->cells / grid->cells * 20 : 1,
            others[past++] = other;
        }
        start[item + 1] = past;
    }
    for (int item = 0; item < finest->cells; ++item)
        group[item] = is_padding(finest, item) ? -1 : forebear(partition, item);
    for (int item = 0; item < finest->cells; ++item)
        for (int k = 0, own = group[item], faces = face_count(finest, item); k < faces; ++k) {
            const int other = finest->neighbour[slot_of(finest->first_slot, item, k)];
            ++weights[own];
            if (other >= finest->cells || group[other] == own) continue;
            for (idx_t e = start[own]; e < start[own + 1]; ++e)
                links[e] += others[e] == group[other];
        }
    idx_t cells = grid->cells, constraints = 1, ranks = partition->ranks, cut;
    if (METIS_PartGraphRecursive(&cells, &constraints, start, others, weights, NULL, links, &ranks,
                                 NULL, NULL, NULL, &cut, parts) != METIS_OK)
        return FAILURE(run, "METIS could not divide the mesh");
    for (int item = 0; item < grid->cells; ++item) /* an implicit line stays whole */
        rank_of[item] = starts_line(grid, item) ? (int)parts[item] : rank_of[item - SLICE];
    return FUDO_OK;
}

static int loan_order(const void *first, const void *second)
{
    const HaloCell *a = first, *b = second;
    return a->reader != b->reader ? a->reader - b->reader
           : a->owner != b->owner ? a->owner - b->owner
                                  : a->item - b->item;
}

/* An immersed boundary's ghost may read a cell other than the one beside it. */
static Status list_loans(const Grid *grid, GridPartition *division, Arena *arena, Run *run)
{
    const int *rank_of = division->rank_of;
    int count = 0;
    for (int item = 0; item < grid->cells; ++item)
        for (int k = 0, width = slice_width(grid->first_slot, item); k < width; ++k) {
            int other = grid->neighbour[slot_of(grid->first_slot, item, k)];
            if (other >= grid->cells) other = grid->owner ? grid->owner[other - grid->cells] : item;
            if (rank_of[other] == rank_of[item]) continue;
            MAKE_ROOM(arena, division->halo_cells, count);
            division->halo_cells[count++] = (HaloCell){rank_of[item], rank_of[other], other};
        }
    if (count) qsort(division->halo_cells, count, sizeof(HaloCell), loan_order);
    for (int k = 0; k < count; ++k)
        if (!k ||
            loan_order(&division->halo_cells[k], &division->halo_cells[division->halo_count - 1]))
            division->halo_cells[division->halo_count++] = division->halo_cells[k];
    return FUDO_OK;
}

Status partition_grids(const Grid *grids, int grid_count, int ranks, Partition *partition, Run *run)
{
    *partition =
        (Partition){grids, grid_count, ranks, .gathered = first_gathered(grids, grid_count, ranks)};
    Arena *arena = &partition->arena;
    for (int level = partition->gathered; level >= 0; --level) {
        const Grid *grid = &grids[level];
        GridPartition *division = &partition->of[level];
        ALLOCATE(arena, division->rank_of, grid->cells);
        if (level == partition->gathered) {
            TRY(divide_coarse_grid(partition, division->rank_of, run));
            continue;
        }
        for (int item = 0; item < grid->cells; ++item)
            division->rank_of[item] =
                is_padding(grid, item) ? -1 : division[1].rank_of[grid->parent[item]];
        TRY(groups_build(division->rank_of, grid->cells, ranks, &division->cells, arena, run));
        TRY(list_loans(grid, division, arena, run));
    }
    return FUDO_OK;
}
