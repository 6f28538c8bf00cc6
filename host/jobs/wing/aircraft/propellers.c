/* Propellers as actuator disks: a force on the air, even over the disk, with no swirl. */
#include "io/text/text.h"
#include "jobs/wing/aircraft/aircraft.h"
#include "layout/reals.h"

#include <string.h>

/* Cells across a disk: at least the first on the finest mesh, and as far as so many diameters. */
static const double CELLS_ACROSS = 24, AHEAD = 0.4, BEHIND = 2;

/* In cells: the force falls to nothing this far before and behind the disk. */
static const double HALF_THICKNESS = 2;

/* Of the free stream's pressure; a fan that gives more is no propeller. */
static const double MOST_PRESSURE_RISE = 0.2;
static const double MOST_LOADING = 20; /* thrust over q times the disk's area */

static double disk_area(const Propeller *disk)
{
    return M_PI / 4 * disk->diameter * disk->diameter;
}

static Status read_propeller(Wing *wing, char *text, Propeller *disk, Run *run)
{
    char *equals = strchr(text, '=');
    const char *next = equals ? equals + 1 : text;
    double at[6] = {0};
    int count = 0;
    while (count < COUNT_OF(at) && (!count || (*next == ':' && ++next)) &&
           take_number(&next, &at[count]))
        ++count;
    if (*next || next[-1] == ':' || count < 5 || !(at[3] > 0) || at[4] < 0 || fabs(at[5]) > 90)
        return BAD_INPUT(
            run,
            "--propeller %s: give NAME=X:Y:Z:DIAMETER:THRUST, in m and N and with no "
            "negative thrust, such as nose=-0.05:0:0:0.4:12; a TILT is of up to 90 degrees",
            text);
    *disk = (Propeller){"propeller", to_tunnel(&wing->drawing.axes, vec3(at[0], at[1], at[2])),
                        vec3(-cos(radians(at[5])), 0, sin(radians(at[5]))), at[3], at[4]};
    const Box body = surface_bounds(&wing->surface);
    const double size = longest_side(body);
    if (distance_to_box(body, disk->centre) > 5 * size || disk->diameter > 3 * size ||
        disk->diameter < size / 200)
        return BAD_INPUT(
            run,
            "--propeller %s: its place or its diameter is far from the body, which is %.4g m "
            "across; they are in metres, whatever --units is",
            text, size);
    if (equals) *equals = '\0', disk->name = text;
    return FUDO_OK;
}

Status read_propellers(Wing *wing, Run *run)
{
    char *rest;
    if (!wing->settings->propeller) return FUDO_OK;
    if (wing->surface.dim == 2)
        return BAD_INPUT(run, "--propeller needs a 3-D shape, and this is a 2-D section");
    NEED(rest = arena_print(&wing->arena, "%s", wing->settings->propeller));
    ALLOCATE(&wing->arena, wing->propellers, 2 * MOST_PROPELLERS);
    for (char *text; (text = strsep(&rest, ","));) {
        if (wing->propeller_count == MOST_PROPELLERS)
            return BAD_INPUT(run, "--propeller: there are over %d", MOST_PROPELLERS);
        Propeller *disk = &wing->propellers[wing->propeller_count++];
        TRY(read_propeller(wing, text + strspn(text, " "), disk, run));
        for (Propeller *earlier = wing->propellers; earlier < disk; ++earlier)
            if (disk->name == text + strspn(text, " ") && !strcmp(earlier->name, disk->name)) {
                *earlier = *disk, --wing->propeller_count; /* a flag overrides a case file */
                break;
            }
    }
    return FUDO_OK;
}

Status check_thrust(const Wing *wing, Run *run)
{
    const List *machs = &wing->settings->mach;
    for (const Propeller *disk = wing->propellers; disk < wing->propellers + wing->propeller_count;
         ++disk)
        for (int m = 0; m < machs->count; ++m) {
            const double rise = disk->thrust / disk_area(disk),
                         q = dynamic_pressure(wing, machs->at[m]);
            if (rise > lesser(MOST_LOADING * q, MOST_PRESSURE_RISE * wing->settings->pressure) ||
                machs->at[m] > 0.9)
                return BAD_INPUT(run,
                                 "--propeller %s: it raises the pressure by %.4g Pa, which is %.3g "
                                 "times the dynamic "
                                 "pressure at Mach %g; the limits are %g times that, %g of the "
                                 "air's own, and Mach 0.9",
                                 disk->name, rise, rise / q, machs->at[m], MOST_LOADING,
                                 MOST_PRESSURE_RISE);
        }
    return FUDO_OK;
}

