/* The body of a car job, its place in the tunnel, and its reference values. */
#include "geometry/symmetry.h"
#include "io/shapes/shape_file.h"
#include "jobs/body/shape_checks.h"
#include "jobs/body/strays.h"
#include "jobs/car/car.h"

#include <string.h>

static const double AIR_VISCOSITY = 1.5e-5; /* m2/s */

Duct duct_named(const char *name)
{
    static const char *const NAMES[] = {"cavity", "channel", "step"};
    Duct duct = CAVITY;
    while (duct < NO_DUCT && strcasecmp(name, NAMES[duct]) != 0) ++duct;
    return duct;
}

Status identify_car(const Case *task, Car *car, Run *run)
{
    CarSettings *settings = car->settings;
    car->vehicle = NO_VEHICLE, car->duct = NO_DUCT;
    for (int i = 0; i < task->input_count; ++i) {
        car->vehicle = vehicle_named(task->inputs[i]);
        car->duct = duct_named(task->inputs[i]);
        if (task->input_count > 1 && (car->vehicle != NO_VEHICLE || car->duct != NO_DUCT))
            return BAD_INPUT(run, "%s is built in, and takes no other shape beside it",
                             task->inputs[i]);
    }
    const bool has_slant = car->vehicle == AHMED || car->vehicle == FASTBACK;
    if (settings->slant.count && !has_slant)
        return BAD_INPUT(run, "only ahmed and fastback have a --slant");
    if (!settings->speed.count) settings->speed = (List){1, {car->duct == NO_DUCT ? 40 : 1}};
    if (has_slant && !settings->slant.count) settings->slant = (List){1, {25}};
    if (settings->width.count && task->input_count &&
        (has_slant || car->duct != NO_DUCT || is_surface_name(task->inputs[0])))
        return BAD_INPUT(run, "--width is for a side profile, and %s is not one", task->inputs[0]);
    return FUDO_OK;
}

static Status add_profile(const Outline *side, const char *name, Car *car, Run *run)
{
    Variant *variant = &car->variant;
    const List *widths = &car->settings->width;
    const bool is_first = variant->surface.count == 0;
    TRY(profile_from(side, widths->at, widths->count, &variant->profile, &variant->arena, run));
    TRY(surface_start_part(&variant->surface, name, run));
    TRY(profile_to_surface(&variant->profile, &variant->surface, run));
    if (!is_first) variant->profile = (Profile){0};
    return FUDO_OK;
}

/* `files` gets the outlines of each input. */
static Status read_shapes(const Case *task, Car *car, ShapeQuery *query, Outlines *files, Run *run)
{
    Variant *variant = &car->variant;
    const char *unit = NULL;
    for (int i = 0; i < task->input_count; ++i) {
        const char *path = task->inputs[i];
        if (is_surface_name(path) != is_surface_name(task->inputs[0]))
            return BAD_INPUT(run, "%s and %s are a surface and a profile; give shapes of one kind",
                             task->inputs[0], path);
        TRY(is_surface_name(path)
                ? shape_read(path, &variant->surface, run)
                : outlines_read(path, true, query, &files[i], &variant->arena, run));
        TRY(heed_unit(path, query->unit, &unit, &car->settings->drawing, run));
    }
    return FUDO_OK;
}

static Status add_profiles(const char *path, const Outlines *outlines, Car *car, Run *run)
{
    if (outlines->count > 1)
        run_say(run, FUDO_NOTE, "%s holds %d separate outlines; %s", path, outlines->count,
                outlines->at->layer ? "--layer chooses" : "in rows, a blank line parts them");
    for (int k = 0; k < outlines->count; ++k) {
        const Outline *outline = &outlines->at[k];
        const char *name = file_name(path);
        if (outlines->count > 1)
            NEED(name = arena_print(&car->variant.arena, "%s %d", name, k + 1));
        for (Vec3 *at = outline->points; at < outline->points + outline->count; ++at)
            *at = scaled(vec3(at->x * car->drawing.axes.along[0].x, at->y, 0), car->drawing.metres);
        TRY(add_profile(outline, name, car, run));
    }
    return FUDO_OK;
}

