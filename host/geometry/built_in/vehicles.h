/* The built-in vehicles, in metres, at their ride height above a ground at 0. */
#pragma once

#include "geometry/profile.h"

typedef enum { AHMED, FASTBACK, SEDAN, NO_VEHICLE } Vehicle;

Vehicle vehicle_named(const char *name);

/* `slant` is in degrees; the sedan has none. */
Status vehicle_profile(Vehicle vehicle, double slant, Profile *profile, Arena *arena, Run *run);

/* Of the Ahmed body's cross-section, in m2. */
#define AHMED_AREA (0.389 * 0.288)

/* Adds the part "stilts": the four on which that body stood in its tunnel. */
Status add_ahmed_stilts(Surface *surface, Run *run);
