/* The rows of a table, by frame or by level. */
#pragma once

#include "core/groups.h"

/* Reorders `rows` so that those whose values agree to `tolerance` stand together, each in their old
 * order. The groups ascend with `is_sorted`, unless they all descend; else they stay in the order
 * of their first rows. NULL `values` make one group. */
typedef struct {
    const double *values; /* by row */
    double tolerance;
    bool is_sorted;
} RowKey;

typedef struct {
    Groups groups;
    int count, next; /* the latter is the first that has not been read */
} RowGroups;

Status group_rows(RowKey key, int *rows, int count, RowGroups *found, Arena *arena, Run *run);
