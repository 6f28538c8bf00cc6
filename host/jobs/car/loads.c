/* A vehicle's coefficients, by cause and by part, in its own axes. */
#include "jobs/body/y_plus.h"
#include "jobs/car/car.h"

#include <string.h>

/* Coefficients, about the reference point. A core's force is all pressure. */
typedef struct {
    WallLoads loads;
    double flow, rise; /* through a core: of volume over the wind's speed, and of Cp */
} PartSum;

static WallStress wall_stress(const void *flow, int face)
{
    return (WallStress){2 * face_value(flow, face, AT_PRESSURE), scaled(wall_shear(flow, face), 2)};
}

static WallLoads loads_on(const Car *car, int first, int past)
{
    const Wall wall = {
        &car->variant.meshed.mesh, &car->variant.flow,       wall_stress, car->ref_point,
        car->settings->ref_area,   car->settings->ref_length};
    return integrate_loads(&wall, first, past);
}

static WallLoads core_loads(const Car *car, int core)
{
    const ZoneLoad *own = &car->variant.flow.zone_loads[core];
    const double per_area = 2 / car->settings->ref_area;
    const Vec3 moment = minus(own->moment, cross(car->ref_point, own->force));
    return (WallLoads){.pressure = {scaled(own->force, per_area),
                                    scaled(moment, per_area / car->settings->ref_length)}};
}

static Load load_sum(Load a, Load b)
{
    return (Load){plus(a.force, b.force), plus(a.moment, b.moment)};
}

static void add_to(WallLoads *sum, WallLoads more)
{
    *sum =
        (WallLoads){load_sum(sum->pressure, more.pressure), load_sum(sum->friction, more.friction)};
}

static Vec3 mirrored_point(const Car *car, Vec3 at)
{
    return vec3(at.x, 2 * box_centre(car->variant.tunnel.body).y - at.y, at.z);
}

static Load mirrored_load(const Car *car, Load load)
{
    const Vec3 force = vec3(load.force.x, -load.force.y, load.force.z),
               arm = scaled(minus(mirrored_point(car, car->ref_point), car->ref_point),
                            1 / car->settings->ref_length);
    return (Load){force,
                  plus(vec3(-load.moment.x, load.moment.y, -load.moment.z), cross(arm, force))};
}

static WallLoads mirrored(const Car *car, WallLoads loads)
{
    return (WallLoads){mirrored_load(car, loads.pressure), mirrored_load(car, loads.friction)};
}

static WallLoads whole_loads(const Car *car)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    WallLoads sum = loads_on(car, mesh->patches[FIRST_PART].first, mesh->face_count);
    for (int c = 0; c < car->variant.core_count; ++c) add_to(&sum, core_loads(car, c));
    if (car->variant.tunnel.is_halved) add_to(&sum, mirrored(car, sum));
    return sum;
}

enum { DRAG, LIFT, PITCHING, SIDE, ROLLING, YAWING, COEFFICIENTS };

static double coefficient(const Car *car, Load load, int which)
{
    if (car->variant.tunnel.dim == 2)
        return (double[COEFFICIENTS]){load.force.x, load.force.y, -load.moment.z}[which];
    return (double[]){load.force.x, load.force.z,   load.moment.y,
                      load.force.y, -load.moment.x, -load.moment.z}[which] +
           0.0;
}

MeshLoads loads_on_mesh(const Car *car)
{
    const WallLoads loads = whole_loads(car);
    const Load all = load_sum(loads.pressure, loads.friction);
    return (MeshLoads){
        car->variant.meshed.mesh.cell_count,
        {coefficient(car, all, LIFT), coefficient(car, all, DRAG), coefficient(car, all, PITCHING)},
        car->variant.flow.converged};
}

/* The front lift balances the moment about the rear tyres' contact with the ground. */
static double front_lift(const Car *car, Load load)
{
    const Variant *variant = &car->variant;
    const int up = variant->tunnel.dim - 1;
    const double ground = variant->tunnel.has_ground || variant->has_slip_ground
                              ? variant->tunnel.ground
                              : variant->tunnel.body.low.at[up];
    return (coefficient(car, load, PITCHING) * car->settings->ref_length +
            load.force.x * (car->ref_point.at[up] - ground) +
            load.force.at[up] * (variant->axles[1] - car->ref_point.x)) /
           (variant->axles[1] - variant->axles[0]);
}

