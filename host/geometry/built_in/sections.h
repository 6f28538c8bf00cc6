/* The built-in bridge sections, and furniture for them. */
#pragma once

#include "geometry/outline.h"

bool is_section_name(const char *name);

/* great-belt is in metres; the others have a width of 1. */
Status named_section(const char *name, Outline *outline, Arena *arena, Run *run);

/* Generic railings for a deck drawn in metres: barriers 1.1 m high at mid-width and at each edge of
 * the roadway, which is the top surface between its outermost points of gentle slope. */
Status add_railings(const Outline *deck, bool has_median, Outlines *furniture, Arena *arena,
                    Run *run);
