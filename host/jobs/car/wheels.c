/* The wheels of a car job, its axles, and how they turn. */
#include "io/text/text.h"
#include "jobs/car/car.h"

#include <string.h>

static const double MOST_GAP = 0.15; /* under a wheel that rolls on the ground, over its radius */

static bool names_wheels(const CarSettings *settings)
{
    return settings->wheels && strcmp(settings->wheels, "none") != 0;
}

/* `named` gets the parts of --wheels. */
static Status mark_named_parts(const Car *car, bool *named, Run *run)
{
    SCRATCH(scratch);
    const Surface *surface = &car->variant.surface;
    char *names;
    NEED(names = arena_print(&scratch, "%s", car->settings->wheels));
    for (char *name; (name = strsep(&names, ","));) {
        bool any = false;
        name += strspn(name, " ");
        for (int p = 0; p < surface->part_count; ++p)
            if (names_part(name, surface->parts[p].name)) any = named[p] = true;
        if (!any)
            return BAD_INPUT(run, "--wheels: the body has no solid part \"%s\"; it has %s", name,
                             part_names(surface, NULL).text);
    }
    return FUDO_OK;
}

/* Marks the parts that turn. Returns the largest share of a `suspect` part's area that does not,
 * and gives that part and the bounds of the share. */
static double find_strays(const Variant *variant, const bool *suspect, bool *turns, int *part,
                          Box *box)
{
    const Surface *surface = &variant->surface;
    double worst = 0;
    for (int p = 0; p < surface->part_count; ++p) {
        double area = 0, stray = 0;
        Box own = empty_box();
        for (int f = surface->parts[p].first; f < part_end(surface, p); ++f) {
            const bool is_stray = variant->wheels.of_facet[f] == NO_WHEEL;
            turns[p] |= !is_stray;
            if (!suspect[p]) continue;
            area += facet_measure(&surface->facets[f]);
            stray += is_stray * facet_measure(&surface->facets[f]);
            for (int k = 0; k < 3 && is_stray; ++k)
                own = box_with(own, surface->facets[f].corner[k]);
        }
        if (stray > worst * area) worst = stray / area, *part = p, *box = own;
    }
    return worst;
}

static Status check_roundness(const Car *car, const bool *suspect, Run *run)
{
    SCRATCH(scratch);
    const Variant *variant = &car->variant;
    bool *turns;
    int part = 0;
    Box box = {0};
    ALLOCATE(&scratch, turns, variant->surface.part_count);
    if (find_strays(variant, suspect, turns, &part, &box) <
        (names_wheels(car->settings) ? 0.02 : 0.5))
        return FUDO_OK;
    const Vec3 size = box_size(box), at = to_drawing(&car->drawing.axes, box_centre(box));
    char found[MESSAGE_SIZE];
    snprintf(
        found, sizeof found,
        "\"%.100s\" is not round, or not all of it: what is not measures %.3g long and %.3g "
        "high, about (%.4g, %.4g, %.4g). A wheel is a separate shell, round to 5%%, on an axis "
        "across the wind. Round wheels found: %d%s%s",
        variant->surface.parts[part].name, size.x, size.at[variant->surface.dim - 1], at.x, at.y,
        at.z, variant->wheels.count, variant->wheels.count ? ", in " : "",
        part_names(&variant->surface, turns).text);
    if (names_wheels(car->settings)) return BAD_INPUT(run, "--wheels: %s", found);
    run_say(run, FUDO_WARNING, "a part that is named as a wheel does not turn, since %s", found);
    return FUDO_OK;
}

static Status find_axles(Car *car, const Wheels *wheels, Run *run)
{
    const List *given = &car->settings->axles;
    double *axles = car->variant.axles, x[2] = {INFINITY, -INFINITY};
    for (int k = 0; k < (given->count ? given->count : wheels->count); ++k) {
        const Vec3 aft = car->drawing.axes.along[0];
        const double own =
            given->count ? given->at[k] * (aft.x + aft.y + aft.z) : wheels->at[k].centre.x;
        x[0] = lesser(x[0], own), x[1] = greater(x[1], own);
    }
    const Box body = surface_bounds(&car->variant.surface);
    if (given->count && (given->count != 2 || x[0] == x[1]))
        return BAD_INPUT(run, "--axles: give two different places, such as 0,2.7");
    if (given->count && greater(body.low.x - x[0], x[1] - body.high.x) > 10 * longest_side(body))
        return BAD_INPUT(
            run, "--axles: they lie far from the body, which is %.4g m long; give them in metres",
            box_size(body).x);
    if (given->count || (wheels->count && x[1] - x[0] > wheels->at->tyre.radius))
        axles[0] = x[0], axles[1] = x[1];
    return FUDO_OK;
}

