/* A flat shell, such as a radiator's core or a fan's disk, and the ways through it. */
#pragma once

#include "geometry/facet_tree.h"
#include "geometry/surface.h"

typedef struct {
    int dim;
    FacetTree tree;
    Box box;
    Vec3 centre;            /* on its middle plane */
    Vec3 axis;              /* its thin one: towards the tail, or else up, or else to the right */
    double thickness, area; /* along that axis, and seen along it */
    double edge_area;       /* seen across it */
} Slab;

Status slab_of(const Surface *shell, Slab *slab, Arena *arena, Run *run);

/* Counts the edges that only one facet has, and gives a point of one. */
Status count_free_edges(const Surface *shell, int *count, Vec3 *example, Run *run);

/* Of the segment from a to b, in a closed slab. */
double length_inside(const Slab *slab, Vec3 a, Vec3 b);

/* 1 if that segment crosses the middle plane within the outline and along the axis, -1 if against
 * it, and else 0. */
int passage_through(const Slab *slab, Vec3 a, Vec3 b);
