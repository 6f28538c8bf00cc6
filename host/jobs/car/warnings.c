/* Where a vehicle's answer can look right and be wrong. */
#include "jobs/car/car.h"

static const double MOST_SPEED = 4;     /* over the wind's */
static const double MOST_Y_PLUS = 3000; /* on average; a car's boundary layer ends not far beyond */

/* The log law is no fit below this y+. Stagnant and separated air always have some such wall. */
static const double BUFFER_Y_PLUS = 14, MOST_BUFFER_SHARE = 0.5;

static void warn_of_y_plus(const Car *car, Run *run)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    const ScaleVariable variable = TURBULENCE_TRAITS[car->settings->model].scale_variable;
    double area = 0, sum = 0, low = 0;
    for (int face = mesh->patches[first_load_patch(car)].first; face < mesh->face_count; ++face) {
        if (is_collapsed(mesh, face)) continue;
        const double own = norm(mesh->face_area[face]),
                     y_plus = face_value(&car->variant.flow, face, AT_EXTRA);
        area += own, sum += own * y_plus, low += own * (y_plus < BUFFER_Y_PLUS);
    }
    if (sum / area > MOST_Y_PLUS)
        run_say(run, FUDO_WARNING,
                "the wall cells are thicker than much of the boundary layer, so friction and "
                "separation are rough; %s",
                finer_mesh_advice(&car->settings->drawing));
    if (variable == EPSILON && low > MOST_BUFFER_SHARE * area)
        run_say(run, FUDO_WARNING,
                "y+ is under %g on %.0f%% of the wall, and %.3g on average. The k-epsilon models "
                "have no "
                "viscous sublayer, so friction and separation are wrong there; use --model "
                "k-omega-sst, or thicker wall cells",
                BUFFER_Y_PLUS, 100 * low / area, sum / area);
}

static void warn_of_speed(const Car *car, Run *run)
{
    const PolyMesh *mesh = &car->variant.meshed.mesh;
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const double speed = norm(cell_velocity(&car->variant.flow, cell));
        if (speed < MOST_SPEED) continue;
        const Vec3 at = to_drawing(&car->drawing.axes, mesh->cell_centre[cell]);
        run_say(run, FUDO_WARNING,
                "the air reaches %.3g times the wind's speed at (%.4g, %.4g, %.4g), which is "
                "likely a fault of the mesh there; check the forces %s",
                speed, at.x, at.y, at.z,
                car->settings->drawing.mesh ? "on another mesh" : "at another --resolution");
        return;
    }
}

void warn_of_car_flow(const Car *car, Run *run)
{
    warn_of_y_plus(car, run);
    if (car->duct == NO_DUCT && !car->settings->fan) warn_of_speed(car, run);
    if (!car->variant.flow.converged) run_say(run, FUDO_WARNING, "%s", car->variant.flow.trouble);
}
