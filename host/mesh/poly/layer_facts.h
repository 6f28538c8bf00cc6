/* What a mesher says of its wall layers. */
#pragma once

#include "geometry/vector.h"

enum { MOST_PLACES = 5 };

/* A share of the wall, and a point in each of its largest connected pieces. */
typedef struct {
    double share;
    int place_count;
    Vec3 places[MOST_PLACES];
} WallRegion;

/* What the mesher made, and where it backed off. */
typedef struct {
    bool is_made;
    int count, merged_cells;
    double wall_spacing, growth; /* means over the wall's area */
    WallRegion short_of_layers;  /* where merging took some away */
    WallRegion off_surface;      /* where the mesh's wall does not follow the body's */
} LayerFacts;
