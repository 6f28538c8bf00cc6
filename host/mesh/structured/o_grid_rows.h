/* How far each row of an O-grid lies from the wall. */
#pragma once

#include "mesh/structured/o_grid.h"
#include "mesh/structured/spacing.h"

enum { MOST_ROWS = 2048, MOST_CLUSTERS = 24 };

typedef struct {
    int count; /* of cells along a line */
    double at[MOST_ROWS + 1];
    Cluster clusters[MOST_CLUSTERS]; /* where a grid with a near wake needs closer rows */
    int cluster_count;
} Rows;

/* Sets the count and the distances. */
void place_rows(OGridPlan plan, Rows *rows);
