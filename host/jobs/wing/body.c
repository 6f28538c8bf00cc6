/* The body of a wing job: its surface, its axes and its reference values. */
#include "geometry/built_in/naca.h"
#include "geometry/built_in/onera_m6.h"
#include "geometry/built_in/wing_body.h"
#include "geometry/open_edges.h"
#include "io/shapes/shape_file.h"
#include "jobs/body/shape_checks.h"
#include "jobs/body/strays.h"
#include "jobs/wing/aircraft/aircraft.h"

#include <string.h>

enum { Y = 1, Z = 2 };

/* Chord over wall cell size: inviscid and viscous, by dimension. A whole aircraft has many times
 * its wing's wetted area, and its derivatives and trim take many flows. */
static const double AIRCRAFT_RESOLUTION = 32;
static const double DEFAULT_RESOLUTION[2][4] = {{[2] = 200, [3] = 64}, {[2] = 200, [3] = 32}};

/* With its published reference values. */
typedef struct {
    const char *name;
    Status (*add)(Surface *surface, Run *run);
    bool is_half;
    double half_area, mean_chord, semispan;
} BuiltIn;

static const BuiltIn *built_in_wing(const char *name)
{
    static const BuiltIn WINGS[] = {
        {"onera-m6", onera_m6_wing, true, ONERA_M6_AREA, ONERA_M6_MEAN_CHORD, ONERA_M6_SEMISPAN},
        {"wing-body", wing_body_parts, false, WING_BODY_AREA / 2, WING_BODY_MEAN_CHORD,
         WING_BODY_SEMISPAN}};
    for (int w = 0; w < COUNT_OF(WINGS); ++w)
        if (!strcasecmp(name, WINGS[w].name)) return &WINGS[w];
    return NULL;
}

bool is_built_in_wing(const char *name) { return built_in_wing(name) || is_naca_name(name); }

static Status load_shapes(const Case *task, DrawingSettings *settings, ShapeQuery *query,
                          Surface *surface, Run *run)
{
    const char *unit = NULL;
    for (int i = 0; i < task->input_count; ++i) {
        const char *name = task->inputs[i];
        const BuiltIn *built_in = built_in_wing(name);
        const int dim_before = surface->dim;
        if (is_built_in_wing(name)) {
            surface->dim = built_in ? 3 : 2;
            TRY(surface_start_part(surface, name, run));
            TRY(built_in ? built_in->add(surface, run) : naca_section(name, surface, run));
        } else {
            TRY(read_body_shape(name, query, surface, run));
            TRY(heed_unit(name, query->unit, &unit, settings, run));
        }
        if (dim_before && dim_before != surface->dim)
            return BAD_INPUT(run, "%s is %d-D and %s is %d-D; give shapes of one kind", name,
                             surface->dim, task->inputs[0], dim_before);
    }
    if (surface->dim == 3) warn_of_inches(unit, longest_side(surface_bounds(surface)), run);
    return FUDO_OK;
}

/* Left open, such an edge would be meshed round, and fix no circulation. */
static Status close_open_bases(Wing *wing, Run *run)
{
    OpenTrailingEdge closed;
    TRY(close_trailing_edges(&wing->surface, 3e-3 * longest_side(surface_bounds(&wing->surface)),
                             &closed, run));
    const Vec3 at = as_drawn(&wing->drawing, closed.at);
    if (closed.length > 0)
        run_say(run, FUDO_NOTE,
                "An open trailing edge is closed: it is %.3g long and up to %.2g wide, at (%.4g, "
                "%.4g, %.4g) as drawn",
                closed.length / wing->drawing.metres, closed.widest / wing->drawing.metres, at.x,
                at.y, at.z);
    return FUDO_OK;
}

static Status load_own_mesh(Wing *wing, Run *run)
{
    WingSettings *settings = wing->settings;
    const double start = clock_seconds();
    if (settings->adapt || settings->estimates_error || settings->wall == IMMERSED ||
        settings->wake > 0 || !isnan(settings->resolution))
        return BAD_INPUT(run, "a --mesh is solved as it is, with no --resolution, --wake, --adapt, "
                              "--estimate-error or --wall");
    TRY(refuse_octree_options(&settings->octree, "a --mesh", run));
    const Condition *conditions;
    TRY(read_own_mesh(&settings->drawing, &wing->drawing, &wing->plain.mesh, &conditions,
                      &wing->surface, run));
    if (leaves_by_inlet(&wing->plain.mesh, conditions, vec3(1, 0, 0)))
        run_say(run, FUDO_WARNING, "the inlet of %s lies behind the body; check --nose",
                settings->drawing.mesh);
    wing->summary.mesh_seconds = clock_seconds() - start;
    return FUDO_OK;
}

