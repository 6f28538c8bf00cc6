/* Maps of values at the nodes of a block. */
#pragma once

#include "mesh/structured/block.h"
#include "report/figure.h"

/* Sets the map's scale to span all but the share `trim` of the values at each end, or evenly about
 * zero for SIGNED_COLOURS. NaN is grey. The window is the whole block, unless it is set. */
Status draw_block_map(FILE *page, Map map, const Block *block, const double *values, double trim,
                      Run *run);
