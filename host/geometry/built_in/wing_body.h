/* A transport aircraft with the DLR-F4 planform. Its sections and fuselage are approximate. */
#pragma once

#include "geometry/surface.h"

#define WING_BODY_AREA 0.1454       /* m2, of both sides */
#define WING_BODY_MEAN_CHORD 0.1412 /* m */
#define WING_BODY_SEMISPAN 0.5855

/* Adds two closed parts, of which the wing passes through the fuselage. */
Status wing_body_parts(Surface *surface, Run *run);