static Status make_surface(const Case *task, Car *car, Run *run)
{
    Variant *variant = &car->variant;
    DrawingSettings *settings = &car->settings->drawing;
    const bool is_surface = car->vehicle == NO_VEHICLE && is_surface_name(task->inputs[0]);
    const bool is_solid = is_surface || car->settings->width.count || !isnan(variant->slant);
    ShapeQuery query = {.layers.only = settings->layer};
    Outlines *files;
    ALLOCATE(&variant->arena, files, task->input_count);
    if (car->vehicle == NO_VEHICLE) TRY(read_shapes(task, car, &query, files, run));
    warn_if_unused(task, query.has_read_dxf, "layer", "without a DXF drawing", run);
    TRY(resolve_drawing(settings, is_solid ? 3 : 2, &car->drawing, run));
    if (car->vehicle != NO_VEHICLE && !car->drawing.is_identity)
        return BAD_INPUT(run, "%s is built in, and has its own --units, --up and --nose",
                         task->inputs[0]);
    if (!is_surface && (settings->nose / 2 != 0 || settings->up != 2 * car->drawing.dim - 1))
        return BAD_INPUT(
            run, "a side profile is drawn upright, with its --nose along x; leave out --up");
    for (int i = 0; i < task->input_count; ++i)
        TRY(add_profiles(task->inputs[i], &files[i], car, run));
    if (is_surface) place_surface(&car->drawing, &variant->surface);
    if (car->vehicle == NO_VEHICLE) return FUDO_OK;
    Profile built;
    TRY(vehicle_profile(car->vehicle, variant->slant, &built, &variant->arena, run));
    if (car->vehicle == SEDAN) return add_profile(&built.side, "body", car, run);
    variant->profile = built;
    TRY(surface_start_part(&variant->surface, "body", run));
    return profile_to_surface(&built, &variant->surface, run);
}

/* The share of the area whose image in the centre plane lies off the surface. */
static Status measure_asymmetry(const Surface *surface, double *share, Run *run)
{
    SCRATCH(scratch);
    const Box box = surface_bounds(surface);
    FacetTree tree;
    TRY(facet_tree_of(surface->facets, surface->count, &tree, &scratch, run));
    *share = asymmetry_of(surface, &tree, 1, 1e-3 * longest_side(box), 1);
    return FUDO_OK;
}

/* A half model, which ends at y = 0, is made whole first. */
static Status choose_symmetry(Car *car, Run *run)
{
    CarSettings *settings = car->settings;
    Surface *surface = &car->variant.surface;
    int *symmetry = &settings->drawing.symmetry;
    const char letter = axis_letter(&car->drawing, 1);
    const bool asked = *symmetry > 0;
    if (surface->dim == 2 && settings->yaw != 0)
        return BAD_INPUT(run, "--yaw needs a 3-D body; give the profile a --width");
    if (surface->dim == 2) return *symmetry = 0, FUDO_OK;
    if (car->drawing.symmetry_axis == 2)
        return BAD_INPUT(run, "the plane of --symmetry must stand upright: give %c", letter);
    if (asked && settings->yaw != 0)
        return BAD_INPUT(run, "with --symmetry %c, --yaw must be 0", letter);

    double asymmetry;
    bool is_open;
    TRY(measure_asymmetry(surface, &asymmetry, run));
    TRY(surface_is_open_at(surface, 1, &is_open, run));
    const bool looks_half = surface_ends_at(surface, 1) && asymmetry >= MOST_ASYMMETRY;
    if (is_open || (asked && looks_half)) {
        run_say(run, FUDO_NOTE, "The half model is made whole with its mirror image");
        TRY(surface_add_mirror_image(surface, 1, 0, run));
        asymmetry = 0;
    } else if (looks_half) {
        run_say(run, FUDO_WARNING,
                "the shape ends at %c = 0, as a half model does, but is solved as a "
                "whole body; if it is half, give --symmetry %c",
                letter, letter);
    }
    if (asked && asymmetry >= MOST_ASYMMETRY)
        run_say(run, FUDO_WARNING,
                "%.2g%% of the surface has no mirror image; only its right side is solved",
                100 * asymmetry);
    if (*symmetry == AUTOMATIC)
        *symmetry = asymmetry < MOST_ASYMMETRY && settings->yaw == 0
                        ? 1 + drawn_axis(&car->drawing.axes, 1)
                        : 0;
    return FUDO_OK;
}

