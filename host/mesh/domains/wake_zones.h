/* Refinement behind a body's trailing edge, where its boundary layers become its wake. */
#pragma once

#include "geometry/surface.h"
#include "mesh/octree/octree.h"

enum { WAKE_STRIPS = 16, WAKE_ZONES = 2 * WAKE_STRIPS };

/* Sets at most WAKE_ZONES. They do not depend on the wind, so a point is the same in any sweep. */
void set_wake_zones(const Surface *surface, double length, double wall_size, Zone *zones);
