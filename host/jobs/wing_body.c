/* The body of a wing job: its surface, its axes and its reference values. */
#include "geometry/naca.h"
#include "geometry/onera_m6.h"
#include "io/shape_file.h"
#include "jobs/wing.h"

#include <string.h>

enum { Y = 1, Z = 2 };

/* Chord over wall cell size. */
static const double DEFAULT_RESOLUTION[] = {[2] = 200, [3] = 64};

static bool is_onera_m6(const char *name) { return !strcasecmp(name, "onera-m6"); }

bool is_built_in_wing(const char *name) { return is_onera_m6(name) || is_naca_name(name); }

static Status load_shapes(const Case *task, Surface *surface, Run *run)
{
    for (int i = 0; i < task->input_count; ++i) {
        const char *name = task->inputs[i];
        const int dim_before = surface->dim;
        if (is_built_in_wing(name)) {
            surface->dim = is_onera_m6(name) ? 3 : 2;
            TRY(is_onera_m6(name) ? onera_m6_wing(surface, run) : naca_section(name, surface, run));
        } else {
            TRY(shape_read(name, surface, run));
        }
        if (dim_before && dim_before != surface->dim)
            return BAD_INPUT(run, "%s is %d-D and %s is %d-D; give shapes of one kind", name,
                             surface->dim, task->inputs[0], dim_before);
    }
    return FUDO_OK;
}

static Status measure_section(Wing *wing, Run *run)
{
    WingSettings *settings = wing->settings;
    const char *misplaced = settings->beta != 0        ? "--beta"
                            : settings->symmetry > 0   ? "--symmetry"
                            : settings->up_choice == 1 ? "--up z"
                            : settings->sections.count ? "--sections"
                                                       : NULL;
    if (misplaced)
        return BAD_INPUT(run, "%s needs a 3-D shape, and this is a 2-D section", misplaced);
    settings->symmetry = 0;
    wing->up = Y;
    const Box box = surface_bounds(&wing->surface);
    const double chord = box_size(box).x, near = 0.01 * chord;
    resolve(&settings->ref_length, chord);
    resolve(&settings->ref_area, settings->ref_length);
    const bool on_axis = box.low.y < near && box.high.y > -near;
    wing->ref_point = vec3(box.low.x + chord / 4, on_axis ? 0 : box_centre(box).y, 0);
    return FUDO_OK;
}

/* Keeps the larger half of a model that has both, and says if the plane is not where it may belong.
 */
static Status apply_symmetry(Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    const int axis = settings->symmetry ? settings->symmetry : wing->span_axis;
    const Box box = surface_bounds(&wing->surface);
    const double low = box.low.at[axis], high = box.high.at[axis], near = 1e-3 * (high - low);
    const char letter = "xyz"[axis];
    if (!settings->symmetry) {
        if (fabs(low) < near || fabs(high) < near)
            run_say(run, FUDO_WARNING,
                    "the shape ends at %c = 0, as a half model does, but is "
                    "solved as a whole body; if it is half, give --symmetry %c",
                    letter, letter);
        return FUDO_OK;
    }
    const bool tilted =
        axis == wing->up && (settings->alpha.count > 1 || settings->alpha.at[0] != 0);
    if (tilted || (axis != wing->up && settings->beta != 0))
        return BAD_INPUT(run,
                         "with --symmetry %c the wind must lie in that plane, so --%s must be 0",
                         letter, tilted ? "alpha" : "beta");
    if (axis != wing->up && (low > near || high < -near))
        run_say(run, FUDO_WARNING,
                "the shape does not reach the symmetry plane %c = 0: it spans %g to %g", letter,
                low, high);
    TRY(surface_keep_half(&wing->surface, axis, high + low > -10 * near ? 1 : -1, run));
    if (!wing->surface.count) return BAD_INPUT(run, "the shape lies flat in the symmetry plane");
    return FUDO_OK;
}