static Status choose_symmetry(Wing *wing, const BuiltIn *built_in, Run *run)
{
    WingSettings *settings = wing->settings;
    Drawing *drawing = &wing->drawing;
    bool is_half = built_in && built_in->is_half;
    if (!built_in) TRY(surface_is_open_at(&wing->surface, Y, &is_half, run));
    if (settings->drawing.symmetry == AUTOMATIC && (is_half || built_in) &&
        !needs_both_sides(wing)) {
        settings->drawing.symmetry = 1 + drawn_axis(&drawing->axes, Y);
        drawing->symmetry_axis = Y;
    }
    if (drawing->symmetry_axis == Y) return FUDO_OK;
    if (is_half) {
        run_say(run, FUDO_NOTE, "The half model is made whole with its mirror image");
        mirror_propellers(wing);
        return surface_add_mirror_image(&wing->surface, Y, 0, run);
    }
    if (surface_ends_at(&wing->surface, Y))
        run_say(run, FUDO_WARNING,
                "the shape ends at %c = 0, as a half model does, but is "
                "solved as a whole body; if it is half, give --symmetry %c",
                axis_letter(drawing, Y), axis_letter(drawing, Y));
    return FUDO_OK;
}

static Status check_wind(const Wing *wing, int symmetry_axis, Run *run)
{
    const WingSettings *settings = wing->settings;
    const bool is_tilted =
        settings->target_cl.count || settings->alpha.count > 1 || settings->alpha.at[0] != 0;
    if (symmetry_axis == Z ? !is_tilted : !symmetry_axis || !has_sideslip(settings)) return FUDO_OK;
    return BAD_INPUT(run, "with --symmetry %c the wind must lie in that plane, so --%s must be 0",
                     axis_letter(&wing->drawing, symmetry_axis),
                     symmetry_axis == Z ? "alpha" : "beta");
}

/* Keeps the larger half of a model that has both. */
static Status apply_symmetry(Wing *wing, Run *run)
{
    const int axis = wing->drawing.symmetry_axis;
    if (!axis) return FUDO_OK;
    const Box box = surface_bounds(&wing->surface);
    const double low = box.low.at[axis], high = box.high.at[axis], near = 1e-3 * (high - low);
    if (axis == Y && (low > near || high < -near))
        run_say(run, FUDO_WARNING,
                "the shape does not reach the symmetry plane %c = 0: it stops %g m short",
                axis_letter(&wing->drawing, Y), lesser(fabs(low), fabs(high)));
    TRY(surface_keep_half(&wing->surface, axis, high + low > -10 * near ? 1 : -1, run));
    if (!wing->surface.count) return BAD_INPUT(run, "the shape lies flat in the symmetry plane");
    return FUDO_OK;
}

/* `symmetry_y` is the y of its symmetry plane, or NaN. */
static Status measure_wing(Wing *wing, const BuiltIn *built_in, double symmetry_y, Run *run)
{
    WingSettings *settings = wing->settings;
    const Box box = surface_bounds(&wing->surface);
    const bool is_half = wing->is_half = !isnan(symmetry_y);
    TRY(check_wind(wing, is_half ? Y : wing->drawing.symmetry_axis, run));
    wing->root = is_half ? symmetry_y : box_centre(box).y;
    wing->tip = is_half && symmetry_y > box_centre(box).y ? box.low.y : box.high.y;

    /* A fuselage would pull the mean chord forward. */
    Surface lifting = wing->surface;
    if (built_in) lifting.count = part_end(&lifting, 0);
    Planform planform = surface_planform(&lifting, Y, is_half ? symmetry_y : box.low.y, wing->tip);
    if (!(planform.area > 0))
        return BAD_INPUT(run, "seen from above the shape has no area; check --up");
    wing->span = 2 * fabs(wing->tip - wing->root);
    TRY(find_main_wing(wing, built_in ? NULL : &planform, run));
    if (built_in) {
        wing->span = 2 * built_in->semispan;
        wing->tip = built_in->semispan;
        planform.area = (is_half ? 1 : 2) * built_in->half_area;
        planform.mean_chord = built_in->mean_chord;
    }
    if (!isnan(settings->ref_span)) wing->span = settings->ref_span;
    resolve(&settings->ref_length, planform.mean_chord);
    resolve(&settings->ref_area, planform.area);
    const bool on_axis = box.low.z <= 0 && box.high.z >= 0;
    wing->ref_point = vec3(planform.quarter_x, wing->root, on_axis ? 0 : box_centre(box).z);
    if (wing->main_wing && !built_in) wing->ref_point.z = main_wing_height(wing->main_wing);
    return FUDO_OK;
}

