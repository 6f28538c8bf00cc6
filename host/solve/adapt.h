/* The cell sizes that a flow asks of the next mesh. */
#pragma once

#include "mesh/octree.h"
#include "solve/steady_euler.h"

Status wishes_of_flow(const EulerFlow *flow, Wish **wishes, int *count, Arena *arena, Run *run);
