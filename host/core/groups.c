#include "core/groups.h"

int sizes_to_starts(int *sizes, int count)
{
    int total = 0;
    for (int i = 0; i < count; ++i) {
        const int size = sizes[i];
        sizes[i] = total;
        total += size;
    }
    return sizes[count] = total;
}

Status groups_build(const int *group_of, int item_count, int group_count, Groups *groups,
                    Arena *arena, Run *run)
{
    ALLOCATE(arena, groups->start, group_count + 2);
    int *next = groups->start + 1; /* once filled, next[g] is where group g + 1 starts */
    for (int i = 0; i < item_count; ++i)
        if (group_of[i] >= 0) ++next[group_of[i]];
    ALLOCATE(arena, groups->items, sizes_to_starts(next, group_count));
    for (int i = 0; i < item_count; ++i)
        if (group_of[i] >= 0) groups->items[next[group_of[i]]++] = i;
    return FUDO_OK;
}
