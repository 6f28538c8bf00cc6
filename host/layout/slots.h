/* Where the faces of an item lie among the slots of a Grid. */
#pragma once

#include "core/groups.h"
#include "grid.h"

#include <stdbool.h>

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

/* The next item of its implicit line, or -1. */
static inline int next_in_line(const Grid *grid, int item)
{
    const int next = item + SLICE;
    return grid->line_length && next < own_cells(grid) && !grid->line_length[next / SLICE] &&
                   grid->neighbour[slot_of(grid->first_slot, item, 0)] == next
               ? next
               : -1;
}

/* Where each slice starts in a list that is padded as slots are. An item has a place for each
 * member of its group: that of its own number, without `group_of_item`; none, if that is negative.
 */
Status plan_places(const Groups *groups, const int *group_of_item, int items, const int **first,
                   Arena *arena, Run *run);

/* Sets the coarse grid's `merged` slots. Each of the finer grid's has its `coarse_slot`, or -1. */
Status list_merged_slots(const int *coarse_slot, int fine_slots, Grid *coarse, Arena *arena,
                         Run *run);

static inline bool starts_line(const Grid *grid, int item)
{
    return !grid->line_length || grid->line_length[item / SLICE];
}
