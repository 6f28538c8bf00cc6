/* Reads shapes: STL surfaces, and outlines of sections. */
#pragma once

#include "geometry/outline.h"
#include "io/row.h"
#include "io/text.h"

/* Adds the facets of a file of either kind, told apart by its content, and sets the dimension. */
Status shape_read(const char *path, Surface *surface, Run *run);

bool is_binary_stl(const FileBytes *bytes);
Status read_binary_stl(const FileBytes *bytes, Surface *surface, Run *run);
Status read_ascii_stl(Text *text, Surface *surface, Run *run);

/* Selig's format, Lednicer's, or plain x, y rows. */
Status read_outline(Text *text, Surface *surface, Run *run);

/* Polygons as drawn, from rows of x, y or from a DXF drawing. */
Status outlines_read(const char *path, bool may_be_several, Outlines *outlines, Arena *arena,
                     Run *run);
Status read_dxf(Text *text, Outlines *outlines, Arena *arena, Run *run);
