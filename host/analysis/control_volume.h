/* The force on a body, from the balance of momentum over closed contours round it. */
#pragma once

#include "solve/frame.h"

/* The nodes from `low` to `high` of each row and column. In a volume it runs through all levels. */
typedef struct {
    int low[2], high[2];
} NodeBox;

enum { MOST_CONTOURS = 8 };

typedef struct {
    int count;
    NodeBox at[MOST_CONTOURS];
    double density, viscosity;
} Contours;

/* The largest masked patch that the flow surrounds, with those near it; its `high` is -1 if there
 * is none. */
Status find_hole(Volume volume, NodeBox *hole, Run *run);

/* Those between the body and the edge that have a pressure nearly all the way round. */
void find_contours(Volume volume, NodeBox body, Contours *contours);

bool is_closed_contour(Volume volume, NodeBox box);

/* The force, its spread and its direction. */
BodyLoads balance_momentum(Volume volume, const Contours *contours);
