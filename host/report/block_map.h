/* Maps of values at the nodes of a block. */
#pragma once

#include "mesh/structured/block.h"
#include "report/figure.h"

/* Unless the map has a range, it spans all but the fraction `trim` of the values at each end, and
 * is symmetric about zero for SIGNED_COLOURS. NaN is grey. The default window is the whole block.
 */
Status draw_block_map(FILE *page, Map map, const Block *block, const double *values, double trim,
                      Run *run);

typedef struct {
    Map map;
    const Block *block;
    const double *values;
    double trim;
} BlockMap;

/* The same of several, in their order. The threads share them. */
Status draw_block_maps(FILE *page, const BlockMap *maps, int count, Run *run);
