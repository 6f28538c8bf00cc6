/* Converts pointwise refinement requests into the set of octants to split. */
#pragma once

#include "core/key_map.h"
#include "mesh/octree/octree.h"

typedef struct {
    KeyMap at_level[MOST_LEVELS];
} Splits;

/* Includes the splits that 2:1 balance needs. */
Status splits_for_refinements(const OctreePlan *plan, Splits *splits, Arena *arena, Run *run);

bool is_split_requested(const Splits *splits, int dim, const Octant *octant);
