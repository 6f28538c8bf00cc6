/* Reads shapes: STL and OBJ surfaces, and outlines of sections. */
#pragma once

#include "geometry/outline.h"
#include "io/text/row.h"
#include "io/text/text.h"

/* Adds the facets of a file of any kind, gzipped or not, and sets the dimension. They are a part
 * with the file's name, unless the file names its own. */
Status shape_read(const char *path, Surface *surface, Run *run);

/* Whether its name ends in .stl or .obj, with or without .gz. */
bool is_surface_name(const char *path);

static inline bool is_usable(Vec3 point) { return squared(point) < 1e60; }

Status read_vertex(const Text *text, const char *numbers, bool may_have_more, Vec3 *vertex,
                   Run *run);

bool is_binary_stl(const FileBytes *bytes);
Status read_binary_stl(const FileBytes *bytes, Surface *surface, Run *run);
Status read_ascii_stl(Text *text, Surface *surface, Run *run);

void put_stl_header(const char *title, size_t count, FILE *stream);
void put_stl_facet(const Facet *facet, FILE *stream);

/* One part, as the binary file shape_NAME.stl. */
Status write_stl(const Surface *surface, int part, const char *folder, Run *run);

Status read_obj(Text *text, Surface *surface, Run *run);

/* Selig's format, Lednicer's, or plain x, y rows. Several elements become parts. */
Status read_outline(Text *text, Surface *surface, Run *run);

/* Polygons as drawn, from rows of x, y or from a DXF drawing. */
Status outlines_read(const char *path, bool may_be_several, Outlines *outlines, Arena *arena,
                     Run *run);
Status read_dxf(Text *text, Outlines *outlines, Arena *arena, Run *run);