static Status measure_wing(Wing *wing, bool is_m6, Run *run)
{
    WingSettings *settings = wing->settings;
    if (settings->symmetry == AUTOMATIC) settings->symmetry = is_m6 ? Y : 0;
    const bool y_is_up =
        settings->up_choice == AUTOMATIC ? settings->symmetry == Z : !settings->up_choice;
    wing->up = y_is_up ? Y : Z;
    const int span = wing->span_axis = Y + Z - wing->up;
    if (is_m6 && !settings->symmetry) TRY(surface_add_mirror_image(&wing->surface, Y, run));
    TRY(apply_symmetry(wing, run));

    const Box box = surface_bounds(&wing->surface);
    const double low = box.low.at[span], high = box.high.at[span];
    const bool is_half = settings->symmetry == span;
    wing->root = is_half ? 0 : (low + high) / 2;
    wing->tip = is_half && -low > high ? low : high;
    Planform planform = surface_planform(&wing->surface, span, is_half ? 0 : low, wing->tip);
    if (!(planform.area > 0))
        return BAD_INPUT(run, "seen from above the shape has no area; check --up");
    if (is_m6 && span == Y) { /* the published values leave out the round tip */
        wing->tip = ONERA_M6_SEMISPAN;
        planform.area = (is_half ? 1 : 2) * ONERA_M6_AREA;
        planform.mean_chord = ONERA_M6_MEAN_CHORD;
    }
    if (box_size(box).at[wing->up] > 2 * (high - low) && settings->up_choice == AUTOMATIC)
        run_say(run, FUDO_WARNING,
                "the shape is much taller than it is wide; if its span lies along "
                "%c, give --up %c",
                "xyz"[wing->up], "xyz"[span]);
    resolve(&settings->ref_length, planform.mean_chord);
    resolve(&settings->ref_area, planform.area);
    wing->ref_point = box_centre(box);
    wing->ref_point.x = planform.quarter_x;
    wing->ref_point.at[span] = wing->root;
    if (box.low.at[wing->up] <= 0 && box.high.at[wing->up] >= 0) wing->ref_point.at[wing->up] = 0;
    return FUDO_OK;
}

Status load_wing(const Case *task, Wing *wing, Run *run)
{
    WingSettings *settings = wing->settings;
    TRY(load_shapes(task, &wing->surface, run));
    const int dim = wing->surface.dim;
    const bool is_m6 = task->input_count == 1 && is_onera_m6(task->inputs[0]);
    TRY(dim == 2 ? measure_section(wing, run) : measure_wing(wing, is_m6, run));
    TRY(resolve_ref_point(&settings->ref_point, dim, &wing->ref_point, run));
    settings->up_choice = wing->up - Y;
    resolve(&settings->resolution, DEFAULT_RESOLUTION[dim]);

    const Vec3 size = box_size(surface_bounds(&wing->surface)), about = wing->ref_point;
    run_say(run, FUDO_NOTE,
            "Shape: %d-D, %.4g long and %.4g high, taken as metres; wind along +x, %c up%s", dim,
            size.x, size.at[wing->up], "xyz"[wing->up],
            settings -> symmetry ? "; forces are those on one side of the symmetry plane" : "");
    run_say(run, FUDO_NOTE, "Reference: area %.5g, length %.5g, moments about (%.4g, %.4g, %.4g)",
            settings->ref_area, settings->ref_length, about.x, about.y, about.z);
    return FUDO_OK;
}

Status cut_wing(const Wing *wing, double fraction, WallTrace *trace, Arena *arena, Run *run)
{
    const double inset = 1e-7; /* the root and the tip themselves only touch the wall */
    const double share = fraction == 0 ? inset : fraction * (1 - inset);
    return trace_wall(&wing->mesh, Y + Z - wing->up, wing->root + share * (wing->tip - wing->root),
                      trace, arena, run);
}
