/* The ONERA M6 half wing with a sharp trailing edge, in metres, open at its root y = 0. */
#pragma once

#include "geometry/surface.h"

#define ONERA_M6_SEMISPAN 1.1963 /* without the round tip */
#define ONERA_M6_AREA 0.7532
#define ONERA_M6_MEAN_CHORD 0.64607

Status onera_m6_wing(Surface *surface, Run *run);
