/* The fluid cells of an octree as plain cubes, whose wall is a staircase. */
#pragma once

#include "core/key_map.h"
#include "mesh/octree/fluid_cells.h"
#include "mesh/poly/poly_mesh.h"

/* A square has four corners, and a hanging node at most on each edge. */
enum { MOST_CORNERS = 8 };

/* On the boundary, `sides.right` is on_patch() of the root's side, or of STAIR. */
enum { STAIR = 6 };

typedef struct {
    FaceSides sides;
    int count;
    int corner[MOST_CORNERS];
} DraftFace;

typedef struct {
    KeyMap nodes; /* keyed by their coordinates on the finest level */
    int face_count;
    DraftFace *faces;
} Staircase;

Status staircase_build(const Octree *tree, const FluidCells *fluid, Staircase *stairs, Arena *arena,
                       Run *run);

Vec3 staircase_point(const Octree *tree, const Staircase *stairs, int node);

/* Bit s is set if the node lies on side s of the root. */
unsigned staircase_sides(const Octree *tree, const Staircase *stairs, int node);
