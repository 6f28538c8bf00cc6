/* Radiators and fans: parts that the air passes, and which the mesh therefore leaves out. */
#include "geometry/shells.h"
#include "jobs/car/car.h"

#include <string.h>

/* A face that lies along a core's axis resists this much more than one across it. */
static const double CROSS_RATIO = 100;

/* The most that a cell's force across the axis may be, over u S and over u^2 S. That turns the air
 * within the cell; more would only make it slow to follow the pressure. */
static const double MOST_CROSS_VISCOUS = 0.3, MOST_CROSS_INERTIAL = 2;

static const double MOST_FAN_RISE = 200; /* over rho U^2 */

/* PART=NUMBER:NUMBER... */
typedef struct {
    const char *option, *text, *part;
    bool is_fan;
    int count;
    double numbers[2 * MOST_CURVE_POINTS];
} Item;

static Status check_numbers(const Item *item, bool is_read, Run *run)
{
    const double *at = item->numbers;
    if (!item->is_fan)
        return is_read && item->count == 2 && lesser(at[0], at[1]) >= 0 && at[0] < 1e13 &&
                       at[1] < 1e7
                   ? FUDO_OK
                   : BAD_INPUT(run,
                               "--porous %s: give PART=VISCOUS:INERTIAL, from 0 to 1e13 1/m2 and "
                               "1e7 1/m, "
                               "such as radiator=2e7:400",
                               item->text);
    is_read = is_read && item->count >= 4 && item->count % 2 == 0;
    for (int k = 0; k < item->count && is_read; k += 2)
        is_read = fabs(at[k]) + fabs(at[k + 1]) < 1e6 && (!k || fabs(at[k]) > fabs(at[k - 2])) &&
                  at[k] * at[item->count - 2] >= 0;
    if (is_read && at[item->count - 1] <= at[item->count - 3]) return FUDO_OK;
    return BAD_INPUT(run,
                     "--fan %s: give 2 to %d points FLOW:RISE in m3/s and Pa, with rising flows "
                     "and no rise at the end, such as fan=0:400:1:300:2:0",
                     item->text, MOST_CURVE_POINTS);
}

/* An item ends at the first comma after its equals sign. */
static Status parse_item(const char **rest, Item *item, Arena *arena, Run *run)
{
    const char *start = *rest + strspn(*rest, " "), *next = start + strcspn(start, "=");
    *rest = next + strcspn(next, ",");
    NEED(item->text = arena_print(arena, "%.*s", (int)(*rest - start), start));
    NEED(item->part = arena_print(arena, "%.*s", (int)(next - start), start));
    bool is_read = *next;
    while (is_read && next < *rest)
        is_read = item->count < COUNT_OF(item->numbers) && *next++ == (item->count ? ':' : '=') &&
                  take_number(&next, &item->numbers[item->count++]);
    return check_numbers(item, is_read, run);
}

static Status add_core(Car *car, const Item *item, const Shells *shells, int shell, Run *run)
{
    Variant *variant = &car->variant;
    const Surface *whole = &variant->surface;
    MAKE_ROOM(&variant->arena, variant->cores, variant->core_count);
    Core *core = &variant->cores[variant->core_count++];
    *core = (Core){.surface.dim = whole->dim,
                   .number_count = item->count,
                   .numbers = item->numbers,
                   .is_fan = item->is_fan};
    NEED(core->name =
             arena_print(&variant->arena, "%s", whole->parts[shells->at[shell].part].name));
    for (int f = 0; f < whole->count; ++f)
        if (shells->of_facet[f] == shell) TRY(surface_add(&core->surface, whole->facets[f], run));
    int edges;
    Vec3 at;
    TRY(count_free_edges(&core->surface, &edges, &at, run));
    if (!edges || item->is_fan) return FUDO_OK;
    at = as_drawn(&car->drawing, at);
    return BAD_INPUT(
        run,
        "--porous %s: \"%s\" is not closed, so it has no thickness: %d of its edges are free, "
        "as at (%.4g, %.4g, %.4g). The body's parts are %s",
        item->text, core->name, edges, at.x, at.y, at.z, part_names(whole, NULL).text);
}

static Status take_item(Car *car, const Item *item, Shells *shells, Run *run)
{
    enum { MOST_CORES = 64 };
    const Surface *surface = &car->variant.surface;
    const int before = car->variant.core_count;
    for (int s = 0; s < shells->count; ++s) {
        const char *name = surface->parts[shells->at[s].part].name;
        if (!names_part(item->part, name)) continue;
        if (shells->at[s].is_marked)
            return BAD_INPUT(run, "--%s %s: \"%s\" is already porous or a fan", item->option,
                             item->text, name);
        if (car->variant.core_count == MOST_CORES)
            return BAD_INPUT(run, "--%s %s: there are over %d separate shells", item->option,
                             item->text, MOST_CORES);
        shells->at[s].is_marked = true;
        TRY(add_core(car, item, shells, s, run));
    }
    if (car->variant.core_count > before) return FUDO_OK;
    return BAD_INPUT(run, "--%s %s: the body has no part \"%s\"; it has %s", item->option,
                     item->text, item->part, part_names(surface, NULL).text);
}

