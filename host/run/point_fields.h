/* The fields of the point that is being described. Each call keeps them in the run's results, as
 * far as those have room, and the first two then write their file. */
#pragma once

#include "io/cgns/cgns_file.h"
#include "io/cgns/cgns_series.h"
#include "io/text/csv.h"
#include "run/summary.h"

Status add_columns(Summary *summary, const char *file, const Columns *columns, Run *run);
Status add_flow(Summary *summary, const char *file, const PolyResults *flow, Run *run);

Status keep_columns(Summary *summary, const Columns *columns, Run *run);
Status keep_block_fields(Summary *summary, const SeriesGrid *grid, const NodeField *fields,
                         int count, Run *run);
