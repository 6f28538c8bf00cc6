/* Forced transition: the turbulence model makes nothing in cells whose nearest wall is laminar. */
#pragma once

#include "layout/grids.h"

/* The wall is laminar over that share of each local chord, along x. */
Status trip_boundary_layers(Grids *grids, double share, Run *run);
