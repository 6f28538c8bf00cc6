/* The NACA four-digit sections, of unit chord and with a sharp trailing edge. */
#pragma once

#include "geometry/surface.h"

/* Whether the name is "naca" and four digits, in any case. */
bool is_naca_name(const char *name);

Status naca_section(const char *name, Surface *surface, Run *run);