/* `floor` is the height of one that was saved with the body, or NaN. */
static Status place_in_tunnel(Car *car, double floor, Run *run)
{
    CarSettings *settings = car->settings;
    const Surface *surface = &car->variant.surface;
    const Box box = surface_bounds(surface);
    const int up = surface->dim - 1;
    const double bottom = box.low.at[up], height = box_size(box).at[up];
    if (!(box_size(box).y * height > 0))
        return BAD_INPUT(run, "seen from the front the shape has no area");
    TRY(read_mesh_like(car->task, &settings->octree, surface->dim, &settings->resolution,
                       &car->octrees, run));
    keep_ground(&car->octrees, bottom, &settings->clearance);
    if (isnan(settings->clearance)) {
        const bool has_floor = !isnan(floor), has_level = has_floor || stands_over_zero(box, up);
        const double ground = has_floor ? floor : 0;
        settings->clearance = has_level ? greater(bottom - ground, 0) : 0;
        if (has_floor && settings->ground != NO_GROUND)
            run_say(
                run, FUDO_NOTE,
                "The ground takes the place of the floor that was left out; --clearance moves it");
        if (!has_level && settings->ground != NO_GROUND)
            run_say(run, FUDO_WARNING,
                    "the shape is not drawn over a ground at height 0, so it is set down on "
                    "its lowest point; check --up, or give --clearance or --ground none");
    }
    resolve(&settings->resolution, surface->dim == 2 ? 200 : 128);
    car->variant.tunnel = (Tunnel){surface->dim,
                                   box,
                                   settings->ground != NO_GROUND,
                                   settings->ground == MOVING_GROUND,
                                   bottom - settings->clearance,
                                   settings->drawing.symmetry > 0,
                                   radians(settings->yaw),
                                   settings->resolution,
                                   .has_spoiler = settings->spoiler};
    if (box_size(box).x < greater(box_size(box).y, box_size(box).z))
        run_say(run, FUDO_WARNING,
                "the body is wider or taller than it is long; check --nose and --up");
    return FUDO_OK;
}

static Status choose_mesher(Car *car, Run *run)
{
    CarSettings *settings = car->settings;
    if (settings->mesher == AUTOMATIC)
        settings->mesher = settings->spoiler || car->duct != NO_DUCT ? MULTIBLOCK
                           : car->variant.tunnel.dim == 2            ? VORONOI
                                                                     : OCTREE;
    if (settings->spoiler && (settings->mesher != MULTIBLOCK || car->duct != NO_DUCT))
        return BAD_INPUT(run, "--spoiler needs a body on --mesher multiblock");
    if (settings->mesher == MULTIBLOCK && car->duct == NO_DUCT && !car->variant.profile.side.count)
        return BAD_INPUT(
            run, "--mesher multiblock and --spoiler need one side profile; for a surface, or "
                 "several outlines, use octree or voronoi");
    return FUDO_OK;
}

static Status control_car_mesh(Car *car, Run *run)
{
    const CarSettings *settings = car->settings;
    Tunnel *tunnel = &car->variant.tunnel;
    const char *other = settings->drawing.mesh           ? "a --mesh"
                        : car->duct != NO_DUCT           ? "a verification case"
                        : settings->mesher == MULTIBLOCK ? "a multiblock mesh"
                                                         : NULL;
    if (other) return refuse_octree_options(&settings->octree, other, run);
    return control_mesh(&settings->octree, &car->drawing, &car->variant.surface,
                        tunnel_frame(tunnel), &car->octrees, &tunnel->control, run);
}

static Status measure_body(Car *car, Run *run)
{
    CarSettings *settings = car->settings;
    const Tunnel *tunnel = &car->variant.tunnel;
    double area;
    TRY(surface_frontal_area(&car->variant.surface, &area, run));
    if (!(area > 0) && isnan(settings->ref_area))
        return BAD_INPUT(run, "seen from the front the shape has no area; give --ref-area");
    warn_of_reference(tunnel->dim, tunnel->body, settings->ref_length, settings->ref_area, run);
    resolve(&settings->ref_area, area);
    resolve(&settings->ref_length,
            greater(box_size(tunnel->body).x, 1e-3 * longest_side(tunnel->body)));
    car->ref_point = box_centre(tunnel->body);
    if (tunnel->has_ground || car->variant.has_slip_ground)
        car->ref_point.at[tunnel->dim - 1] = tunnel->ground;
    const int up = tunnel->dim - 1;
    describe_drawing(
        &car->drawing, tunnel->body, 0.05, 60,
        tunnel->is_halved ? "; half is solved, and the forces are the whole body's" : "", run);
    if (tunnel->has_ground)
        run_say(run, FUDO_NOTE, "Ground: %s, %.4g under the body",
                tunnel->ground_moves ? "moving" : "fixed",
                tunnel->body.low.at[up] - tunnel->ground);
    return resolve_ref_point(&settings->ref_point, &car->drawing, &car->ref_point, run);
}

