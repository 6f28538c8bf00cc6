/* The NACA four-digit sections, of unit chord and with a sharp trailing edge. */
#pragma once

#include "geometry/surface.h"

/* Whether the name is "naca" and four digits, in any case. */
bool is_naca_name(const char *name);

Status naca_section(const char *name, Surface *surface, Run *run);

/* The point above (side 1) or below (side -1) the mean line, two parabolas that meet at `crest`. */
Vec3 naca_point(double camber, double crest, double thickness, double x, int side);
