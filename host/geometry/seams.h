/* Facet adjacency of a surface that need not be watertight or consistently oriented.
 *
 * A seam is where two facets meet: an edge in 3-D, a point in 2-D. They may share it exactly, meet
 * in a T-junction, or face each other across a gap. */
#pragma once

#include "geometry/facet_tree.h"
#include "geometry/surface.h"

typedef struct {
    Vec3 a, b;
    int facet[2];   /* the second is -1 at a free edge */
    Vec3 across[2]; /* normal to the seam, from it to each facet's far corner */
    bool is_cusp;   /* a free edge of two coincident facets, as at a very thin trailing edge */
    double gap;
    Vec3 a_beyond, b_beyond; /* the points of the second facet that are nearest to a and b */
} Seam;

/* The turning angle of the surface across the seam, in radians. */
static inline double seam_turn(const Seam *seam)
{
    return M_PI - angle_between(seam->across[0], seam->across[1]);
}

typedef Status SeamVisitor(void *context, const Seam *seam, Run *run);

/* An edge further than `max_gap` from any other facet is a free edge. */
Status visit_seams(const Surface *surface, double max_gap, SeamVisitor *visit, void *context,
                   Run *run);
