/* Items sorted into numbered groups, in their own order within each group. */
#pragma once

#include "core/memory.h"

typedef struct {
    int *start; /* group g is items[start[g]] up to items[start[g + 1]] */
    int *items;
} Groups;

/* Replaces `count` sizes with their start offsets, and stores the total after them. */
int sizes_to_starts(int *sizes, int count);

/* An item whose group is negative joins none. */
Status groups_build(const int *group_of, int item_count, int group_count, Groups *groups,
                    Arena *arena, Run *run);

static inline int group_size(const Groups *groups, int g)
{
    return groups->start[g + 1] - groups->start[g];
}

static inline int *group_items(const Groups *groups, int g)
{
    return groups->items + groups->start[g];
}

/* For sets that merge: each item points to another of its set, and the leader to itself. */
static inline int leader_of(int *leaders, int item)
{
    while (leaders[item] != item) item = leaders[item] = leaders[leaders[item]];
    return item;
}