static Status heed_one_sided_wheels(Car *car, Run *run)
{
    const Wheels *wheels = &car->variant.wheels;
    const double plane = box_centre(surface_bounds(&car->variant.surface)).y;
    int *symmetry = &car->settings->drawing.symmetry;
    for (int w = 0; w<wheels->count && * symmetry> 0 && !car->settings->drawing.mesh; ++w) {
        Vec3 image = wheels->at[w].centre;
        bool has_image = false;
        image.y = 2 * plane - image.y;
        for (int other = 0; other < wheels->count; ++other)
            has_image |=
                distance(image, wheels->at[other].centre) < 0.2 * wheels->at[w].tyre.radius;
        if (has_image) continue;
        if (((const CarSettings *)car->task->asked)->drawing.symmetry > 0)
            return BAD_INPUT(
                run, "--wheels: \"%s\" turns and its mirror image does not; give --symmetry none",
                car->variant.surface.parts[wheels->at[w].part].name);
        *symmetry = 0;
    }
    return FUDO_OK;
}

Status find_car_wheels(Car *car, Run *run)
{
    SCRATCH(scratch);
    const CarSettings *settings = car->settings;
    Variant *variant = &car->variant;
    const Surface *surface = &variant->surface;
    const bool is_named = names_wheels(settings);
    bool *suspect;
    ALLOCATE(&scratch, suspect, surface->part_count);
    if (is_named) TRY(mark_named_parts(car, suspect, run));
    TRY(find_wheels(surface, is_named ? suspect : NULL,
                    surface_bounds(surface).low.at[surface->dim - 1], &variant->wheels,
                    &variant->arena, run));
    variant->wheels_turn = is_named || (!settings->wheels && settings->ground == MOVING_GROUND);
    for (int p = 0; p < surface->part_count && !is_named; ++p) {
        const char *name = surface->parts[p].name;
        suspect[p] = (names_part("*wheel*", name) || names_part("*t[iy]re*", name)) &&
                     !names_part("*house*", name) && !names_part("*arch*", name) &&
                     !names_part("*steer*", name);
    }
    if (variant->wheels_turn) TRY(check_roundness(car, suspect, run));
    if (!is_named) return find_axles(car, &variant->wheels, run);
    TRY(heed_one_sided_wheels(car, run));
    Wheels all; /* those that stand still carry the car too */
    TRY(find_wheels(surface, NULL, surface_bounds(surface).low.at[surface->dim - 1], &all, &scratch,
                    run));
    return find_axles(car, all.count > variant->wheels.count ? &all : &variant->wheels, run);
}

/* A round body by itself is a wheel only where it rolls on the ground. */
static bool is_in_the_air(const Car *car)
{
    const Variant *variant = &car->variant;
    const Wheel *wheel = variant->wheels.at;
    for (int f = 0; f < variant->surface.count; ++f)
        if (variant->wheels.of_facet[f] == NO_WHEEL) return false;
    return !variant->tunnel.has_ground ||
           wheel->centre.at[variant->tunnel.dim - 1] - variant->tunnel.ground >
               (1 + MOST_GAP) * wheel->tyre.radius;
}

static json_t *drawn_vector(const Car *car, Vec3 v)
{
    v = to_drawing(&car->drawing.axes, v);
    return json_pack("[fff]", v.x, v.y, v.z);
}

Status describe_wheels(Car *car, Run *run)
{
    SCRATCH(scratch);
    Variant *variant = &car->variant;
    const Wheels *wheels = &variant->wheels;
    if (!names_wheels(car->settings) && wheels->count && is_in_the_air(car))
        variant->wheels.count = 0, variant->wheels.of_facet = NULL;
    if (variant->wheels_turn && !wheels->count &&
        variant->tunnel.body.low.at[variant->tunnel.dim - 1] <=
            variant->tunnel.ground + 0.01 * box_size(variant->tunnel.body).x &&
        car->vehicle == NO_VEHICLE)
        run_say(
            run, FUDO_WARNING,
            "the body stands on a moving ground, but no wheel was found, so none turns; a wheel "
            "must be a round shell of its own, or give --wheels none");
    if (variant->wheels_turn && wheels->count && isnan(variant->axles[0]) &&
        !names_wheels(car->settings) &&
        box_size(variant->tunnel.body).x > 5 * wheels->at->tyre.radius)
        run_say(run, FUDO_WARNING,
                "round wheels were found on only one axle, so any others stand still, and "
                "there are no axle lifts; see --wheels and --axles");
    variant->wheels_turn &= wheels->count > 0;
    if (!variant->wheels_turn && car->settings->clearance.count < 2) car->settings->wheels = "none";
    if (!wheels->count) return FUDO_OK;
    json_t *list = json_array();
    TRY(summary_set(&car->summary, "wheels", list, run));
    for (const Wheel *wheel = wheels->at; wheel < wheels->at + wheels->count; ++wheel) {
        const char *name = variant->surface.parts[wheel->part].name;
        const Vec3 at = to_drawing(&car->drawing.axes, wheel->centre);
        const bool has_frame = variant->wheels_turn && wheel->spokes.radius > 0;
        NEED(!json_array_append_new(
            list, json_pack("{ss so so sf sb sb}", "part", as_utf8(&scratch, name), "centre",
                            drawn_vector(car, wheel->centre), "axis",
                            drawn_vector(car, wheel->axis), "radius", wheel->tyre.radius, "turns",
                            variant->wheels_turn, "rotating_frame", has_frame)));
        if (variant->wheels_turn && wheels->count <= 8)
            run_say(run, FUDO_NOTE, "Wheel: %s turns about (%.3f, %.3f, %.3f), with radius %.4g%s",
                    name, at.x, at.y, at.z, wheel->tyre.radius,
                    has_frame ? "; its spokes are in a rotating frame" : "");
    }
    if (!variant->wheels_turn || wheels->count > 8)
        run_say(run, FUDO_NOTE, "Wheels: %d, which %s", wheels->count,
                variant->wheels_turn ? "turn" : "stand still");
    return FUDO_OK;
}

