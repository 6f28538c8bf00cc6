/* The NACA four- and five-digit sections, of unit chord and with a sharp trailing edge. */
#pragma once

#include "geometry/surface.h"

/* Whether the name is "naca" and four or five digits, in any case. */
bool is_naca_name(const char *name);

Status naca_section(const char *name, Surface *surface, Run *run);

/* The upper (side 1) or lower (side -1) surface point. The camber line is two parabolas that meet
 * at its maximum, x = camber_x. */
Vec3 naca_point(double camber, double camber_x, double thickness, double x, int side);
