/* The fluid cells of an octree as plain cubes, whose wall is a staircase. */
#pragma once

#include "core/key_map.h"
#include "mesh/octree/fluid_cells.h"
#include "mesh/poly/poly_mesh.h"

/* A square has four corners, and a hanging node at most on each edge. */
enum { MOST_CORNERS = 8 };

/* On the boundary, `sides.right` is on_patch() of the root's side, or of STEP_FACE. */
enum { STEP_FACE = 6 };

typedef struct {
    FaceSides sides;
    int count;
    int corner[MOST_CORNERS];
} CutFace;

static inline bool is_step_face(const CutFace *face)
{
    return face->sides.right == on_patch(STEP_FACE);
}

typedef struct {
    KeyMap nodes; /* keyed by their coordinates on the finest level */
    int face_count;
    CutFace *faces;
} Staircase;

Status staircase_build(const Octree *tree, const FluidCells *fluid, Staircase *staircase,
                       Arena *arena, Run *run);

/* The keys of the corners of a leaf's side, in order round it. Returns their number. */
int side_keys(const Octree *tree, int leaf, int side, uint64_t keys[4]);

Vec3 staircase_point(const Octree *tree, const Staircase *staircase, int node);

/* Bit s is set if the node lies on side s of the root. */
unsigned staircase_sides(const Octree *tree, const Staircase *staircase, int node);

/* Clamps a point to the root, and puts it on those sides of it. */
static inline Vec3 clamp_to_root(const Box *root, int dim, unsigned sides, Vec3 point)
{
    for (int d = 0; d < dim; ++d)
        point.at[d] = sides >> 2 * d & 1 ? root->low.at[d]
                      : sides >> 2 * d & 2
                          ? root->high.at[d]
                          : clamped(point.at[d], root->low.at[d], root->high.at[d]);
    return point;
}
