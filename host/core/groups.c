#include "core/groups.h"

#include <limits.h>
#include <omp.h>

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

enum { PIECE = 2048 }; /* items */

typedef struct {
    int low, past;
} GroupRange;

/* Each thread takes a range of the groups, and only the pieces that reach into it, so that a
 * group's items stay in order. It counts them, and with `items` stores them too. */
static void sort_items(const int *group_of, int item_count, int group_count,
                       const GroupRange *of_piece, int *next, int *items)
{
#pragma omp parallel if (item_count > WORTH_SHARING)
    {
        const int thread = omp_get_thread_num(), threads = omp_get_num_threads();
        const int low = part_start(group_count, thread, threads),
                  past = part_start(group_count, thread + 1, threads);
        for (int first = 0; first < item_count; first += PIECE) {
            const GroupRange range = of_piece[first / PIECE];
            if (range.past <= low || range.low >= past) continue;
            for (int i = first; i < first + PIECE && i < item_count; ++i) {
                if (group_of[i] < low || group_of[i] >= past) continue;
                const int place = next[group_of[i]]++;
                if (items) items[place] = i;
            }
        }
    }
}

Status groups_build(const int *group_of, int item_count, int group_count, Groups *groups,
                    Arena *arena, Run *run)
{
    SCRATCH(scratch);
    GroupRange *of_piece;
    ALLOCATE(&scratch, of_piece, item_count / PIECE + 1);
#pragma omp parallel for if (item_count > WORTH_SHARING)
    for (int first = 0; first < item_count; first += PIECE) {
        const int past = item_count - first < PIECE ? item_count : first + PIECE;
        unsigned low = INT_MAX; /* so that an item of no group is above it */
        int high = -1;
#pragma omp simd reduction(min : low) reduction(max : high)
        for (int i = first; i < past; ++i) {
            low = (unsigned)group_of[i] < low ? (unsigned)group_of[i] : low;
            high = group_of[i] > high ? group_of[i] : high;
        }
        of_piece[first / PIECE] = (GroupRange){(int)low, high + 1};
    }
    ALLOCATE(arena, groups->start, group_count + 2);
    int *next = groups->start + 1; /* once filled, next[g] is where group g + 1 starts */
    sort_items(group_of, item_count, group_count, of_piece, next, NULL);
    ALLOCATE(arena, groups->items, sizes_to_starts(next, group_count));
    sort_items(group_of, item_count, group_count, of_piece, next, groups->items);
    return FUDO_OK;
}
