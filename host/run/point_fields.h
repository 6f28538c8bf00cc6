/* The fields of the point that is being described. Each call keeps them in the run's results, as
 * far as those have room, and add_columns() and add_flow() then write their file. */
#pragma once

#include "io/cgns/cgns_file.h"
#include "io/cgns/cgns_series.h"
#include "io/text/csv.h"
#include "run/summary.h"

/* The last columns of a wall's table: a face's area, and its unit normal into the flow. */
#define WALL_METRICS_2D "area,normal_x,normal_y"
#define WALL_METRICS_3D "area,normal_x,normal_y,normal_z"

/* `values` are the face's columns before those. */
void add_wall_row(Columns *wall, const double *values, const PolyMesh *mesh, const Axes *axes,
                  int face);

Status add_columns(Summary *summary, const char *file, const Columns *columns, Run *run);
Status add_flow(Summary *summary, const char *file, const PolyResults *flow, Run *run);

Status keep_columns(Summary *summary, const Columns *columns, Run *run);
Status keep_block_fields(Summary *summary, const SeriesGrid *grid, const NodeField *fields,
                         int count, Run *run);