static Status add_coefficients(const Car *car, WallLoads loads, json_t *object, Run *run)
{
    static const char *const KEYS[COEFFICIENTS][3] = {{"cd", "cd_pressure", "cd_friction"},
                                                      {"cl", "cl_pressure", "cl_friction"},
                                                      {"cm", "cm_pressure", "cm_friction"},
                                                      {"cs", "cs_pressure", "cs_friction"},
                                                      {"c_roll"},
                                                      {"c_yaw"}};
    const Load by_cause[] = {load_sum(loads.pressure, loads.friction), loads.pressure,
                             loads.friction};
    for (int c = 0; c < COEFFICIENTS; ++c)
        for (int k = 0; k < 3 && KEYS[c][k]; ++k)
            NEED(!json_object_set_new(object, KEYS[c][k],
                                      json_real(coefficient(car, by_cause[k], c))));
    const double front = front_lift(car, *by_cause);
    NEED(!json_object_update_new(
        object, json_pack("{sf so* so*}", "cda", by_cause->force.x * car->settings->ref_area,
                          "cl_front", real_if(true, front), "cl_rear",
                          real_if(true, coefficient(car, *by_cause, LIFT) - front))));
    return FUDO_OK;
}

/* On a half model each face's image counts for the part that lies there. */
static Status add_images(const Car *car, PartSum *sums, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const Surface *surface = &car->variant.surface;
    const bool has_parts = mesh->patch_count > FIRST_PART + 1;
    FacetTree tree;
    int *patch_of;
    ALLOCATE(&scratch, patch_of, surface->count);
    if (has_parts) TRY(facet_tree_of(surface->facets, surface->count, &tree, &scratch, run));
    for (int p = 0; p < surface->part_count && has_parts; ++p) {
        int patch = FIRST_PART;
        while (patch + 1 < mesh->patch_count &&
               strcmp(mesh->patches[patch].part, surface->parts[p].name) != 0)
            ++patch;
        for (int f = surface->parts[p].first; f < part_end(surface, p); ++f) patch_of[f] = patch;
    }
    for (int face = mesh->patches[FIRST_PART].first; face < mesh->face_count; ++face) {
        const Vec3 image = mirrored_point(car, mesh->face_centre[face]);
        add_to(
            &sums[has_parts ? patch_of[facet_tree_nearest_number(&tree, image)] : FIRST_PART].loads,
            mirrored(car, loads_on(car, face, face + 1)));
    }
    return FUDO_OK;
}

/* The first core of the part that this one's image belongs to, or it itself. */
static int part_of_core(const Car *car, int core, bool is_image)
{
    const Core *cores = car->variant.cores;
    const Vec3 image = mirrored_point(car, cores[core].slab.centre);
    for (int c = 0; c < car->variant.core_count && is_image; ++c)
        if (distance(cores[c].slab.centre, image) < distance(cores[core].slab.centre, image))
            core = c;
    int first = 0;
    while (strcmp(cores[first].name, cores[core].name) != 0) ++first;
    return first;
}

static Status add_cores(const Car *car, json_t *point, Run *run)
{
    SCRATCH(scratch);
    const Variant *variant = &car->variant;
    const double speed = car->at[SPEED], density = car->settings->density;
    PartSum *sums;
    double *areas;
    ALLOCATE(&scratch, sums, variant->core_count);
    ALLOCATE(&scratch, areas, variant->core_count);
    for (int c = 0; c < variant->core_count; ++c)
        for (int is_image = 0; is_image <= variant->tunnel.is_halved; ++is_image) {
            const ZoneLoad *own = &variant->flow.zone_loads[c];
            const int part = part_of_core(car, c, is_image);
            add_to(&sums[part].loads,
                   is_image ? mirrored(car, core_loads(car, c)) : core_loads(car, c));
            sums[part].flow += own->flow,
                sums[part].rise -= dot(own->force, variant->cores[c].slab.axis);
            areas[part] += variant->cores[c].meshed_area;
        }
    for (int c = 0; c < variant->core_count; ++c) {
        if (part_of_core(car, c, false) != c) continue;
        const Core *core = &variant->cores[c];
        const double flow = speed * sums[c].flow,
                     rise = areas[c] > 0 ? density * speed * speed * sums[c].rise / areas[c] : 0;
        json_t *part;
        TRY(add_part(point, &(Patch){"", .part = core->name}, &part, run));
        json_object_del(part, "patch");
        TRY(add_coefficients(car, sums[c].loads, part, run));
        NEED(
            !json_object_update_new(part, json_pack("{sf sf sf}", "mass_flow", density * flow,
                                                    "pressure_rise", rise, "open_area", areas[c])));
        run_say(run, FUDO_RESULT, "  %s: %.4g kg/s, %+.4g Pa, CD %.4f", core->name, density * flow,
                rise, number_at(part, "cd"));
        if (core->is_fan &&
            (flow < fabs(*core->numbers) || rise < core->numbers[core->number_count - 1]))
            run_say(run, FUDO_WARNING,
                    "\"%s\" passes %.3g m3/s, which is off its curve; that was extended",
                    core->name, flow);
    }
    return FUDO_OK;
}

