/* Reads surfaces and 2-D outlines, and writes STL. */
#pragma once

#include "io/dxf/dxf.h"

/* What to read of 2-D files, and what they held besides their outlines. */
typedef struct {
    Layers layers;
    bool has_read_dxf;
    const char *unit; /* that the last file states, such as "mm"; or NULL */
    Outline points;   /* of the last airfoil, before smoothing; in the surface's arena */
} ShapeQuery;

/* Adds the facets of a surface or an airfoil in any format, and sets the dimension. They form a
 * part named after the file, unless the file names its own parts. */
Status shape_query(const char *path, ShapeQuery *query, Surface *surface, Run *run);

Status shape_read(const char *path, Surface *surface, Run *run);

/* Whether the name has the suffix of a 3-D surface format, and the file is no outline. */
bool is_surface_name(const char *path);

/* Polygons as drawn, without smoothing, from rows of x, y or from a DXF drawing. */
Status outlines_read(const char *path, bool may_be_several, ShapeQuery *query, Outlines *outlines,
                     Arena *arena, Run *run);

/* Binary STL: a header, and then `count` facets. */
void put_stl_header(const char *title, size_t count, FILE *stream);
void put_stl_facet(const Facet *facet, FILE *stream);

/* Writes one part as the binary file shape_NAME.stl. */
Status write_stl(const Surface *surface, int part, const char *folder, Run *run);