void mirror_propellers(Wing *wing)
{
    for (int p = 0, given = wing->propeller_count; p < given; ++p) {
        Propeller image = wing->propellers[p];
        bool is_there = false;
        image.centre.y = 2 * wing->root - image.centre.y;
        for (int k = 0; k < given; ++k)
            is_there |= distance(image.centre, wing->propellers[k].centre) < 0.01 * image.diameter;
        if (!is_there) wing->propellers[wing->propeller_count++] = image;
    }
}

Status refine_slipstreams(const Wing *wing, double wall_size, FreeAir *air, Arena *arena, Run *run)
{
    Zone *zones;
    ALLOCATE(arena, zones, wing->propeller_count);
    air->slipstreams = zones, air->slipstream_count = wing->propeller_count;
    for (const Propeller *disk = wing->propellers; disk < wing->propellers + wing->propeller_count;
         ++disk) {
        const double d = disk->diameter;
        const Vec3 half = scaled(vec3(fabs(disk->axis.z), 1, fabs(disk->axis.x)), 0.6 * d);
        Box box = box_with(box_with(empty_box(), moved(disk->centre, disk->axis, AHEAD * d)),
                           moved(disk->centre, disk->axis, -AHEAD * d));
        box = box_with(box, moved(disk->centre, axis_vector(0), BEHIND * d));
        *zones++ = (Zone){
            {minus(box.low, half), plus(box.high, half)},
            ldexp(wall_size, air->halvings + (int)floor(log2(d / CELLS_ACROSS / wall_size)))};
    }
    return FUDO_OK;
}

/* A cell's share of the disk, but for a factor. `size` is the largest cell's. */
static double weight_of(const Propeller *disk, const PolyMesh *mesh, int cell, double size)
{
    const Vec3 arm = minus(mesh->cell_centre[cell], disk->centre);
    const double along = dot(arm, disk->axis), layer = 1 - fabs(along) / (HALF_THICKNESS * size);
    if (layer <= 0) return 0;
    const double radius = norm(moved(arm, disk->axis, -along));
    return mesh->volume[cell] * layer * clamped(0.5 + (disk->diameter / 2 - radius) / size, 0, 1);
}

static double cell_size_at(const Propeller *disk, const PolyMesh *mesh)
{
    double size = 0;
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const Vec3 arm = minus(mesh->cell_centre[cell], disk->centre);
        if (norm(arm) > disk->diameter / 2) continue;
        const double own = cbrt(mesh->volume[cell]);
        if (fabs(dot(arm, disk->axis)) <= own) size = greater(size, own);
    }
    return size;
}

/* Of a disk's area, on the side that is solved. */
static double solved_share(const Wing *wing, const Propeller *disk)
{
    if (!wing->is_half) return 1;
    const double at = clamped(copysign(2, wing->tip - wing->root) * (disk->centre.y - wing->root) /
                                  disk->diameter,
                              -1, 1);
    return 0.5 + (at * sqrt(1 - at * at) + asin(at)) / M_PI;
}

/* By momentum theory, over the wind's speed. */
static double ideal_disk_speed(const Wing *wing, const Propeller *disk, double mach)
{
    return (1 + sqrt(1 + disk->thrust / (dynamic_pressure(wing, mach) * disk_area(disk)))) / 2;
}

/* The inviscid equations hold the total enthalpy, so there the force raises the total pressure
 * alone. Pressures and Mach numbers are the same either way (Munk and Prim 1947). */
static Status add_disk(const Wing *wing, const Propeller *disk, GasFlow *flow, void *rows, Run *run)
{
    const Grids *grids = flow->grids;
    const PolyMesh *mesh = grids->mesh;
    const size_t real_size = grids->units.real_size;
    const double size = cell_size_at(disk, mesh),
                 per_pascal = 1 / (HEAT_RATIO * wing->settings->pressure);
    double sum = 0;
    for (int cell = 0; cell < mesh->cell_count && size > 0; ++cell)
        sum += weight_of(disk, mesh, cell, size);
    if (mesh == &wing->plain.mesh && !(sum > 0))
        return BAD_INPUT(run, "--propeller %s: the disk meets no cell; it may lie inside the body",
                         disk->name);
    if (!(sum > 0)) return FUDO_OK;
    const double area = sum / (HALF_THICKNESS * size),
                 open = area / (solved_share(wing, disk) * disk_area(disk));
    if (mesh == &wing->plain.mesh && (open < 0.7 || size > disk->diameter / 8))
        run_say(run, FUDO_WARNING,
                "--propeller %s: %.0f%% of the disk lies in the air, with %.0f cells across it; "
                "all of the thrust acts there",
                disk->name, lesser(100 * open, 100), disk->diameter / size);
    const double force =
        solved_share(wing, disk) * disk->thrust * per_pascal / pow(grids->units.length, 2) / sum;
    const double heating = (HEAT_RATIO - 1) * flow->mach * ideal_disk_speed(wing, disk, flow->mach);
    flow->problem.pressure_rise += disk->thrust / disk_area(disk) / open * per_pascal;
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const double own = force * weight_of(disk, mesh, cell, size);
        const size_t row = (size_t)grids->item_of_cell[cell] * state_size(&flow->problem);
        const double sources[] = {-own * disk->axis.x, 0, -own * disk->axis.z, 0, own * heating};
        for (int v = 0; v < 4 + is_viscous(&flow->problem) && own > 0; ++v)
            set_real(rows, real_size, row + v, get_real(rows, real_size, row + v) + sources[v]);
    }
    return FUDO_OK;
}

