/* Where two walls face each other closely: across a slot, or across a thin part. */
#pragma once

#include "geometry/facet_tree.h"

/* The straight line from one wall to another. */
typedef struct {
    Vec3 end[2];
    int facet[2]; /* the second is -1 on a side of the domain */
} Crossing;

static inline double width_of(const Crossing *c) { return distance(c->end[0], c->end[1]); }
static inline Vec3 middle_of(const Crossing *c) { return between(c->end[0], c->end[1], 0.5); }

typedef struct {
    Crossing crossing;
    Crossing throat; /* the narrowest crossing that it leads to */
    bool is_through; /* the air can pass the throat, as it cannot in a groove */
} Passage;

typedef struct {
    int count;
    Passage *at;
} Passages;

typedef struct {
    int dim;
    const FacetTree *surface;
    Box body;
    Box air;        /* infinite, but for the ground and a symmetry plane */
    double spacing; /* of the samples, away from slots */
    double contact; /* walls that come nearer than this touch */
    double widest_slot, thickest_part;
    double narrowest_sampled; /* a narrower slot is found, but not sampled at its own scale */
} PassageSearch;

typedef struct {
    Passages slots, thin;
    double area; /* of the wall that was sampled */
} WallSamples;

Status find_passages(const PassageSearch *search, WallSamples *samples, Arena *arena, Run *run);
