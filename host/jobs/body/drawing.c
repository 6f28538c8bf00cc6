#include "jobs/body/drawing.h"

#include "io/meshes/mesh_file.h"
#include "io/shapes/shape_file.h"

enum { MINUS_X = 0, PLUS_Y = 3, PLUS_Z = 5 };

Status resolve_drawing(DrawingSettings *settings, int dim, Drawing *drawing, Run *run)
{
    static const double METRES[] = UNIT_METRES;
    if (settings->units == AUTOMATIC) settings->units = 0;
    const int plane = settings->symmetry - 1;
    if (settings->nose == AUTOMATIC) settings->nose = MINUS_X;
    if (settings->up == AUTOMATIC)
        settings->up = dim == 2 || plane == 2 || settings->nose / 2 == 2 ? PLUS_Y : PLUS_Z;
    if (dim == 2 && (settings->up / 2 == 2 || settings->nose / 2 == 2 || plane >= 0))
        return BAD_INPUT(run, "%s needs a 3-D shape, and this is a 2-D section",
                         plane >= 0              ? "--symmetry"
                         : settings->up / 2 == 2 ? "--up z"
                                                 : "--nose z");
    if (settings->up / 2 == settings->nose / 2)
        return BAD_INPUT(run, "--up and --nose both lie along %c; give each",
                         "xyz"[settings->up / 2]);
    if (plane == settings->nose / 2)
        return BAD_INPUT(run, "--symmetry %c would cut the nose from the tail", "xyz"[plane]);
    if (settings->boundary && !settings->mesh) return BAD_INPUT(run, "--boundary needs a --mesh");
    *drawing = (Drawing){dim, axes_of(dim, settings->nose, settings->up),
                         .metres = METRES[settings->units]};
    if (plane >= 0) drawing->symmetry_axis = plane == settings->up / 2 ? 2 : 1;
    drawing->is_identity = !settings->units && settings->nose == MINUS_X &&
                           settings->up == (dim == 2 ? PLUS_Y : PLUS_Z);
    return FUDO_OK;
}

Status read_body_shape(const char *path, ShapeQuery *query, Surface *surface, Run *run)
{
    if (is_mesh_name(path)) return BAD_INPUT(run, "%s is a mesh; give it as --mesh", path);
    return shape_query(path, query, surface, run);
}

void place_surface(const Drawing *drawing, Surface *surface)
{
    if (drawing->is_identity) return;
    surface->rounding *= drawing->metres;
    for (Facet *facet = surface->facets; facet < surface->facets + surface->count; ++facet)
        for (int k = 0; k < 3; ++k) facet->corner[k] = placed(drawing, facet->corner[k]);
}

static char sign_of(Vec3 direction) { return "-+"[nearest_direction(direction) % 2]; }

void describe_drawing(const Drawing *drawing, Box body, double shortest, double longest,
                      const char *remark, Run *run)
{
    const int up = drawing->dim - 1;
    const Vec3 size = box_size(body), *along = drawing->axes.along;
    run_say(run, FUDO_NOTE, "Shape: %d-D, %.4g m long and %.4g m high; wind along %c%c, %c%c up%s",
            drawing->dim, size.x, size.at[up], sign_of(along[0]), axis_letter(drawing, 0),
            sign_of(along[up]), axis_letter(drawing, up), remark);
    if (longest_side(body) > longest || longest_side(body) < shortest)
        run_say(run, FUDO_WARNING, "the body is taken as %.4g m across; %s", longest_side(body),
                longest_side(body) > longest && drawing->metres == 1
                    ? "if it is drawn in millimetres, give --units mm"
                    : "check --units");
}

Status check_for_leak(const Drawing *drawing, const Leak *leak, double wetted_area,
                      bool is_mesh_only, Run *run)
{
    const bool is_slight = leak->flooded_area < 0.05 * wetted_area;
    if (is_slight && !leak->is_sealed) {
        if (wetted_area > 1.2 * leak->surface_area)
            run_say(run, FUDO_WARNING,
                    "the flow wets both sides of the surface; if it is not meant to be a sheet, "
                    "close it");
        return FUDO_OK;
    }
    if (leak->is_duct) {
        run_say(run, FUDO_WARNING, "the surface is open at both ends, and is solved as a duct");
        return FUDO_OK;
    }
    const Vec3 at = as_drawn(drawing, box_centre(leak->hole));
    const double size = longest_side(leak->hole) / drawing->metres;
    const int digits = (int)clamped(3 + log10(norm(at) / size), 4, 15);
    run_set_error(run,
                  "the flow gets into the body through a hole %.3g across at (%.*g, %.*g, %.*g), "
                  "as drawn; close it, or lower --resolution",
                  size, digits, at.x, digits, at.y, digits, at.z);
    if (leak->is_sealed && !is_mesh_only && !is_slight) return FUDO_BAD_INPUT;
    run_say(run, FUDO_WARNING, "%s%s", run->error,
            leak->is_sealed ? ". The mesh is sealed there" : "");
    *run->error = '\0';
    return FUDO_OK;
}
