/* Whether a surface is its own mirror image. Its triangles need not be. */
#pragma once

#include "geometry/facet_tree.h"
#include "geometry/surface.h"

/* A surface with a smaller asymmetry counts as symmetric. */
static const double MOST_ASYMMETRY = 1e-3;

/* The share of the area whose image in the centre plane normal to `axis` lies further than
 * `tolerance` from the surface. `tree` holds the surface; every `stride`th facet is tried. */
double asymmetry_of(const Surface *surface, const FacetTree *tree, int axis, double tolerance,
                    int stride);
