/* The heights of the wall cells' centres, in wall units. */
#pragma once

#include "mesh/poly/poly_mesh.h"

#include <jansson.h>

typedef struct {
    double least, mean, most; /* the mean is by area */
} YPlus;

/* Over the walls from face `first` on. */
YPlus y_plus_range(const PolyMesh *mesh, int first, double (*at)(const void *flow, int face),
                   const void *flow);

/* Says it, and adds it to a point of the summary. */
Status add_y_plus(YPlus y_plus, json_t *point, Run *run);
