/* Reads volume meshes: CGNS, SU2 and Gmsh. */
#pragma once

#include "io/text/text.h"
#include "mesh/poly/loose_mesh.h"

/* `loose->list.arena` is the caller's to free, whatever the result. */
Status mesh_read(const char *path, LooseMesh *loose, Run *run);

/* Whether its name ends in .cgns, .su2 or .msh. */
bool is_mesh_name(const char *path);

Status read_su2(Text *text, LooseMesh *loose, Run *run);
Status read_gmsh(FileBytes *bytes, LooseMesh *loose, Run *run);
Status read_cgns_mesh(LooseMesh *loose, Run *run);