static Status add_parts(const Car *car, json_t *point, Run *run)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    PartSum *sums;
    ALLOCATE(&scratch, sums, mesh->patch_count);
    if (car->variant.tunnel.is_halved) TRY(add_images(car, sums, run));
    for (int p = FIRST_PART; p < mesh->patch_count; ++p) {
        const Patch *patch = &mesh->patches[p];
        json_t *part;
        add_to(&sums[p].loads, loads_on(car, patch->first, patch->first + patch->count));
        TRY(add_part(point, patch, &part, run));
        TRY(add_coefficients(car, sums[p].loads, part, run));
    }
    return add_cores(car, point, run);
}

static void add_to_strip(const Car *car, double x, WallLoads loads, BuildUp *sums)
{
    const Tunnel *tunnel = &car->variant.tunnel;
    const double images = 1 + tunnel->is_halved,
                 place = (x - tunnel->body.low.x) / greater(box_size(tunnel->body).x, 1e-30);
    const int strip = 1 + (int)clamped(place * STRIPS, 0, STRIPS - 1);
    const Vec3 force = plus(loads.pressure.force, loads.friction.force);
    sums->cd[strip] += images * force.x, sums->cl[strip] += images * force.at[tunnel->dim - 1];
    sums->cd_friction[strip] += images * loads.friction.force.x;
}

BuildUp build_up_of(const Car *car)
{
    const Variant *variant = &car->variant;
    const PolyMesh *mesh = &variant->meshed.mesh;
    const Box body = variant->tunnel.body;
    BuildUp sums = {.x = {body.low.x}};
    for (int face = mesh->patches[FIRST_PART].first; face < mesh->face_count; ++face)
        add_to_strip(car, mesh->face_centre[face].x, loads_on(car, face, face + 1), &sums);
    for (int c = 0; c < variant->core_count; ++c)
        add_to_strip(car, variant->cores[c].slab.centre.x, core_loads(car, c), &sums);
    for (int s = 1; s <= STRIPS; ++s) {
        sums.x[s] = body.low.x + box_size(body).x * s / STRIPS;
        sums.cd[s] += sums.cd[s - 1], sums.cl[s] += sums.cl[s - 1];
        sums.cd_friction[s] += sums.cd_friction[s - 1];
    }
    return sums;
}

static void tell_loads(const Car *car, const json_t *point, Run *run)
{
    const RansFlow *flow = &car->variant.flow;
    PointTitle title;
    name_point(car, title);
    const char *colon = *title ? ": " : "";
    run_say(run, FUDO_RESULT, "%s%sCD %.4f  CL %.4f  CM %.4f  (%s %d iterations)", title, colon,
            number_at(point, "cd"), number_at(point, "cl"), number_at(point, "cm"),
            flow->converged ? "settled in" : "NOT SETTLED after", flow->iterations);
    if (json_object_get(point, "cl_front"))
        run_say(run, FUDO_RESULT, "  CL %.4f at the front axle, and %.4f at the rear",
                number_at(point, "cl_front"), number_at(point, "cl_rear"));
    if (car->at[YAW] != 0)
        run_say(run, FUDO_RESULT, "  CS %.4f  roll %.4f  yaw %.4f", number_at(point, "cs"),
                number_at(point, "c_roll"), number_at(point, "c_yaw"));
    if (number_at(point, "cd_swing") > 0)
        run_say(
            run, FUDO_NOTE,
            "%s%sThe forces oscillate, CD by %.2g and CL by %.2g (rms); all results are means from "
            "iteration %d on",
            title, colon, number_at(point, "cd_swing"), number_at(point, "cl_swing"),
            flow->history.rows[flow->first_averaged].iteration);
}

static double y_plus_at(const void *flow, int face) { return face_value(flow, face, AT_EXTRA); }

Status add_loads(const Car *car, json_t *point, Run *run)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const CarSettings *settings = car->settings;
    const RansFlow *flow = &car->variant.flow;
    const int first = mesh->patches[first_load_patch(car)].first, up = mesh->dim - 1;
    TRY(add_y_plus(y_plus_range(mesh, first, y_plus_at, flow), point, run));
    if (car->duct != NO_DUCT) return add_duct_results(car, point, run);

    TRY(add_coefficients(car, whole_loads(car), point, run));
    const double newtons = settings->density * pow(car->at[SPEED], 2) / 2 * settings->ref_area;
    NEED(!json_object_update_new(
        point, json_pack("{sf sf sf sf sf sf}", "drag", number_at(point, "cd") * newtons, "lift",
                         number_at(point, "cl") * newtons, "cd_swing", force_rms(flow, 0),
                         "cl_swing", force_rms(flow, up), "cd_ci", force_uncertainty(flow, 0),
                         "cl_ci", force_uncertainty(flow, up))));
    tell_loads(car, point, run);
    TRY(add_parts(car, point, run));
    return add_coarser(point, &car->variant.coarser, run);
}
