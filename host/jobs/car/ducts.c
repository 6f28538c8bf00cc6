/* The numbers by which the verification cases are compared with published ones. */
#include "jobs/car/car.h"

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

Status add_duct_results(const Car *car, json_t *point, Run *run)
{
    json_t *(*const results[])(const Car *, Run *) = {
        [CAVITY] = cavity_results, [CHANNEL] = channel_results, [STEP] = step_results};
    NEED(!json_object_update_new(point, results[car->duct](car, run)));
    return FUDO_OK;
}
