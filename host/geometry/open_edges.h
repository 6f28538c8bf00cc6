/* Faces that a model lacks: the base of a blunt trailing edge, or the tip of a nose or a tail. */
#pragma once

#include "geometry/surface.h"

typedef struct {
    double length, widest; /* of what was closed; 0 if nothing was */
    Vec3 at;               /* the widest place */
} OpenTrailingEdge;

/* Joins free edges that face aft, side by side and at most `most_gap` apart. Each skin gets the
 * half of the base that is on its side. */
Status close_trailing_edges(Surface *surface, double most_gap, OpenTrailingEdge *closed, Run *run);

/* Caps the holes among the facets from `first` on that are under this share of their size. */
Status cap_pinholes(Surface *surface, int first, double share, int *count, Run *run);
