/* A body defined as the intersection of its extruded side view and plan view. */
#pragma once

#include "geometry/outline.h"

typedef struct {
    Outline side; /* x and height, anticlockwise */
    Outline plan; /* x and half the width, from nose to tail; no points for a 2-D body */
} Profile;

static inline int profile_dim(const Profile *profile) { return profile->plan.count ? 3 : 2; }

/* The widths are at equal steps from nose to tail; a single width is constant. */
Status profile_from(const Outline *side, const double *widths, int count, Profile *profile,
                    Arena *arena, Run *run);

double half_width_at(const Profile *profile, double x);

Status profile_to_surface(const Profile *profile, Surface *surface, Run *run);
