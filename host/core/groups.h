/* Items sorted into numbered groups (compressed sparse rows), keeping their order in each group. */
#pragma once

#include "core/memory.h"

/* A plain loop over fewer items than this is quicker on one thread. */
enum { WORTH_SHARING = 50000 };

/* The first of `count` items that falls to that part, when all are shared out evenly. */
static inline int part_start(int count, int part, int parts)
{
    return (int)((long long)count * part / parts);
}

typedef struct {
    int *start; /* group g is items[start[g]] up to items[start[g + 1]] */
    int *items;
} Groups;

/* Replaces `count` sizes with their start offsets, and stores the total after them. */
int sizes_to_starts(int *sizes, int count);

/* An item with a negative group is left out. */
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

/* Union-find with path halving: each item points to its parent, and a root to itself. */
static inline int find_root(int *parents, int item)
{
    while (parents[item] != item) item = parents[item] = parents[parents[item]];
    return item;
}