static bool has_image(const Variant *variant, const Core *core, double plane)
{
    const Box own = surface_bounds(&core->surface);
    const Vec3 size = box_size(own);
    if (core->is_fan && size.y < 0.5 * lesser(size.x, size.z)) return false; /* both blow right */
    const Box image = {vec3(own.low.x, 2 * plane - own.high.y, own.low.z),
                       vec3(own.high.x, 2 * plane - own.low.y, own.high.z)};
    for (const Core *other = variant->cores; other < variant->cores + variant->core_count;
         ++other) {
        const Box box = surface_bounds(&other->surface);
        if (distance(box.low, image.low) + distance(box.high, image.high) <
                0.01 * longest_side(own) &&
            core->number_count == other->number_count &&
            !memcmp(core->numbers, other->numbers, core->number_count * sizeof(double)))
            return true;
    }
    return false;
}

static Status heed_asymmetry(Car *car, double plane, Run *run)
{
    const Variant *variant = &car->variant;
    int *symmetry = &car->settings->drawing.symmetry;
    for (const Core *core = variant->cores;
         core < variant->cores + variant->core_count && *symmetry; ++core) {
        if (has_image(variant, core, plane)) continue;
        if (((const CarSettings *)car->task->asked)->drawing.symmetry > 0)
            return BAD_INPUT(
                run, "\"%s\" has no mirror image that passes air as it does; give --symmetry none",
                core->name);
        *symmetry = 0;
    }
    return FUDO_OK;
}

Status take_out_cores(Car *car, Run *run)
{
    SCRATCH(scratch);
    Variant *variant = &car->variant;
    Shells shells;
    if (!car->settings->porous && !car->settings->fan) return FUDO_OK;
    TRY(find_shells(&variant->surface, &shells, &scratch, run));
    for (int is_fan = 0; is_fan < 2; ++is_fan)
        for (const char *rest = is_fan ? car->settings->fan : car->settings->porous; rest;
             rest = *rest ? rest + 1 : NULL) {
            Item *item;
            ALLOCATE(&variant->arena, item, 1);
            *item = (Item){is_fan ? "fan" : "porous", .is_fan = is_fan};
            TRY(parse_item(&rest, item, &variant->arena, run));
            TRY(take_item(car, item, &shells, run));
        }
    if (car->duct == NO_DUCT)
        TRY(heed_asymmetry(car, box_centre(surface_bounds(&variant->surface)).y, run));
    remove_marked_shells(&variant->surface, &shells);
    variant->profile = (Profile){0};
    if (variant->surface.count || car->duct != NO_DUCT) return FUDO_OK;
    return BAD_INPUT(run, "every part is porous or a fan; the shape needs a solid one too");
}

/* The iteration is scaled by the wind, and cannot follow a fan that is far stronger. */
static Status check_fan_speed(const Car *car, const Core *core, Run *run)
{
    const List *speeds = &car->settings->speed;
    double rise = 0;
    for (int k = 1; k < core->number_count; k += 2) rise = greater(rise, core->numbers[k]);
    const double least = sqrt(rise / (MOST_FAN_RISE * car->settings->density));
    for (int s = 0; s < speeds->count; ++s)
        if (speeds->at[s] < least)
            return BAD_INPUT(
                run,
                "--fan: \"%s\" gives %g Pa, which needs a --speed of at least %.2g m/s; "
                "that is near enough to standing still",
                core->name, rise, 1.05 * least);
    return FUDO_OK;
}

Status measure_cores(Car *car, Run *run)
{
    Variant *variant = &car->variant;
    int fans = 0;
    for (Core *core = variant->cores; core < variant->cores + variant->core_count; ++core) {
        Slab *slab = &core->slab;
        TRY(slab_of(&core->surface, slab, &variant->arena, run));
        if (core->is_fan && core->numbers[core->number_count - 2] < 0)
            slab->axis = scaled(slab->axis, -1);
        if (core->is_fan) TRY(check_fan_speed(car, core, run));
        if ((fans += core->is_fan) > MOST_FANS)
            return BAD_INPUT(run, "--fan: give at most %d fans", MOST_FANS);
        variant->tunnel.cores =
            core == variant->cores ? slab->box : box_union(variant->tunnel.cores, slab->box);
        const Vec3 axis = to_drawing(&car->drawing.axes, slab->axis);
        run_say(run, FUDO_NOTE, "%s: %s, %.4g m thick, %s along (%.2f, %.2f, %.2f)",
                core->is_fan ? "Fan" : "Porous", core->name, slab->thickness,
                core->is_fan ? "blows" : "passes air", axis.x, axis.y, axis.z);
        if (slab->edge_area > 0.7 * slab->area)
            run_say(run, FUDO_WARNING,
                    "\"%s\" is nearly as thick as it is wide; check the direction in which it "
                    "passes air",
                    core->name);
    }
    return FUDO_OK;
}

