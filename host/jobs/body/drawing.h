/* The units and axes in which the user's shape or mesh was drawn, for the wing and the car. */
#pragma once

#include "case/options.h"
#include "geometry/axes.h"
#include "geometry/surface.h"
#include "io/shapes/shape_file.h"
#include "mesh/octree/leaks.h"
#include "mesh/poly/loose_mesh.h"

/* `symmetry` is 0 for none, or 1 more than the drawing's axis. */
typedef struct {
    int units, up, nose, symmetry;
    const char *mesh, *boundary, *layer;
} DrawingSettings;

#define UNIT_NAMES "m|cm|mm|in|ft|dm|um|yd"
#define UNIT_METRES                                                                                \
    {                                                                                              \
        1, 0.01, 0.001, 0.0254, 0.3048, 0.1, 1e-6, 0.9144                                          \
    }

#define DRAWING_OPTION(Settings, key, type, preset, form, help)                                    \
    {                                                                                              \
        .name = #key, type, offsetof(Settings, drawing.key), preset, 0, 0, form, help              \
    }

/* Rows of an option table, for settings of this type with the member `drawing`. */
#define DRAWING_OPTIONS(Settings)                                                                  \
    DRAWING_OPTION(                                                                                \
        Settings, units, CHOICE, "auto", UNIT_NAMES,                                               \
        "of the shape or mesh; options and results are in metres; auto: the file's own, or m"),    \
        DRAWING_OPTION(Settings, layer, TEXT, "auto", "NAME,...",                                  \
                       "to read of a DXF drawing; auto: all that are shown"),                      \
        DRAWING_OPTION(                                                                            \
            Settings, up, DIRECTION, "auto", "AXIS",                                               \
            "which way is up, such as y or -z; auto: z, but y in 2-D and with --symmetry z"),      \
        DRAWING_OPTION(Settings, nose, DIRECTION, "auto", "AXIS",                                  \
                       "which way the nose points, such as +x; auto: -x"),                         \
        DRAWING_OPTION(Settings, mesh, PATH, "none", "FILE",                                       \
                       "your own CGNS, SU2 or Gmsh mesh, in place of a shape"),                    \
        DRAWING_OPTION(Settings, boundary, TEXT, "auto", "NAME=KIND,...",                          \
                       "what its patches are: wall, far-field, symmetry, inlet, outlet or "        \
                       "ground; auto: by their names")

typedef struct {
    int dim;
    Axes axes;
    double metres;                    /* per drawing unit */
    int symmetry_axis;                /* the tunnel's axis that --symmetry names, or 0 for none */
    bool is_identity;                 /* already in metres and in the tunnel's axes */
    double alpha_offset, beta_offset; /* degrees that a --mesh adds to the wind's angles */
} Drawing;

/* Replaces the automatic settings by their values, and checks them. */
Status resolve_drawing(DrawingSettings *settings, int dim, Drawing *drawing, Run *run);

/* From the drawing's units and axes to metres in the tunnel's axes. */
static inline Vec3 placed(const Drawing *drawing, Vec3 drawn)
{
    return scaled(to_tunnel(&drawing->axes, drawn), drawing->metres);
}

/* The inverse, for messages. */
static inline Vec3 as_drawn(const Drawing *drawing, Vec3 point)
{
    return scaled(to_drawing(&drawing->axes, point), 1 / drawing->metres);
}

/* As shape_query(), but tells a user who gives a mesh in place of a shape to use --mesh. */
Status read_body_shape(const char *path, ShapeQuery *query, Surface *surface, Run *run);

/* In units.c. Sets --units, where it was left to the job, to the unit that a file states. `stated`
 * is NULL if it states none, and `earlier` is what the files before it stated. */
Status heed_unit(const char *path, const char *stated, const char **earlier,
                 DrawingSettings *settings, Run *run);

/* Checks a stated unit, unless that is NULL, against the shape's size as drawn. */
void warn_of_inches(const char *stated, double size, Run *run);

void place_surface(const Drawing *drawing, Surface *surface);

static inline char axis_letter(const Drawing *drawing, int axis)
{
    return "xyz"[drawn_axis(&drawing->axes, axis)];
}

static inline const char *finer_mesh_advice(const DrawingSettings *settings)
{
    return settings->mesh ? "use a finer mesh" : "raise --resolution";
}

/* Reports the shape's size and axes, and warns if its length is outside `shortest` to `longest`. */
void describe_drawing(const Drawing *drawing, Box body, double shortest, double longest,
                      const char *remark, Run *run);

/* Flow that leaks into the body is bad input, but only a warning with --mesh-only, or if it
 * floods under a twentieth of the wall. */
Status check_for_leak(const Drawing *drawing, const Leak *leak, double wetted_area,
                      bool is_mesh_only, Run *run);

/* In own_mesh.c. Reads --mesh into the tunnel's axes, and the body's walls into `surface`.
 * `conditions` has one for each patch, and lives in the mesh's arena. */
Status read_own_mesh(DrawingSettings *settings, Drawing *drawing, PolyMesh *mesh,
                     const Condition **conditions, Surface *surface, Run *run);

/* Whether more of the wind would leave by the inlets than enter. */
bool leaves_by_inlet(const PolyMesh *mesh, const Condition *conditions, Vec3 wind);

/* Warns of each offset that is not 0, and clears it unless the run has that angle. */
void heed_wind_offsets(Drawing *drawing, bool has_alpha, bool has_beta, Run *run);

/* The y of the mesh's symmetry plane that touches the body; NaN if none does. */
double symmetry_plane_beside(const PolyMesh *mesh, Box body);