Status add_thrust(const Wing *wing, GasFlow *flow, Run *run)
{
    void *rows;
    if (!wing->propeller_count) return FUDO_OK;
    NEED(flow->problem.forcing = rows =
             arena_allocate(&flow->arena, flow->grids->grid->cells,
                            state_size(&flow->problem) * flow->grids->units.real_size));
    flow->problem.pressure_rise = 0;
    for (const Propeller *disk = wing->propellers; disk < wing->propellers + wing->propeller_count;
         ++disk)
        if (solved_share(wing, disk) > 0) TRY(add_disk(wing, disk, flow, rows, run));
    return FUDO_OK;
}

Components thrust_components(const Wing *wing, const GasFlow *flow)
{
    Load load = {0};
    for (const Propeller *disk = wing->propellers; disk < wing->propellers + wing->propeller_count;
         ++disk) {
        const Vec3 force =
            scaled(disk->axis, solved_share(wing, disk) * disk->thrust /
                                   (dynamic_pressure(wing, flow->mach) * flow->problem.area));
        const Vec3 arm =
            scaled(minus(disk->centre, wing->ref_point), 1 / wing->settings->ref_length);
        load = (Load){plus(load.force, force), plus(load.moment, cross(arm, force))};
    }
    return components_of(wing, &flow->problem, load);
}

/* The mean of the air's speed through it, over the wind's. */
static double disk_speed(const Propeller *disk, const GasFlow *flow)
{
    const PolyMesh *mesh = flow->grids->mesh;
    const double size = cell_size_at(disk, mesh);
    double sum = 0, flux = 0;
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const double weight = weight_of(disk, mesh, cell, size);
        if (weight > 0)
            sum += weight, flux -= weight * dot(cell_state(flow, cell).velocity, disk->axis);
    }
    return flux / sum / flow->mach;
}

Status add_propellers(const Wing *wing, const GasFlow *flow, json_t *point, Run *run)
{
    SCRATCH(scratch);
    if (!wing->propeller_count) return FUDO_OK;
    const Components thrust = thrust_components(wing, flow);
    const double wind = flow->mach * sqrt(HEAT_RATIO * GAS_CONSTANT * wing->settings->temperature);
    NEED(!json_object_update_new(point, json_pack("{s[] s{}}", "propellers", "thrust")));
    for (int k = 0; k < COMPONENTS; ++k)
        NEED(!json_object_set_new(json_object_get(point, "thrust"), COMPONENT_KEYS[k],
                                  json_real(thrust.of[k])));
    for (const Propeller *disk = wing->propellers; disk < wing->propellers + wing->propeller_count;
         ++disk) {
        if (!(solved_share(wing, disk) > 0)) continue;
        const double speed = wind * disk_speed(disk, flow);
        run_say(run, FUDO_RESULT, "  %s: %.4g N at %.4g m/s through the disk, so %.4g W to the air",
                disk->name, disk->thrust, speed, speed * disk->thrust);
        NEED(!json_array_append_new(json_object_get(point, "propellers"),
                                    json_pack("{ss sf so* so*}", "name",
                                              as_utf8(&scratch, disk->name), "thrust", disk->thrust,
                                              "speed", real_if(true, speed), "power",
                                              real_if(true, speed * disk->thrust))));
    }
    run_say(run, FUDO_RESULT, "  the thrust adds CL %.5f  CD %.5f  CM %.5f to those", thrust.of[CL],
            thrust.of[CD], thrust.of[CM]);
    return FUDO_OK;
}
