/* The shape of a car job: built in, a surface, or side profiles. */
#include "io/shapes/shape_file.h"
#include "jobs/car/car.h"

#include <string.h>

enum { MOST_POINTS = 1000000 };

Duct duct_named(const char *name)
{
    static const char *const NAMES[] = {"cavity",     "channel", "step",
                                        "flat-plate", "couette", "plug"};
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
    if (settings->stilts && car->vehicle != AHMED) return BAD_INPUT(run, "only ahmed has --stilts");
    if (!settings->speed.count) settings->speed = (List){1, {car->duct == NO_DUCT ? 40 : 1}};
    if (has_slant && !settings->slant.count) settings->slant = (List){1, {25}};
    if (settings->width.count && task->input_count &&
        (has_slant || car->duct != NO_DUCT || is_surface_name(task->inputs[0])))
        return BAD_INPUT(run, "--width is for a side profile, and %s is not one", task->inputs[0]);
    if (point_count(settings) > MOST_POINTS)
        return BAD_INPUT(run, "the lists make over %d points; give shorter ones", MOST_POINTS);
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
                ? shape_query(path, query, &variant->surface, run)
                : outlines_read(path, true, query, &files[i], &variant->arena, run));
        TRY(heed_unit(path, query->unit, &unit, &car->settings->drawing, run));
    }
    if (variant->surface.count)
        warn_of_inches(unit, longest_side(surface_bounds(&variant->surface)), run);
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

Status make_car_surface(const Case *task, Car *car, Run *run)
{
    Variant *variant = &car->variant;
    DrawingSettings *settings = &car->settings->drawing;
    const bool is_surface = car->vehicle == NO_VEHICLE && is_surface_name(task->inputs[0]);
    const bool is_solid = is_surface || car->settings->width.count || !isnan(car->at[SLANT]);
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
    TRY(vehicle_profile(car->vehicle, car->at[SLANT], &built, &variant->arena, run));
    if (car->vehicle == SEDAN) return add_profile(&built.side, "body", car, run);
    variant->profile = built;
    TRY(surface_start_part(&variant->surface, "body", run));
    TRY(profile_to_surface(&built, &variant->surface, run));
    if (!car->settings->stilts) return FUDO_OK;
    variant->profile = (Profile){0};
    resolve(&car->settings->ref_area, AHMED_AREA);
    return add_ahmed_stilts(&variant->surface, run);
}