/* The reference length sets the size of the cells. */
static Status check_reference(const Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    const Box box = surface_bounds(&wing->surface);
    const double length = settings->ref_length, cell = length / settings->resolution;
    if (length > 2 * longest_side(box) && cell > box_size(box).x / 4)
        return BAD_INPUT(run,
                         "the body is smaller than the cells, or nearly: it is %.4g m long, and "
                         "--ref-length %g makes them %.3g m; give that in metres, whatever --units "
                         "is, or raise --resolution",
                         box_size(box).x, length, cell);
    warn_of_reference(wing->surface.dim, box, length, settings->ref_area, run);
    return FUDO_OK;
}

/* A wake settles after the forces, and without a coarser mesh to start from they creep. At low
 * speed rounding alone moves an aircraft's moment by more than the tightest. */
static double usual_tolerance(const Wing *wing)
{
    const WingSettings *settings = wing->settings;
    const bool searches = (settings->target_cl.count || wing->trimming) && !has_viscosity(settings);
    if (settings->wake > 0 || settings->drawing.mesh) return 2e-4;
    return !searches ? 2e-3 : wing->main_wing ? 1e-3 : 2e-4;
}

Status load_wing(const Case *task, Wing *wing, Run *run)
{
    WingSettings *settings = wing->settings;
    const DrawingSettings asked = settings->drawing;
    Surface *surface = &wing->surface;
    const BuiltIn *built_in = NULL;
    double symmetry_y = NAN;
    bool has_own_resolution = false;
    const bool has_own_length = isnan(settings->ref_length);
    ShapeQuery query = {.layers.only = asked.layer};
    if (settings->target_cl.count && settings->alpha.count > 1)
        return BAD_INPUT(run, "with --target-cl, --alpha is the one angle to start from");
    if (asked.mesh) {
        TRY(load_own_mesh(wing, run));
        TRY(read_controls(wing, run));
        TRY(read_propellers(wing, run));
        symmetry_y = symmetry_plane_beside(&wing->plain.mesh, surface_bounds(surface));
        heed_wind_offsets(&wing->drawing, true, surface->dim == 3 && isnan(symmetry_y), run);
    } else {
        TRY(load_shapes(task, &settings->drawing, &query, surface, run));
        TRY(resolve_drawing(&settings->drawing, surface->dim, &wing->drawing, run));
        place_surface(&wing->drawing, surface);
        TRY(remove_strays(&wing->drawing, surface, NULL, run));
        if (surface->dim == 3 && !is_built_in_wing(task->inputs[0]))
            TRY(close_open_bases(wing, run));
        if (task->input_count == 1 && wing->drawing.is_identity)
            built_in = built_in_wing(task->inputs[0]);
        TRY(read_controls(wing, run));
        TRY(read_propellers(wing, run));
        if (surface->dim == 3) TRY(choose_symmetry(wing, built_in, run));
        TRY(apply_symmetry(wing, run));
        if (wing->drawing.symmetry_axis == Y) symmetry_y = 0;
        TRY(read_mesh_like(task, &settings->octree, surface->dim, &settings->resolution,
                           &wing->octrees, run));
        has_own_resolution = isnan(settings->resolution) && surface->dim == 3;
        resolve(&settings->resolution, DEFAULT_RESOLUTION[has_viscosity(settings)][surface->dim]);
    }
    warn_if_unused(task, query.has_read_dxf, "layer", "without a DXF drawing", run);
    if (settings->drawing.symmetry == AUTOMATIC) settings->drawing.symmetry = 0;
    TRY(check_reference(wing, run));
    TRY(surface->dim == 2 ? measure_section(wing, &query.points, run)
                          : measure_wing(wing, built_in, symmetry_y, run));
    if (has_own_resolution && ((wing->main_wing && has_own_length && !built_in) ||
                               settings->finds_stability || wing->control_count))
        settings->resolution = AIRCRAFT_RESOLUTION;
    resolve(&settings->tolerance, usual_tolerance(wing));
    if (wing->is_half) mirror_propellers(wing);
    TRY(place_hinges(wing, run));
    describe_drawing(
        &wing->drawing, surface_bounds(surface), 0.005, surface->dim == 2 ? 200 : 100,
        isnan(symmetry_y) ? "" : "; forces are those on one side of the symmetry plane", run);
    if (surface->dim == 3) warn_of_attitude(wing, &asked, run);
    TRY(resolve_ref_point(&settings->ref_point, &wing->drawing, &wing->ref_point, run));
    const Box box = surface_bounds(surface);
    if (distance_to_box(box, wing->ref_point) > 20 * longest_side(box))
        run_say(run, FUDO_WARNING,
                "--ref-point lies %.4g m from the body; it is in metres, whatever --units is",
                distance_to_box(box, wing->ref_point));
    return FUDO_OK;
}

Status add_built_in_wing(const char *name, Surface *surface, Run *run)
{
    surface->dim = 3;
    TRY(surface_start_part(surface, name, run));
    return built_in_wing(name) ? built_in_wing(name)->add(surface, run) : FUDO_OK;
}
