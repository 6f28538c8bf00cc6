/* How far each cell is from the nearest wall. */
#pragma once

#include "mesh/poly/poly_mesh.h"

/* Infinite in a mesh without walls. */
Status wall_distances(const PolyMesh *mesh, double **distances, Arena *arena, Run *run);
