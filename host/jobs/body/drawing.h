/* How the user's shape or mesh was drawn, for the wing and the car alike. */
#pragma once

#include "case/options.h"
#include "geometry/axes.h"
#include "geometry/surface.h"
#include "mesh/octree/leaks.h"
#include "mesh/poly/loose_mesh.h"

/* `symmetry` is 0 for none, or 1 more than the drawing's axis. */
typedef struct {
    int units, up, nose, symmetry;
    const char *mesh, *boundary;
} DrawingSettings;

/* Rows of an option table, for settings of this type with the member `drawing`. */
#define DRAWING_OPTIONS(Settings)                                                                  \
    {"units",                                                                                      \
     CHOICE,                                                                                       \
     offsetof(Settings, drawing.units),                                                            \
     "m",                                                                                          \
     0,                                                                                            \
     0,                                                                                            \
     "m|cm|mm|in|ft",                                                                              \
     "of the shape or mesh; options and results are in metres"},                                   \
        {"up",                                                                                     \
         DIRECTION,                                                                                \
         offsetof(Settings, drawing.up),                                                           \
         "auto",                                                                                   \
         0,                                                                                        \
         0,                                                                                        \
         "AXIS",                                                                                   \
         "which way is up, such as y or -z; auto: z, but y in 2-D and with --symmetry z"},         \
        {"nose",                                                                                   \
         DIRECTION,                                                                                \
         offsetof(Settings, drawing.nose),                                                         \
         "auto",                                                                                   \
         0,                                                                                        \
         0,                                                                                        \
         "AXIS",                                                                                   \
         "which way the nose points, such as +x; auto: -x"},                                       \
        {"mesh",                                                                                   \
         PATH,                                                                                     \
         offsetof(Settings, drawing.mesh),                                                         \
         "none",                                                                                   \
         0,                                                                                        \
         0,                                                                                        \
         "FILE",                                                                                   \
         "your own CGNS, SU2 or Gmsh mesh, in place of a shape"},                                  \
    {                                                                                              \
        "boundary", TEXT, offsetof(Settings, drawing.boundary), "auto", 0, 0, "NAME=KIND,...",     \
            "what its patches are: wall, far-field, symmetry, inlet, outlet or ground; auto: by "  \
            "their names"                                                                          \
    }

typedef struct {
    int dim;
    Axes axes;
    double metres;     /* in its unit */
    int symmetry_axis; /* of the tunnel, as --symmetry gave it; or 0 */
    bool is_plain;     /* in metres, and in the tunnel's own axes */
} Drawing;

Status resolve_drawing(DrawingSettings *settings, int dim, Drawing *drawing, Run *run);

/* In metres, and in the tunnel's axes. */
static inline Vec3 placed(const Drawing *drawing, Vec3 drawn)
{
    return scaled(to_tunnel(&drawing->axes, drawn), drawing->metres);
}

/* As shape_read(), but tells a user who gives a mesh in place of a shape to use --mesh. */
Status read_body_shape(const char *path, Surface *surface, Run *run);

void place_surface(const Drawing *drawing, Surface *surface);

static inline char axis_letter(const Drawing *drawing, int axis)
{
    return "xyz"[drawn_axis(&drawing->axes, axis)];
}

/* Notes the shape's size and axes, and warns unless its length lies between the two given. */
void describe_drawing(const Drawing *drawing, Box body, double shortest, double longest,
                      const char *remark, Run *run);

/* A flooded body is bad input, unless its mesh is only to be looked at. */
Status warn_of_leak(const Drawing *drawing, const Leak *leak, double wetted_area, bool is_mesh_only,
                    Run *run);

/* In own_mesh.c. The mesh is in the tunnel's axes; `conditions` is by patch, and lasts as long.
 * The surface gets the body's walls. */
Status read_own_mesh(DrawingSettings *settings, Drawing *drawing, PolyMesh *mesh,
                     const Condition **conditions, Surface *surface, Run *run);

/* Where along y a symmetry plane of the mesh touches the body; NaN if none does. */
double symmetry_plane_beside(const PolyMesh *mesh, Box body);
