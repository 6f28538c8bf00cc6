/* The body of a car job, its place in the tunnel, and its reference values. */
#include "geometry/symmetry.h"
#include "jobs/body/shape_checks.h"
#include "jobs/body/strays.h"
#include "jobs/car/car.h"

static const double AIR_VISCOSITY = 1.5e-5; /* m2/s */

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

static bool has_yaw(const CarSettings *settings)
{
    return settings->yaw.count > 1 || *settings->yaw.at != 0;
}

/* A half model, which ends at y = 0, is made whole first. */
static Status choose_symmetry(Car *car, Run *run)
{
    CarSettings *settings = car->settings;
    Surface *surface = &car->variant.surface;
    int *symmetry = &settings->drawing.symmetry;
    const char letter = axis_letter(&car->drawing, 1);
    const bool asked = *symmetry > 0;
    if (surface->dim == 2 && has_yaw(settings))
        return BAD_INPUT(run, "--yaw needs a 3-D body; give the profile a --width");
    if (surface->dim == 2) return *symmetry = 0, FUDO_OK;
    if (car->drawing.symmetry_axis == 2)
        return BAD_INPUT(run, "the plane of --symmetry must stand upright: give %c", letter);
    if (asked && has_yaw(settings))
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
        *symmetry = asymmetry < MOST_ASYMMETRY && !has_yaw(settings)
                        ? 1 + drawn_axis(&car->drawing.axes, 1)
                        : 0;
    return FUDO_OK;
}

/* `floor` is the height of one that was saved with the body, or NaN. Only tyres sink into it. */
static double drawn_clearance(const Car *car, Box box, double floor, Run *run)
{
    const int up = car->variant.surface.dim - 1;
    const double bottom = box.low.at[up], kept = kept_ground(&car->octrees);
    const Wheels *wheels = &car->variant.wheels;
    const double deepest = wheels->count ? -0.25 * wheels->at->tyre.radius : 0;
    const bool has_ground = car->settings->ground != NO_GROUND;
    if (!isnan(kept)) return greater(bottom - kept, deepest);
    if (!isnan(floor) && has_ground)
        run_say(run, FUDO_NOTE,
                "The ground takes the place of the floor that was left out; --clearance moves it");
    if (!isnan(floor)) return greater(bottom - floor, deepest);
    if (stands_over_zero(box, up) || (bottom < 0 && bottom > deepest))
        return greater(bottom, deepest);
    if (has_ground)
        run_say(run, FUDO_WARNING,
                "the shape is not drawn over a ground at height 0, so it is set down on "
                "its lowest point; check --up, or give --clearance or --ground none");
    return 0;
}

/* `box` bounds the shape as drawn, whatever its attitude, so that a map's points share a lattice.
 */
