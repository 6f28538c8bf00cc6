/* What the readers of shapes share. */
#pragma once

#include "core/limits.h"
#include "io/shapes/shape_file.h"
#include "io/text/point.h"

/* A file is binary if `is_binary` says so. A text file's format is chosen by its suffix, or else by
 * `is_text`. A format leaves out the functions that it has no use for. */
typedef struct {
    const char *suffix;
    bool (*is_text)(const char *content);
    Status (*read_text)(Text *text, Surface *surface, Run *run);
    bool (*is_binary)(const FileBytes *bytes);
    Status (*read_binary)(const FileBytes *bytes, Surface *surface, Run *run);
} SurfaceFormat;

/* In cad.c: STEP and IGES, which also state a unit. */
bool has_cad_suffix(const char *path);
bool is_cad(const FileBytes *bytes);
Status read_cad(const FileBytes *bytes, ShapeQuery *query, Surface *surface, Run *run);

enum { MOST_FACE_CORNERS = 4096 };

/* Triangulates a polygon of 3 or more corners, and overwrites them. */
Status add_polygon(Vec3 *corner, int count, Surface *surface, Run *run);

/* Rows of points in any airfoil's layout. */
Status read_airfoil(Text *text, ShapeQuery *query, Surface *surface, Run *run);

/* Each of several becomes a part, named by its title if `titles` has one for the second. */
Status add_elements(Outlines *elements, const char **titles, const char *path, ShapeQuery *query,
                    Surface *surface, Run *run);
