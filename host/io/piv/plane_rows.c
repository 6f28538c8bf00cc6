#include "io/piv/plane_rows.h"

#include "geometry/vector.h"

#include <stdlib.h>
#include <string.h>

/* Consecutive rows of one value. */
typedef struct {
    double order; /* what they are sorted by: first that value, and then their group's place */
    int start, end;
} RowRun;

static int in_order(const void *a, const void *b)
{
    const int order = ascending(a, b);
    return order ? order : ((const RowRun *)a)->start - ((const RowRun *)b)->start;
}

/* Gives the runs of each group one `order`, and puts them in it. */
static void sort_runs(RowKey key, RowRun *runs, int count)
{
    qsort(runs, count, sizeof *runs, in_order);
    for (int first = 0, past = 0; first < count; first = past) {
        int earliest = runs[first].start;
        for (; past < count && runs[past].order - runs[first].order <= key.tolerance; ++past)
            if (runs[past].start < earliest) earliest = runs[past].start;
        for (int r = first; r < past; ++r) runs[r].order = key.is_sorted ? first : earliest;
    }
    qsort(runs, count, sizeof *runs, in_order);
}

Status group_rows(RowKey key, int *rows, int count, RowGroups *found, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    RowRun *runs = NULL;
    int run_count = 0, rises = 0, *before = NULL;
    for (int start = 0, end = key.values ? 0 : count; start < count; start = end) {
        const double value = key.values ? key.values[rows[start]] : 0;
        while (end < count && fabs(key.values[rows[end]] - value) <= key.tolerance) ++end;
        MAKE_ROOM(&scratch, runs, run_count);
        rises += run_count && value > runs[run_count - 1].order;
        runs[run_count++] = (RowRun){value, start, end};
    }
    if (rises && rises + 1 < run_count) {
        ALLOCATE(&scratch, before, count);
        memcpy(before, rows, count * sizeof *rows);
        sort_runs(key, runs, run_count);
    }
    *found = (RowGroups){.groups.items = rows};
    ALLOCATE(arena, found->groups.start, run_count + 1);
    for (int r = 0, at = 0; r < run_count; at += runs[r].end - runs[r].start, ++r) {
        if (!r || runs[r].order != runs[r - 1].order) found->groups.start[found->count++] = at;
        if (before)
            memcpy(rows + at, before + runs[r].start, (runs[r].end - runs[r].start) * sizeof *rows);
    }
    found->groups.start[found->count] = count;
    return FUDO_OK;
}
