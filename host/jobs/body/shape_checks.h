/* Whether a shape, its reference values and its cells suit one another. */
#pragma once

#include "jobs/body/drawing.h"

/* Questions values that are far from the body's size. NaN stands for one that was not given. */
void warn_of_reference(int dim, Box body, double length, double area, Run *run);

/* Warns of coordinates with too few digits for these wall cells, and of coarse facets. */
Status warn_of_facets(const Surface *surface, double wall_size, Run *run);

/* Names what has no wall face. The mesh leaves out all at a y below `least_y`. */
Status warn_of_unwetted(const Surface *surface, const PolyMesh *mesh, double least_y, Run *run);
