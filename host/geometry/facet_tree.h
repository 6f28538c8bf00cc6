/* A hierarchy of bounding boxes over facets, for searches in double precision. */
#pragma once

#include "core/memory.h"
#include "geometry/facet.h"

/* A facet, and the size of the cells that it asks for. */
typedef struct {
    Facet facet;
    double size;
    int number; /* its owner's, since the tree reorders them */
} SizedFacet;

typedef struct {
    SizedFacet *facets;
    struct FacetNode *nodes;
    int count;
} FacetTree;

/* Reorders `facets`, which must outlive the tree. */
Status facet_tree_build(SizedFacet *facets, int count, FacetTree *tree, Arena *arena, Run *run);

/* Over numbered copies of them, with no sizes. */
Status facet_tree_of(const Facet *facets, int count, FacetTree *tree, Arena *arena, Run *run);

Vec3 facet_tree_nearest(const FacetTree *tree, Vec3 point);

/* The `number` of the facet closest to the point; -1 if the tree is empty. */
int facet_tree_nearest_number(const FacetTree *tree, Vec3 point);

/* Calls `visit` for the facets round a point, the nearer ones mostly first. It returns the squared
 * distance beyond which no more are wanted. */
void facet_tree_visit(const FacetTree *tree, Vec3 point,
                      double (*visit)(void *context, const SizedFacet *facet), void *context);

bool facet_tree_meets_cube(const FacetTree *tree, Vec3 centre, double half);

/* Whether a facet within `reach` of the point asks for cells smaller than `size`. */
bool facet_tree_asks_finer(const FacetTree *tree, Vec3 point, double reach, double size);
