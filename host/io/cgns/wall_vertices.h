/* Wall values at the vertices: q = sum(|S| q) / sum(|S|) over the wall faces that meet at each.
 * Faces of every part count, so that no seam shows where two parts meet. */
#pragma once

#include "io/cgns/cgns_file.h"

/* By node. Faces without an area are left out. */
Status wall_faces_of_nodes(const PolyMesh *mesh, Groups *faces, Arena *arena, Run *run);

/* As field_component(), at a node of the wall. */
double vertex_component(const PolyResults *results, const Groups *faces, const Field *field,
                        int axis, int node);
