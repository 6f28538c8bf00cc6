/* Refines slots so that they stay open, and finds what the cells still cannot resolve. */
#pragma once

#include "geometry/facet_tree.h"
#include "mesh/poly/poly_mesh.h"

typedef struct {
    int dim;
    Box body;                  /* or the one that another run's octree was laid out from */
    double length, resolution; /* a cell on a flat wall has the size length / resolution */
    double finest_size;        /* of the cells at sharp edges */
    Box air;                   /* infinite, but for the ground and a symmetry plane */
    bool has_ground;
} GapDomain;

static inline Box unbounded_box(void) { return (Box){empty_box().high, empty_box().low}; }

/* A slot or a thin part. */
typedef struct {
    Vec3 at; /* midway between its walls */
    double width, length;
    double resolution; /* that resolves it, by estimate */
} Gap;

typedef struct {
    int count;
    Gap *at;
} Gaps;

/* Of a slot, by dimension. Fewer mark a flaw in the surface, which finer cells could leak through.
 */
static const int LEAST_SLOT_SAMPLES[] = {[2] = 1, [3] = 4};

typedef struct {
    Gaps throats; /* samples of every slot, whether it was refined or not */
    Gaps thin;    /* samples of the thin parts */
    double link;  /* samples this near to each other belong to one gap */
} NarrowPlaces;

/* Adds refinement sources on the slots' walls to the tree of a sized surface, which `arena` owns.
 */
Status refine_gaps(const GapDomain *domain, FacetTree *surface, NarrowPlaces *places, Arena *arena,
                   Run *run);

/* Each list starts with the largest. */
typedef struct {
    Gaps closed; /* the slots that have no cells in their throats */
    Gaps thin_parts;
} Unresolved;

Status find_unresolved(const NarrowPlaces *places, const PolyMesh *mesh, Unresolved *unresolved,
                       Arena *arena, Run *run);
