/* Streamlines over a map, about evenly spaced. */
#pragma once

#include "report/figure.h"

/* Sets the map's streamlines. The velocity is 0 at pixels outside the flow. */
Status trace_streamlines(Map *map, const Vec3 *pixel_velocity, Arena *arena, Run *run);
