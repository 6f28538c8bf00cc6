/* Reads surfaces and 2-D outlines, and writes STL. */
#pragma once

#include "geometry/outline.h"
#include "io/text/file.h"

/* Adds the facets of a surface or an airfoil in any format, and sets the dimension. They form a
 * part named after the file, unless the file names its own parts. */
Status shape_read(const char *path, Surface *surface, Run *run);

/* Whether the name has the suffix of a 3-D surface format. */
bool is_surface_name(const char *path);

/* Polygons as drawn, without smoothing, from rows of x, y or from a DXF drawing. */
Status outlines_read(const char *path, bool may_be_several, Outlines *outlines, Arena *arena,
                     Run *run);

/* Binary STL: a header, and then `count` facets. */
void put_stl_header(const char *title, size_t count, FILE *stream);
void put_stl_facet(const Facet *facet, FILE *stream);

/* Writes one part as the binary file shape_NAME.stl. */
Status write_stl(const Surface *surface, int part, const char *folder, Run *run);