static Status measure_duct(Car *car, Run *run)
{
    static const double RESOLUTION[] = {[CAVITY] = 128, [CHANNEL] = 40, [STEP] = 20};
    static const double REYNOLDS[] = {[CAVITY] = 1000, [CHANNEL] = 1e5, [STEP] = 36000};
    CarSettings *settings = car->settings;
    if (settings->yaw != 0 || settings->drawing.symmetry > 0 || !isnan(settings->clearance) ||
        settings->estimates_error || settings->ground != FIXED_GROUND)
        return BAD_INPUT(run, "a verification case has no --yaw, --symmetry, --ground, --clearance "
                              "or --estimate-error");
    TRY(resolve_drawing(&settings->drawing, 2, &car->drawing, run));
    if (!car->drawing.is_identity)
        return BAD_INPUT(run, "a verification case has its own --units, --up and --nose");
    resolve(&settings->resolution, RESOLUTION[car->duct]);
    if (isnan(settings->viscosity)) resolve(&settings->reynolds, REYNOLDS[car->duct]);
    resolve(&settings->ref_area, 1);
    resolve(&settings->ref_length, 1);
    car->variant.tunnel.dim = 2;
    return FUDO_OK;
}

static Status resolve_flow(Car *car, Run *run)
{
    CarSettings *settings = car->settings;
    const bool is_duct = car->duct != NO_DUCT;
    resolve(&settings->intensity, is_duct ? 0.008 : 0.005);
    resolve(&settings->tolerance, is_duct ? 1e-4 : car->variant.tunnel.dim == 2 ? 1e-3 : 5e-3);
    resolve(&settings->relaxation, settings->coupling ? 0.96 : 0.7);
    if (settings->model == AUTOMATIC) settings->model = car->duct == CAVITY ? LAMINAR : K_EPSILON;
    if (settings->max_iterations == AUTOMATIC)
        settings->max_iterations = car->variant.tunnel.dim == 2 ? 20000 : 3000;

    if (!isnan(settings->viscosity + settings->reynolds))
        return BAD_INPUT(run, "give --viscosity or --reynolds, and leave the other as auto");
    if (isnan(settings->reynolds)) resolve(&settings->viscosity, AIR_VISCOSITY);
    return FUDO_OK;
}

void describe_car_flow(const Car *car, Run *run)
{
    const CarSettings *settings = car->settings;
    run_say(run, FUDO_NOTE, "Flow: %g m/s, Reynolds number %.4g", car->speed, reynolds_of(car));
    if (settings->model == LAMINAR && reynolds_of(car) > 1e4)
        run_say(run, FUDO_WARNING,
                "at this Reynolds number the real flow is turbulent, and --model laminar is not");
    if (settings->model != LAMINAR && reynolds_of(car) < 1e4)
        run_say(run, FUDO_WARNING,
                "at this Reynolds number the real flow is largely laminar; see --model");
    if (settings->drawing.mesh) warn_of_resolved_wall(car, run);
}

Status load_car(const Case *task, Car *car, Run *run)
{
    if (car->settings->drawing.mesh) {
        TRY(load_car_mesh(car, run));
    } else if (car->duct == NO_DUCT) {
        double floor;
        TRY(make_surface(task, car, run));
        TRY(remove_strays(&car->drawing, &car->variant.surface, &floor, run));
        TRY(choose_symmetry(car, run));
        TRY(place_in_tunnel(car, floor, run));
    }
    if (!car->settings->drawing.mesh) TRY(choose_mesher(car, run));
    TRY(control_car_mesh(car, run));
    TRY(car->duct == NO_DUCT ? measure_body(car, run) : measure_duct(car, run));
    return resolve_flow(car, run);
}
