/* How the facets of a surface join, however carelessly it was made.
 *
 * A seam is where two facets meet: an edge in 3-D, an end in 2-D. They may share it exactly, meet
 * in a T-junction, or face each other across a gap. Nothing depends on which way a facet faces. */
#pragma once

#include "geometry/facet_tree.h"
#include "geometry/surface.h"

typedef struct {
    Vec3 a, b;
    int facet[2];   /* the second is -1 at a rim, where there is none */
    Vec3 across[2]; /* from the seam, square to it, to each facet's far corner */
    bool is_cusp;   /* a rim of two facets that lie together, as at a very thin trailing edge */
    double gap;
    Vec3 a_beyond, b_beyond; /* the points of the second facet that are nearest to a and b */
} Seam;

/* The angle by which the surface turns there. */
static inline double seam_turn(const Seam *seam)
{
    return M_PI - angle_between(seam->across[0], seam->across[1]);
}

typedef Status SeamVisitor(void *context, const Seam *seam, Run *run);

/* Edges that are further than `widest_gap` from any other facet are rims. */
Status visit_seams(const Surface *surface, double widest_gap, SeamVisitor *visit, void *context,
                   Run *run);
