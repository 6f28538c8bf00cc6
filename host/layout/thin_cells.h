/* The offsets that reconstruction uses, which in the thin cells of a boundary layer follow the
 * layer. */
#pragma once

#include "mesh/poly/poly_mesh.h"

typedef struct {
    float thinness, normal[3];
    float side_limit; /* a face of less area than this is one of its sides */
} ThinCell;

Status find_thin_cells(const PolyMesh *mesh, ThinCell **thin, Arena *arena, Run *run);

/* From the cell's centre to the face's. Unless `thin` is NULL, a thin cell's sides are taken to lie
 * in its plane, and `cell` may be the face's patch: its value is then that under the inner centre.
 */
Vec3 offset_to_face(const PolyMesh *mesh, const ThinCell *thin, int cell, int face);
