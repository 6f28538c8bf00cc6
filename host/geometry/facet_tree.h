/* A bounding volume hierarchy over facets, for proximity queries in double precision. */
#pragma once

#include "core/memory.h"
#include "geometry/facet.h"

/* A facet, and the cell size that it requests. */
typedef struct {
    Facet facet;
    double size;
    int number; /* the caller's index, since the tree reorders facets */
} SizedFacet;

typedef struct {
    SizedFacet *facets;
    struct FacetNode *nodes;
    int count;
} FacetTree;

/* Reorders `facets`, which must outlive the tree. */
Status facet_tree_build(SizedFacet *facets, int count, FacetTree *tree, Arena *arena, Run *run);

/* Builds the tree over copies of the facets, numbered by index and of size 0. */
Status facet_tree_of(const Facet *facets, int count, FacetTree *tree, Arena *arena, Run *run);

/* Likewise, over facets that are single points. */
Status point_tree_of(const Vec3 *points, int count, FacetTree *tree, Arena *arena, Run *run);

Vec3 facet_tree_nearest(const FacetTree *tree, Vec3 point);

/* The `number` of the facet closest to the point; -1 if the tree is empty. */
int facet_tree_nearest_number(const FacetTree *tree, Vec3 point);

/* Calls `visit` for the facets round a point, roughly nearest first. `visit` returns the squared
 * radius within which to go on searching. */
void facet_tree_visit(const FacetTree *tree, Vec3 point,
                      double (*visit)(void *context, const SizedFacet *facet), void *context);

bool facet_tree_meets_cube(const FacetTree *tree, Vec3 centre, double half);

/* Whether a facet within `reach` of the point requests cells smaller than `size`. */
bool facet_tree_requests_finer(const FacetTree *tree, Vec3 point, double reach, double size);

/* The first wall that a ray hits within `reach`, which becomes the distance to it; or NULL. */
const SizedFacet *facet_tree_first_hit(const FacetTree *tree, int dim, Vec3 from, Vec3 along,
                                       double *reach);
