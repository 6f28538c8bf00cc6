/* The verification cases: their conditions, and the numbers by which they are judged. */
#include "jobs/car/car.h"

#include <string.h>

/* The step's inflow, which its boundary layers bring to the reference speed at the step. */
static const double STEP_INFLOW = 0.945;

/* Its faces lie inside cells. */
static const double PLUG_START = 1.513, PLUG_END = 1.643;

static Status add_plug(Car *car, Run *run)
{
    const Vec3 corners[] = {vec3(PLUG_START, -1, 0), vec3(PLUG_END, -1, 0), vec3(PLUG_END, 2, 0),
                            vec3(PLUG_START, 2, 0)};
    Surface *surface = &car->variant.surface;
    surface->dim = 2;
    TRY(surface_start_part(surface, "plug", run));
    for (int k = 0; k < 4; ++k)
        TRY(surface_add(surface, segment(corners[k], corners[(k + 1) % 4]), run));
    if (!car->settings->porous && !car->settings->fan) car->settings->porous = "plug=2e6:100";
    return take_out_cores(car, run);
}

Status load_duct(Car *car, Run *run)
{
    static const struct {
        double resolution, reynolds;
        int model;
    } DEFAULTS[] = {[CAVITY] = {128, 1000, LAMINAR}, [CHANNEL] = {40, 1e5, K_EPSILON},
                    [STEP] = {20, 36000, K_EPSILON}, [FLAT_PLATE] = {50, 5e6, K_OMEGA_SST},
                    [COUETTE] = {40, 40, LAMINAR},   [PLUG] = {20, 5000, LAMINAR}};
    CarSettings *settings = car->settings;
    const char *wheels = settings->wheels;
    if (point_count(settings) > settings->speed.count || car->at[YAW] != 0 || car->at[PITCH] != 0 ||
        car->at[RIDE_HEIGHT] != 0 || settings->drawing.symmetry > 0 || settings->clearance.count ||
        settings->axles.count || settings->estimates_error || settings->ground != FIXED_GROUND)
        return BAD_INPUT(run,
                         "a verification case has no --yaw, --symmetry, --ground, --clearance, "
                         "--ride-height, --pitch, --axles or --estimate-error");
    if ((car->duct != PLUG && (settings->porous || settings->fan)) ||
        (wheels && strcmp(wheels, "none") != 0))
        return BAD_INPUT(run,
                         "this verification case has no parts for --wheels, --porous or --fan");
    TRY(resolve_drawing(&settings->drawing, 2, &car->drawing, run));
    if (!car->drawing.is_identity)
        return BAD_INPUT(run, "a verification case has its own --units, --up and --nose");
    resolve(&settings->resolution, DEFAULTS[car->duct].resolution);
    if (isnan(settings->viscosity)) resolve(&settings->reynolds, DEFAULTS[car->duct].reynolds);
    if (settings->model == AUTOMATIC) settings->model = DEFAULTS[car->duct].model;
    if (car->duct == FLAT_PLATE && isnan(settings->layering.wall_spacing))
        resolve(&settings->layering.y_plus, 1);
    if (car->duct != COUETTE) settings->wheels = "none";
    resolve(&settings->ref_area, 1);
    resolve(&settings->ref_length, 1);
    car->variant.tunnel = (Tunnel){2, {.high = vec3(1, 1, 0)}, .resolution = settings->resolution};
    return car->duct == PLUG ? add_plug(car, run) : FUDO_OK;
}

/* The inner cylinder's surface moves at the reference speed. Unless --wheels is none, the inner
 * half of the gap is solved in its frame. */
static Status turn_cylinder(const Car *car, RansCase *problem, Arena *arena, Run *run)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const Patch *wall = &mesh->patches[FLOOR];
    const Vec3 rate = vec3(0, 0, 1 / COUETTE_RADIUS);
    RansZones *zones = &problem->zones;
    WallMotion *motion;
    ALLOCATE(arena, motion, mesh->face_count - mesh->inner_count);
    ALLOCATE(arena, zones->frame_cells, mesh->cell_count);
    for (int face = wall->first; face < wall->first + wall->count; ++face)
        motion[face - mesh->inner_count] = (WallMotion){cross(rate, mesh->face_centre[face]), rate};
    for (int cell = 0; cell < mesh->cell_count && !car->settings->wheels; ++cell)
        if (norm(mesh->cell_centre[cell]) < (1 + COUETTE_RADIUS) / 2)
            zones->frame_cells[zones->frame_cell_count++] =
                (FrameCell){cell, rate, cross(rate, mesh->cell_centre[cell])};
    problem->wall_motion = motion, problem->is_judged_by_torque = true;
    return FUDO_OK;
}

/* The plug's walls move with the flow, which so stays uniform. */
Status pose_duct(const Car *car, PatchCondition *conditions, RansCase *problem, Arena *arena,
                 Run *run)
{
    const Duct duct = car->duct;
    problem->first_guess.x = conditions[INLET].velocity.x = duct == CAVITY || duct == COUETTE ? 0
                                                            : duct == STEP ? STEP_INFLOW
                                                                           : 1;
    conditions[ROOF].velocity.x = duct == CAVITY || duct == PLUG;
    conditions[FLOOR].velocity.x = duct == PLUG;
    conditions[duct == CAVITY ? ROOF : FLOOR].counts_in_loads = true;
    return duct == COUETTE ? turn_cylinder(car, problem, arena, run) : FUDO_OK;
}