static Vec3 area_between(const PolyMesh *mesh, int face, bool *is_first)
{
    const FaceSides sides = mesh->sides[face];
    Vec3 area = {0};
    *is_first = true;
    for (int k = 0; k < group_size(&mesh->faces, sides.left); ++k) {
        const int other = group_items(&mesh->faces, sides.left)[k];
        if (other_side(mesh->sides[other], sides.left) != sides.right) continue;
        area = moved(area, mesh->face_area[other], outward(mesh, other, sides.left));
        *is_first &= other >= face;
    }
    return area;
}

/* The air in a core runs along its axis, so a face whose normal is at a cosine c to that sees c of
 * its speed. Each of the link's cells takes half of the core's volume that it stands for. */
static Status add_link(const Car *car, int zone, int face, RansZones *zones, Arena *arena, Run *run)
{
    const double least_cosine = 0.2;
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    Core *core = &car->variant.cores[zone];
    const FaceSides sides = mesh->sides[face];
    const Vec3 from = mesh->cell_centre[sides.left], to = mesh->cell_centre[sides.right],
               axis = core->slab.axis;
    if (distance_to_box(core->slab.box, from) > distance(from, to)) return FUDO_OK;
    bool is_first;
    ZoneLink link = {zone, sides.left, sides.right, area_between(mesh, face, &is_first),
                     .passage = passage_through(&core->slab, from, to)};
    const double length = core->is_fan ? 0 : length_inside(&core->slab, from, to);
    if (!is_first || (length == 0 && !link.passage) || squared(link.area) == 0) return FUDO_OK;
    const double viscous = length * core->numbers[0] * car->settings->ref_length / reynolds_of(car),
                 inertial = length * core->numbers[1] / 2,
                 cosine = greater(fabs(dot(unit(link.area), axis)), least_cosine),
                 lean = greater(fabs(dot(unit(minus(to, from)), axis)), least_cosine) / cosine;
    link.viscous = viscous * lean, link.inertial = inertial * lean / cosine;
    if (fabs(dot(unit(link.area), axis)) < 0.02)
        link.viscous *= CROSS_RATIO, link.inertial *= CROSS_RATIO;
    core->meshed_area += link.passage * dot(link.area, axis);
    MAKE_ROOM(arena, zones->links, zones->link_count);
    zones->links[zones->link_count++] = link;
    const double share = norm(link.area) / (2 * mesh->dim);
    for (int side = 0; side < 2 && length > 0; ++side) {
        MAKE_ROOM(arena, zones->core_cells, zones->core_cell_count);
        zones->core_cells[zones->core_cell_count++] =
            (CoreCell){zone, side ? sides.right : sides.left,
                       share * lesser(CROSS_RATIO * viscous, MOST_CROSS_VISCOUS),
                       share * lesser(CROSS_RATIO * inertial, MOST_CROSS_INERTIAL)};
    }
    return FUDO_OK;
}

/* Each face takes the rise that the whole fan would make at its speed. */
static FanCurve curve_of(const Car *car, const Core *core)
{
    const Tunnel *tunnel = &car->variant.tunnel;
    const Vec3 axis = core->slab.axis;
    const bool is_cut = tunnel->is_halved && core->slab.box.low.y < box_centre(tunnel->body).y;
    const double speed = car->at[SPEED],
                 area = (1 + is_cut) * greater(core->meshed_area, 1e-9 * core->slab.area);
    FanCurve curve = {{(float)axis.x, (float)axis.y, (float)axis.z},
                      .points = core->number_count / 2};
    for (int k = 0; k < core->number_count; k += 2) {
        curve.speed[k / 2] = (float)(fabs(core->numbers[k]) / (area * speed));
        curve.rise[k / 2] =
            (float)(core->numbers[k + 1] / (car->settings->density * speed * speed));
    }
    return curve;
}

Status pose_cores(Car *car, RansZones *zones, Arena *arena, Run *run)
{
    const Variant *variant = &car->variant;
    const Tunnel *tunnel = &variant->tunnel;
    ALLOCATE(arena, zones->zones, zones->zone_count = variant->core_count);
    for (int c = 0; c < variant->core_count; ++c) {
        Core *core = &variant->cores[c];
        core->meshed_area = 0;
        for (int face = 0; face < variant->meshed.mesh.inner_count; ++face)
            TRY(add_link(car, c, face, zones, arena, run));
        if (core->is_fan) zones->fans[zones->fan_count++] = curve_of(car, core);
        zones->zones[c] = (RansZone){core->slab.axis, core->is_fan ? zones->fan_count : 0};
        if (core->meshed_area == 0 &&
            !(tunnel->is_halved && core->slab.box.high.y <= box_centre(tunnel->body).y))
            run_say(
                run, FUDO_WARNING,
                "no air reaches \"%s\": it lies inside a solid part, in a duct that the mesh has "
                "closed, or between the cells; see --refine",
                core->name);
    }
    return FUDO_OK;
}
