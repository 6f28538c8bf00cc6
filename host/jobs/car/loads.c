/* A vehicle's coefficients, by cause and by part, in its own axes. */
#include "jobs/car/car.h"

static const double MOST_SPEED = 4;     /* over the wind's */
static const double MOST_Y_PLUS = 3000; /* on average; a car's boundary layer ends not far beyond */

FaceLoad face_load(const Car *car, int face)
{
    const RansFlow *flow = &car->trial.flow;
    const Vec3 area = scaled(car->trial.made.mesh.face_area[face], 2 / solved_area(car));
    return (FaceLoad){scaled(area, face_value(flow, face, AT_PRESSURE)),
                      scaled(wall_shear(flow, face), norm(area))};
}

enum { DRAG, LIFT, PITCH, SIDE, COEFFICIENTS };

/* Of the faces from `first` to `past`, from pressure and from friction. */
typedef struct {
    double of[COEFFICIENTS][2];
} Sums;

static Sums sum_faces(const Car *car, int first, int past)
{
    const PolyMesh *mesh = &car->trial.made.mesh;
    const int up = mesh->dim - 1;
    Sums sums = {0};
    for (int face = first; face < past; ++face) {
        const FaceLoad load = face_load(car, face);
        const Vec3 arm =
            scaled(minus(mesh->face_centre[face], car->ref_point), 1 / car->settings->ref_length);
        for (int cause = 0; cause < 2; ++cause) {
            const Vec3 force = cause ? load.friction : load.pressure;
            sums.of[DRAG][cause] += force.x;
            sums.of[LIFT][cause] += force.at[up];
            sums.of[PITCH][cause] += arm.at[up] * force.x - arm.x * force.at[up];
            if (mesh->dim == 3 && !car->trial.tunnel.is_halved) sums.of[SIDE][cause] += force.y;
        }
    }
    return sums;
}

MeshLoads loads_on_mesh(const Car *car)
{
    const PolyMesh *mesh = &car->trial.made.mesh;
    const Sums sums = sum_faces(car, mesh->patches[FIRST_PART].first, mesh->face_count);
    MeshLoads loads = {mesh->cell_count, .converged = car->trial.flow.converged};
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
    const PolyMesh *mesh = &car->trial.made.mesh;
    for (const Patch *patch = mesh->patches + FIRST_PART; patch < mesh->patches + mesh->patch_count;
         ++patch) {
        json_t *part;
        TRY(add_part(point, patch, &part, run));
        TRY(add_coefficients(car, patch->first, patch->first + patch->count, part, run));
    }
    return FUDO_OK;
}

static Status add_y_plus(const Car *car, int first, json_t *point, Run *run)
{
    const PolyMesh *mesh = &car->trial.made.mesh;
    double least = INFINITY, most = 0, sum = 0, area = 0;
    for (int face = first; face < mesh->face_count; ++face) {
        if (is_collapsed(mesh, face)) continue;
        const double y_plus = face_value(&car->trial.flow, face, AT_SPARE);
        least = lesser(least, y_plus), most = greater(most, y_plus);
        sum += y_plus * norm(mesh->face_area[face]);
        area += norm(mesh->face_area[face]);
    }
    NEED(!json_object_set_new(
        point, "y_plus", json_pack("{sf sf sf}", "min", least, "mean", sum / area, "max", most)));
    run_say(run, FUDO_NOTE, "y+ at the wall cells' centres: %.3g to %.0f, and %.3g on average",
            least, most, sum / area);
    if (sum / area > MOST_Y_PLUS)
        run_say(run, FUDO_WARNING,
                "the wall cells are thicker than much of the boundary layer, so friction and "
                "separation are rough; raise --resolution");
    return FUDO_OK;
}

static void warn_of_energy(const Car *car, Run *run)
{
    const PolyMesh *mesh = &car->trial.made.mesh;
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const double speed = norm(cell_velocity(&car->trial.flow, cell));
        if (speed < MOST_SPEED) continue;
        const Vec3 at = to_drawing(&car->drawing.axes, mesh->cell_centre[cell]);
        run_say(run, FUDO_WARNING,
                "the air reaches %.3g times the wind's speed at (%.4g, %.4g, %.4g), which is "
                "likely a fault of the mesh there; check the forces at another --resolution",
                speed, at.x, at.y, at.z);
        return;
    }
}

Status add_loads(const Car *car, json_t *point, Run *run)
{
    const PolyMesh *mesh = &car->trial.made.mesh;
    const CarSettings *settings = car->settings;
    const RansFlow *flow = &car->trial.flow;
    const int first = mesh->patches[first_load_patch(car)].first;
    TRY(add_y_plus(car, first, point, run));
    if (car->duct != NO_DUCT) return add_duct_results(car, point, run);

    TRY(add_coefficients(car, first, mesh->face_count, point, run));
    TRY(add_parts(car, point, run));
    warn_of_energy(car, run);
    const double cd = json_real_value(json_object_get(point, "cd")),
                 cl = json_real_value(json_object_get(point, "cl"));
    const double newtons = settings->density * car->speed * car->speed / 2 * settings->ref_area;
    const double cd_swing = force_swing(flow, 0), cl_swing = force_swing(flow, mesh->dim - 1);
    NEED(!json_object_update_new(point, json_pack("{sf sf sf sf}", "drag", cd * newtons, "lift",
                                                  cl * newtons, "cd_swing", cd_swing, "cl_swing",
                                                  cl_swing)));
    char title[80] = "", *end = title;
    if (!isnan(car->trial.slant)) end += sprintf(end, "slant %g: ", car->trial.slant);
    if (settings->speed.count > 1) sprintf(end, "%g m/s: ", car->speed);
    run_say(run, FUDO_RESULT, "%sCD %.4f  CL %.4f  CM %.4f  (%s %d iterations)", title, cd, cl,
            json_real_value(json_object_get(point, "cm")),
            flow->converged ? "settled in" : "NOT SETTLED after", flow->iterations);
    if (cd_swing > 0)
        run_say(run, FUDO_NOTE,
                "%sThe forces swing, CD by %.2g and CL by %.2g (rms); all results are means from "
                "iteration %d on",
                title, cd_swing, cl_swing, flow->history[flow->first_averaged].iteration);
    return add_coarser(point, &car->trial.coarser, run);
}
