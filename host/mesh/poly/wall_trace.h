/* The wall faces in order round a section: of a 2-D mesh, or where a plane cuts a 3-D one. */
#pragma once

#include "mesh/poly/poly_mesh.h"

typedef struct {
    int face;
    Vec3 from, to;
} TracePiece;

/* Each loop runs from the trailing edge over the upper surface, and back along the lower. */
typedef struct {
    int count;
    TracePiece *pieces;
    Box bounds;
} WallTrace;

/* x/c at the middle of a piece. */
static inline double chord_fraction(const WallTrace *trace, const TracePiece *piece)
{
    return ((piece->from.x + piece->to.x) / 2 - trace->bounds.low.x) /
           greater(box_size(trace->bounds).x, 1e-300);
}

/* In 3-D the plane is x[axis] = at, and `axis` is 1 or 2. In 2-D, `axis` is 2. */
Status trace_wall(const PolyMesh *mesh, int axis, double at, WallTrace *trace, Arena *arena,
                  Run *run);
