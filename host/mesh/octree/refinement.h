/* Cell sizes that are asked for point by point, as the octants that must be split for them. */
#pragma once

#include "core/key_map.h"
#include "mesh/octree/octree.h"

typedef struct {
    KeyMap at_level[MOST_LEVELS];
} Splits;

/* Includes what the tree's balance needs. */
Status splits_for_refinements(const OctreePlan *plan, Splits *splits, Arena *arena, Run *run);

bool is_split_requested(const Splits *splits, int dim, const Octant *octant);
