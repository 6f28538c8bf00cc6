/* Reads volume meshes. */
#pragma once

#include "io/text/point.h"
#include "mesh/poly/loose_mesh.h"

/* The caller frees `loose->list.arena`, even on failure. */
Status mesh_read(const char *path, LooseMesh *loose, Run *run);

/* For loose_skip(). */
#define HIGHER_ORDER "elements' nodes of higher order"

/* Whether the name has the suffix of a mesh format. */
bool is_mesh_name(const char *path);

/* A file is in the format whose keyword it starts with, or else holds as text. A format without a
 * keyword is chosen by its suffix, and opens the file itself: it gets only the path. */
typedef struct {
    const char *suffix, *keyword;
    Status (*read)(FileBytes *bytes, LooseMesh *loose, Run *run);
} MeshFormat;
