/* The cell sizes that a flow asks of the next mesh. */
#pragma once

#include "mesh/octree/octree.h"
#include "solve/gas/gas_flow.h"

Status refinements_of_flow(const GasFlow *flow, Refinement **refinements, int *count, Arena *arena,
                           Run *run);
