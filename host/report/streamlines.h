/* Streamlines over a map, about evenly spaced. */
#pragma once

#include "report/figure.h"

/* Sets the map's overlay. `drift` is the velocity at each pixel, and 0 where there is no flow. */
Status trace_streamlines(Map *map, const Vec3 *drift, Arena *arena, Run *run);
