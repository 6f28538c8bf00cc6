/* A vehicle's coefficients, by cause and by part, in its own axes. */
#include "jobs/body/y_plus.h"
#include "jobs/car/car.h"

static WallStress wall_stress(const void *flow, int face)
{
    return (WallStress){2 * face_value(flow, face, AT_PRESSURE), scaled(wall_shear(flow, face), 2)};
}

Wall car_wall(const Car *car)
{
    return (Wall){&car->variant.meshed.mesh, &car->variant.flow,       wall_stress, car->ref_point,
                  solved_area(car),          car->settings->ref_length};
}

enum { DRAG, LIFT, PITCH, SIDE, COEFFICIENTS };

/* Of the faces from `first` to `past`, from pressure and from friction. */
typedef struct {
    double of[COEFFICIENTS][2];
} Sums;

static Sums sum_faces(const Car *car, int first, int past)
{
    const Wall wall = car_wall(car);
    const WallLoads loads = integrate_loads(&wall, first, past);
    const bool is_3d = wall.mesh->dim == 3;
    Sums sums;
    for (int cause = 0; cause < 2; ++cause) {
        const Load load = cause ? loads.friction : loads.pressure;
        sums.of[DRAG][cause] = load.force.x;
        sums.of[LIFT][cause] = is_3d ? load.force.z : load.force.y;
        sums.of[PITCH][cause] = is_3d ? load.moment.y : -load.moment.z;
        sums.of[SIDE][cause] = is_3d && !car->variant.tunnel.is_halved ? load.force.y : 0;
    }
    return sums;
}

MeshLoads loads_on_mesh(const Car *car)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const Sums sums = sum_faces(car, mesh->patches[FIRST_PART].first, mesh->face_count);
    MeshLoads loads = {mesh->cell_count, .converged = car->variant.flow.converged};
    for (int k = 0; k < 3; ++k) {
        const double *causes = sums.of[(int[]){LIFT, DRAG, PITCH}[k]];
        loads.cl_cd_cm[k] = causes[0] + causes[1];
    }
    return loads;
}

static Status add_coefficients(const Car *car, int first, int past, json_t *object, Run *run)
{
    static const char *const KEYS[COEFFICIENTS][3] = {{"cd", "cd_pressure", "cd_friction"},
                                                      {"cl", "cl_pressure", "cl_friction"},
                                                      {"cm", "cm_pressure", "cm_friction"},
                                                      {"cs", "cs_pressure", "cs_friction"}};
    const Sums sums = sum_faces(car, first, past);
    for (int c = 0; c < COEFFICIENTS; ++c)
        for (int k = 0; k < 3; ++k)
            NEED(!json_object_set_new(
                object, KEYS[c][k],
                json_real(k ? sums.of[c][k - 1] : sums.of[c][0] + sums.of[c][1])));
    return FUDO_OK;
}

static Status add_parts(const Car *car, json_t *point, Run *run)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    for (const Patch *patch = mesh->patches + FIRST_PART; patch < mesh->patches + mesh->patch_count;
         ++patch) {
        json_t *part;
        TRY(add_part(point, patch, &part, run));
        TRY(add_coefficients(car, patch->first, patch->first + patch->count, part, run));
    }
    return FUDO_OK;
}

static double y_plus_at(const void *flow, int face) { return face_value(flow, face, AT_EXTRA); }

Status add_loads(const Car *car, json_t *point, Run *run)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const CarSettings *settings = car->settings;
    const RansFlow *flow = &car->variant.flow;
    const int first = mesh->patches[first_load_patch(car)].first;
    TRY(add_y_plus(y_plus_range(mesh, first, y_plus_at, flow), point, run));
    if (car->duct != NO_DUCT) return add_duct_results(car, point, run);

    TRY(add_coefficients(car, first, mesh->face_count, point, run));
    TRY(add_parts(car, point, run));
    const double cd = json_real_value(json_object_get(point, "cd")),
                 cl = json_real_value(json_object_get(point, "cl"));
    const double newtons = settings->density * car->speed * car->speed / 2 * settings->ref_area;
    const double cd_swing = force_rms(flow, 0), cl_swing = force_rms(flow, mesh->dim - 1);
    NEED(!json_object_update_new(point, json_pack("{sf sf sf sf}", "drag", cd * newtons, "lift",
                                                  cl * newtons, "cd_swing", cd_swing, "cl_swing",
                                                  cl_swing)));
    char title[80] = "", *end = title;
    if (!isnan(car->variant.slant)) end += sprintf(end, "slant %g: ", car->variant.slant);
    if (settings->speed.count > 1) sprintf(end, "%g m/s: ", car->speed);
    run_say(run, FUDO_RESULT, "%sCD %.4f  CL %.4f  CM %.4f  (%s %d iterations)", title, cd, cl,
            json_real_value(json_object_get(point, "cm")),
            flow->converged ? "settled in" : "NOT SETTLED after", flow->iterations);
    if (cd_swing > 0)
        run_say(
            run, FUDO_NOTE,
            "%sThe forces oscillate, CD by %.2g and CL by %.2g (rms); all results are means from "
            "iteration %d on",
            title, cd_swing, cl_swing, flow->history.rows[flow->first_averaged].iteration);
    return add_coarser(point, &car->variant.coarser, run);
}