static Status place_in_tunnel(Car *car, Box box, double floor, Run *run)
{
    CarSettings *settings = car->settings;
    Tunnel *tunnel = &car->variant.tunnel;
    const int dim = car->variant.surface.dim;
    const double height = box_size(box).at[dim - 1];
    if (!(box_size(box).y * height > 0))
        return BAD_INPUT(run, "seen from the front the shape has no area");
    TRY(read_mesh_like(car->task, &settings->octree, dim, &settings->resolution, &car->octrees,
                       run));
    if (!settings->clearance.count)
        settings->clearance =
            (List){1, {car->at[CLEARANCE] = drawn_clearance(car, box, floor, run)}};
    for (int c = 0; c < settings->clearance.count; ++c)
        if (settings->clearance.at[c] < -0.25 * height)
            return BAD_INPUT(
                run, "--clearance %g sinks over a quarter of the shape, which is %.4g m high",
                settings->clearance.at[c], height);
    resolve(&settings->resolution, dim == 2 ? 200 : 128);
    *tunnel = (Tunnel){dim,
                       box,
                       settings->ground != NO_GROUND,
                       settings->ground == MOVING_GROUND,
                       box.low.at[dim - 1] - car->at[CLEARANCE],
                       settings->drawing.symmetry > 0,
                       radians(car->at[YAW]),
                       settings->resolution,
                       .has_spoiler = settings->spoiler};
    for (int k = 0; k < settings->yaw.count; ++k) {
        tunnel->yaw_range[0] = lesser(tunnel->yaw_range[0], radians(settings->yaw.at[k]));
        tunnel->yaw_range[1] = greater(tunnel->yaw_range[1], radians(settings->yaw.at[k]));
    }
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
                           : car->variant.tunnel.dim == 2 && isnan(settings->layering.y_plus)
                               ? VORONOI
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

/* Of the solid parts and the cores, above the ground. */
static Status frontal_area(const Car *car, double *area, Run *run)
{
    const Variant *variant = &car->variant;
    const int up = variant->tunnel.dim - 1;
    const List *clearances = &car->settings->clearance;
    double ground = variant->tunnel.has_ground ? variant->tunnel.ground : -INFINITY;
    for (int c = 0; c < clearances->count; ++c) /* the lowest of a map */
        ground = lesser(ground, variant->tunnel.body.low.at[up] - clearances->at[c]);
    if (!variant->core_count && variant->tunnel.body.low.at[up] >= ground)
        return surface_frontal_area(&variant->surface, area, run);
    SCRATCH(scratch);
    Surface seen = {.dim = up + 1};
    for (int c = -1; c < variant->core_count; ++c) {
        const Surface *own = c < 0 ? &variant->surface : &variant->cores[c].surface;
        RESIZE(&scratch, seen.facets, seen.count + own->count);
        for (int f = 0; f < own->count; ++f) {
            Vec3 *corner =
                (seen.facets[seen.count] = own->facets[f], seen.facets[seen.count++].corner);
            for (int k = 0; k < 3; ++k) corner[k].at[up] = greater(corner[k].at[up], ground);
        }
    }
    return surface_frontal_area(&seen, area, run);
}

static Status measure_body(Car *car, Run *run)
{
    CarSettings *settings = car->settings;
    const Tunnel *tunnel = &car->variant.tunnel;
    double area;
    TRY(frontal_area(car, &area, run));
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
    const double clearance = tunnel->body.low.at[up] - tunnel->ground;
    if (tunnel->has_ground)
        run_say(run, FUDO_NOTE, "Ground: %s, %.4g %s", tunnel->ground_moves ? "moving" : "fixed",
                fabs(clearance),
                clearance < 0 ? "above the lowest point, which it cuts off" : "under the body");
    if (car->variant.number && !((const CarSettings *)car->task->asked)->ref_point.count)
        return FUDO_OK; /* it follows the ground */
    return resolve_ref_point(&settings->ref_point, &car->drawing, &car->ref_point, run);
}

static Status resolve_flow(Car *car, Run *run)
{
    CarSettings *settings = car->settings;
    const bool is_duct = car->duct != NO_DUCT;
    resolve(&settings->intensity, is_duct ? 0.008 : 0.005);
    resolve(&settings->tolerance, is_duct ? 1e-4 : car->variant.tunnel.dim == 2 ? 1e-3 : 5e-3);
    resolve(&settings->relaxation, settings->coupling ? 0.96 : 0.7);
    if (settings->max_iterations == AUTOMATIC)
        settings->max_iterations = car->variant.tunnel.dim == 2 ? 20000 : 3000;

    if (!isnan(settings->viscosity + settings->reynolds))
        return BAD_INPUT(run, "give --viscosity or --reynolds, and leave the other as auto");
    if (isnan(settings->reynolds)) resolve(&settings->viscosity, AIR_VISCOSITY);
    if (settings->model != AUTOMATIC) return FUDO_OK;
    settings->model = has_resolved_wall(car) ? K_OMEGA_SST : K_EPSILON;
    if (settings->model == K_OMEGA_SST)
        run_say(run, FUDO_NOTE, "The mesh resolves the wall, so --model is k-omega-sst");
    return FUDO_OK;
}

void describe_car_flow(const Car *car, Run *run)
{
    const CarSettings *settings = car->settings;
    run_say(run, FUDO_NOTE, "Flow: %g m/s, Reynolds number %.4g", car->at[SPEED], reynolds_of(car));
    if (settings->model == LAMINAR && reynolds_of(car) > 1e4)
        run_say(run, FUDO_WARNING,
                "at this Reynolds number the real flow is turbulent, and --model laminar is not");
    if (settings->model != LAMINAR && reynolds_of(car) < 1e4)
        run_say(run, FUDO_WARNING,
                "at this Reynolds number the real flow is largely laminar; see --model");
}

/* The cores count in the bounds, and a half model needs the image of each. */
static Status load_shape(const Case *task, Car *car, Run *run)
{
    double floor;
    TRY(make_car_surface(task, car, run));
    TRY(remove_strays(&car->drawing, &car->variant.surface, &floor, run));
    TRY(choose_symmetry(car, run));
    const Box box = surface_bounds(&car->variant.surface);
    TRY(take_out_cores(car, run));
    TRY(find_car_wheels(car, run));
    return place_in_tunnel(car, box, floor, run);
}

Status load_car(const Case *task, Car *car, Run *run)
{
    if (car->settings->drawing.mesh) {
        TRY(load_car_mesh(car, run));
        TRY(find_car_wheels(car, run));
    } else {
        TRY(car->duct == NO_DUCT ? load_shape(task, car, run) : load_duct(car, run));
        TRY(choose_mesher(car, run));
    }
    if (car->duct == NO_DUCT) {
        TRY(measure_body(car, run));
        TRY(describe_wheels(car, run));
        TRY(set_attitude(car, run));
    }
    TRY(measure_cores(car, run));
    TRY(control_car_mesh(car, run));
    return resolve_flow(car, run);
}
