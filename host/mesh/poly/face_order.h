/* For meshers that find their faces, or the patches of their faces, in no order. */
#pragma once

#include "mesh/poly/poly_mesh.h"

/* Also the tip of a spike, whose two sides are one edge. Returns how many corners are left. */
int drop_repeated_corners(int *corner, int count);

/* Until they are sorted, the mesh's `inner_count` is 0. */
Status poly_mesh_add_face(PolyMesh *mesh, FaceSides sides, const int *corners, int count, Run *run);

/* Gives the mesh a copy of these patches, to which its boundary faces' `right` now point, and puts
 * the faces in their order. The mesh may have been measured. */
Status poly_mesh_sort_faces(PolyMesh *mesh, const Patch *patches, int patch_count, Run *run);

/* Before they are sorted: keeps only the largest set of cells that faces connect. */
Status poly_mesh_drop_pockets(PolyMesh *mesh, Run *run);

/* The patches of a mesh that knows only its body from the box round it. */
enum { BOX_PATCH, BODY_PATCH };
Status poly_mesh_finish(PolyMesh *mesh, Run *run);
