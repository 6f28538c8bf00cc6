/* One measured plane on its way to a pressure. */
#pragma once

#include "backend.h"
#include "mesh/structured/plane.h"

/* Of the samples' pressures, against that of the data as measured; in Pa. */
typedef struct {
    double *deviation; /* by node: the standard deviation */
    double mean_deviation, largest_deviation;
    double largest_error; /* over the plane; the mean over the samples */
    double depression;    /* the mean over the samples */
} NoiseStudy;

typedef struct Frame {
    Plane plane; /* its arena owns all of this */
    int number;  /* from 0, in the order read */
    int point;   /* likewise, among those that are solved */

    /* The frames before and after it, in seconds; or the planes on each side, in metres. */
    const struct Frame *beside[2];
    double offset[2];
    bool across_planes;

    uint8_t *outlier; /* by node; NULL if there are none */
    int outliers;

    int *region; /* by node, as block_regions() numbers them */
    int regions;
    int reference_node; /* or -1 */
    double *pressure;   /* in Pa; NaN outside the regions */
    Reading reading;
    NoiseStudy noise;
} Frame;

/* The region whose level is set by the reference point, or else the largest. */
static inline int main_region(const Frame *frame)
{
    return frame->reference_node < 0 ? 1 : frame->region[frame->reference_node];
}
