/* What each patch of the user's own mesh is: by --boundary, by the file, or by its name. */
#pragma once

#include "mesh/poly/loose_mesh.h"

/* Before the cells are connected: applies --boundary, which may be NULL, and ranks the groups. */
Status rank_boundaries(const char *option, LooseMesh *loose, Run *run);

/* After: fills in a condition for each patch and says what they are, or asks. */
Status assign_conditions(LooseMesh *loose, const PolyMesh *mesh, Condition *conditions, Run *run);

/* Whether the name has one of the words for the ground, whatever else it says. */
bool names_ground(const char *name);
