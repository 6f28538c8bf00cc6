/* A CGNS file of one structured block, with a solution at its nodes for each time. */
#pragma once

#include "io/cgns/quantity.h"
#include "mesh/structured/block.h"

typedef struct CgnsSeries CgnsSeries;

typedef struct {
    const char *name;
    Quantity quantity;
    const double *values; /* NaN is written as 0; NULL leaves the field out */
} NodeField;

/* Where the block lies in space: its x and y are the axes[0] and axes[1], at `level` on axes[2]. */
typedef struct {
    const Block *block;
    int space_dim, axes[3];
    double level;
    const NamedValue *reference;
    bool has_steps;
    bool is_o_grid; /* periodic in i, with cell-centred values */
    int layers;     /* of a volume, which are all such blocks; else 0 */
} SeriesGrid;

/* Call cgns_series_close() afterwards, even on failure. */
Status cgns_series_open(const char *folder, const char *name, const SeriesGrid *grid,
                        CgnsSeries **series, Run *run);

/* New node positions of a 2-D block for the next step: for all steps after the first, or none. */
Status cgns_series_move(CgnsSeries *series, const Block *block);

Status cgns_series_add(CgnsSeries *series, double time, const NodeField *fields, int field_count);

/* The next layer of a volume, at the grid's level. The first of each volume starts a step. */
Status cgns_series_add_layer(CgnsSeries *series, const SeriesGrid *grid, int layer, double time,
                             const NodeField *fields, int field_count);

/* Keeps the file only if `status` is FUDO_OK. Returns the first error. */
Status cgns_series_close(CgnsSeries **series, Status status);
