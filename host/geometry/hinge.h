/* Turns a control surface about its hinge, by bending the skin round it. */
#pragma once

#include "geometry/surface.h"

/* Sections turn in their own planes, so a half model stays on its symmetry plane. */
typedef struct {
    int span_axis, up_axis; /* in 2-D the first is z, which is 0 everywhere */
    Vec3 ends[2];           /* of the hinge line; the first is the lower along the span */
    double ramps[2];        /* the widths that join the control to its sides; 0 at a free end */
    double bend;            /* the length of chord that bends; 0 if all of it turns */
    double side, side_at;   /* only points with side (y - side_at) >= 0 move */
} Hinge;

/* Adds the facets to a surface, cut where they bend, and with the trailing edge turned down by that
 * many radians about the hinge line. */
Status add_deflected(const Facet *facets, int count, const Hinge *hinge, double angle,
                     Surface *surface, Run *run);