/* The extremes of the velocity along `axis`, on the line where that coordinate is a half. */
static void centre_line_extremes(const Car *car, int axis, double *least, double *most)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    *least = INFINITY, *most = -INFINITY;
    for (int face = 0; face < mesh->inner_count; ++face) {
        const FaceSides sides = mesh->sides[face];
        const double a = mesh->cell_centre[sides.left].at[axis],
                     b = mesh->cell_centre[sides.right].at[axis];
        if ((a > 0.5) == (b > 0.5)) continue;
        const double value =
            between(cell_velocity(&car->variant.flow, sides.left),
                    cell_velocity(&car->variant.flow, sides.right), (0.5 - a) / (b - a))
                .at[axis];
        *least = lesser(*least, value), *most = greater(*most, value);
    }
}

static json_t *cavity_results(const Car *car, Run *run)
{
    double u[2], v[2];
    centre_line_extremes(car, 0, &u[0], &u[1]);
    centre_line_extremes(car, 1, &v[0], &v[1]);
    run_say(run, FUDO_RESULT, "On the centre lines: least u %.5f, greatest v %.5f, least v %.5f",
            u[0], v[1], v[0]);
    return json_pack("{sf sf sf}", "u_least", u[0], "v_greatest", v[1], "v_least", v[0]);
}

static double friction_of(const Car *car, int face)
{
    return 2 * wall_shear(&car->variant.flow, face).x;
}

/* The floor's face that is nearest to x. */
static int floor_at(const Car *car, double x)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const Patch *floor = &mesh->patches[FLOOR];
    int best = floor->first;
    for (int face = best; face < floor->first + floor->count; ++face)
        if (fabs(mesh->face_centre[face].x - x) < fabs(mesh->face_centre[best].x - x)) best = face;
    return best;
}

static json_t *channel_results(const Car *car, Run *run)
{
    const int face = floor_at(car, 0.9 * CHANNEL_LENGTH);
    const double cf = friction_of(car, face),
                 y_plus = face_value(&car->variant.flow, face, AT_EXTRA);
    run_say(run, FUDO_RESULT, "Developed flow: Cf %.5g at y+ %.3g", cf, y_plus);
    return json_pack("{sf sf}", "cf", cf, "developed_y_plus", y_plus);
}

/* The floor's faces behind the step come first, in the order of x. */
static json_t *step_results(const Car *car, Run *run)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    double reattachment = 0, least = 0;
    for (int face = mesh->patches[FLOOR].first;
         mesh->face_centre[face + 1].x > mesh->face_centre[face].x; ++face) {
        const double here = friction_of(car, face), next = friction_of(car, face + 1);
        least = lesser(least, here);
        if (here < 0 && next >= 0)
            reattachment =
                between(mesh->face_centre[face], mesh->face_centre[face + 1], here / (here - next))
                    .x;
    }
    const double upstream = friction_of(car, floor_at(car, -4));
    run_say(run, FUDO_RESULT, "Reattachment at %.3f steps; Cf %.5f at x = -4, and at least %.5f",
            reattachment, upstream, least);
    return json_pack("{sf sf sf}", "reattachment", reattachment, "cf_upstream", upstream,
                     "cf_least", least);
}

static json_t *plate_results(const Car *car, Run *run)
{
    const double station = 0.97;
    const Vec3 *centres = car->variant.meshed.mesh.face_centre;
    const int face = floor_at(car, station), other = face + (centres[face].x < station ? 1 : -1);
    const double part = (station - centres[face].x) / (centres[other].x - centres[face].x);
    const double cf = (1 - part) * friction_of(car, face) + part * friction_of(car, other),
                 y_plus = face_value(&car->variant.flow, face, AT_EXTRA);
    run_say(run, FUDO_RESULT, "At x = %g: Cf %.5g at y+ %.3g", station, cf, y_plus);
    return json_pack("{sf sf}", "cf", cf, "developed_y_plus", y_plus);
}

static double stress_unit(const Car *car)
{
    return car->settings->density * car->at[SPEED] * car->at[SPEED];
}

static json_t *couette_results(const Car *car, Run *run)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const Patch *wall = &mesh->patches[FLOOR];
    double torque = 0;
    for (int face = wall->first; face < wall->first + wall->count; ++face)
        torque -= stress_unit(car) * norm(mesh->face_area[face]) *
                  cross(mesh->face_centre[face], wall_shear(&car->variant.flow, face)).z;
    run_say(run, FUDO_RESULT, "Torque that turns the inner cylinder: %.5g N m/m", torque);
    return json_pack("{sf}", "torque", torque);
}

static json_t *plug_results(const Car *car, Run *run)
{
    const Patch *inlet = &car->variant.meshed.mesh.patches[INLET];
    const RansFlow *flow = &car->variant.flow;
    double drop = 0;
    for (int face = inlet->first; face < inlet->first + inlet->count; ++face)
        drop += stress_unit(car) * face_value(flow, face, AT_PRESSURE) / inlet->count;
    run_say(run, FUDO_RESULT, "Pressure drop: %.5g Pa", drop);
    return json_pack("{sf sf sf}", "pressure_drop", drop, "drag",
                     stress_unit(car) * flow->zone_loads->force.x, "mass_flow",
                     car->settings->density * car->at[SPEED] * flow->zone_loads->flow);
}

Status add_duct_results(const Car *car, json_t *point, Run *run)
{
    json_t *(*const results[])(const Car *, Run *) = {
        [CAVITY] = cavity_results,    [CHANNEL] = channel_results, [STEP] = step_results,
        [FLAT_PLATE] = plate_results, [COUETTE] = couette_results, [PLUG] = plug_results};
    NEED(!json_object_update_new(point, results[car->duct](car, run)));
    return FUDO_OK;
}
