/* Assembly of a mesh from faces that arrive in any order. */
#pragma once

#include "mesh/poly/poly_mesh.h"

/* Removes repeated corners, and spikes a-b-a. Returns the number of corners left. */
int drop_repeated_corners(int *corner, int count);

/* `inner_count` stays 0 until the faces are sorted. */
Status poly_mesh_add_face(PolyMesh *mesh, FaceSides sides, const int *corners, int count, Run *run);

/* Copies the patches, to which the boundary faces' `right` must refer, and sorts the faces by
 * patch. Face metrics, if any, are permuted too. */
Status poly_mesh_sort_faces(PolyMesh *mesh, const Patch *patches, int patch_count, Run *run);

/* Keeps only the largest connected region of cells. Call it before sorting the faces. */
Status poly_mesh_keep_largest_region(PolyMesh *mesh, Run *run);

/* Sorts the faces into these two patches, the outer box and the body, and computes the metrics. */
enum { BOX_PATCH, BODY_PATCH };
Status poly_mesh_finish(PolyMesh *mesh, Run *run);