/* Its lowest point keeps up with the ground, as far as its steering allows. */
static Vec3 rate_of(const Car *car, const Wheel *wheel)
{
    const Tunnel *tunnel = &car->variant.tunnel;
    const double forward = unit(cross(wheel->axis, axis_vector(tunnel->dim - 1))).x;
    return scaled(wheel->axis, -forward * cos(tunnel->yaw) / wheel->tyre.radius);
}

static bool is_in_frame(const Car *car, const Wheel *wheel, int cell)
{
    const Drum *spokes = &wheel->spokes;
    const double margin = 0.05 * wheel->tyre.radius;
    return spokes->radius > 0 &&
           is_in_drum(wheel, (Drum){spokes->radius, spokes->low - margin, spokes->high + margin}, 0,
                      car->variant.meshed.mesh.cell_centre[cell]);
}

static bool is_near_wheel(const Wheels *wheels, Vec3 at, double margin)
{
    for (const Wheel *wheel = wheels->at; wheel < wheels->at + wheels->count; ++wheel)
        if (is_in_drum(wheel, wheel->tyre, margin * wheel->tyre.radius, at)) return true;
    return false;
}

/* Of the facets that may be the nearest to a face at a wheel. */
static Status tree_round_wheels(const Variant *variant, FacetTree *tree, Arena *arena, Run *run)
{
    SizedFacet *near;
    int count = 0;
    ALLOCATE(arena, near, variant->surface.count);
    for (int f = 0; f < variant->surface.count; ++f) {
        const Facet *facet = &variant->surface.facets[f];
        const double reach = distance(facet->corner[0], facet->corner[1]) +
                             distance(facet->corner[1], facet->corner[2]);
        if (is_near_wheel(&variant->wheels, facet->corner[1],
                          0.5 + reach / variant->wheels.at->tyre.radius))
            near[count++] = (SizedFacet){*facet, 0, f};
    }
    return facet_tree_build(near, count, tree, arena, run);
}

/* Outside a rotating frame a wall can only move along itself. */
Status pose_wheels(const Car *car, RansCase *problem, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const Wheels *wheels = &car->variant.wheels;
    RansZones *zones = &problem->zones;
    FacetTree tree;
    WallMotion *motion;
    ALLOCATE(arena, motion, mesh->face_count - mesh->inner_count);
    TRY(tree_round_wheels(&car->variant, &tree, &scratch, run));
#pragma omp parallel for schedule(dynamic, 512)
    for (int face = mesh->patches[FIRST_PART].first; face < mesh->face_count; ++face) {
        const Vec3 at = mesh->face_centre[face], normal = unit(mesh->face_area[face]);
        if (is_collapsed(mesh, face) || !is_near_wheel(wheels, at, 0.4)) continue;
        const int number = wheels->of_facet[facet_tree_nearest_number(&tree, at)];
        if (number == NO_WHEEL) continue;
        const Wheel *wheel = &wheels->at[number];
        const Vec3 own = cross(rate_of(car, wheel), minus(at, wheel->centre));
        motion[face - mesh->inner_count] = (WallMotion){
            is_in_frame(car, wheel, mesh->sides[face].left) ? own
                                                            : moved(own, normal, -dot(own, normal)),
            rate_of(car, wheel)};
    }
    problem->wall_motion = motion;
    for (const Wheel *wheel = wheels->at; wheel < wheels->at + wheels->count; ++wheel)
        for (int cell = 0; cell < mesh->cell_count && wheel->spokes.radius > 0; ++cell) {
            if (!is_in_frame(car, wheel, cell)) continue;
            const Vec3 rate = rate_of(car, wheel);
            MAKE_ROOM(arena, zones->frame_cells, zones->frame_cell_count);
            zones->frame_cells[zones->frame_cell_count++] =
                (FrameCell){cell, rate, cross(rate, minus(mesh->cell_centre[cell], wheel->centre))};
        }
    return FUDO_OK;
}
