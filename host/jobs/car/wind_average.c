/* The wind-averaged drag of SAE J1252. A wind w meets a vehicle of speed V from twelve directions
 * phi alike, and the drag is by V^2:
 *
 *   CD = mean of (1 + r^2 + 2 r cos phi) CD(psi),   tan psi = r sin phi / (1 + r cos phi),   r = w
 * / V. */
#include "jobs/car/car.h"

/* The points of one sweep of the yaw. */
typedef struct {
    const json_t *points;
    int first, stride, count;
} YawSweep;

/* Linear between the settled points. Where the sweep lacks one side, the other's stand in. NaN if
 * they do not reach that yaw. */
static double drag_at(YawSweep sweep, double yaw)
{
    double nearest = INFINITY; /* to no yaw, where the drag is least */
    for (int k = 0; k < sweep.count; ++k)
        nearest = lesser(
            nearest,
            fabs(number_at(json_array_get(sweep.points, sweep.first + k * sweep.stride), "yaw")));
    if (nearest > 1) return NAN;
    for (int sides = 1; sides <= 2; ++sides) {
        Vec3 below = {.x = -INFINITY}, above = {.x = INFINITY};
        for (int k = 0; k < sides * sweep.count; ++k) {
            const json_t *point =
                json_array_get(sweep.points, sweep.first + k % sweep.count * sweep.stride);
            const Vec3 at = vec3((k < sweep.count ? 1 : -1) * number_at(point, "yaw"),
                                 number_at(point, "cd"), 0);
            if (number_at(point, "converged") != 1) continue;
            if (at.x <= yaw && at.x > below.x) below = at;
            if (at.x > yaw && at.x < above.x) above = at;
        }
        if (isfinite(above.x - below.x))
            return between(below, above, (yaw - below.x) / (above.x - below.x)).y;
    }
    return NAN;
}

Status add_wind_averages(Car *car, Run *run)
{
    enum { DIRECTIONS = 12 };
    const CarSettings *settings = car->settings;
    const int speeds = settings->speed.count, yaws = settings->yaw.count;
    if (yaws < 2 || settings->mesh_only) return FUDO_OK;
    json_t *averages = json_array();
    TRY(summary_set(&car->summary, "wind_averaged", averages, run));
    for (int first = 0; first < point_count(settings); ++first) {
        if (first / speeds % yaws) continue;
        go_to_point(car, first);
        const double ratio = settings->ambient_wind / car->at[SPEED];
        double cd = 0, widest = 0;
        for (int k = 0; k < DIRECTIONS; ++k) {
            const double from = 2 * M_PI * (k + 0.5) / DIRECTIONS;
            const Vec3 wind = vec3(1 + ratio * cos(from), ratio * sin(from), 0);
            const double yaw = atan2(wind.y, wind.x) / radians(1);
            cd += squared(wind) *
                  drag_at((YawSweep){car->summary.points, first, speeds, yaws}, yaw) / DIRECTIONS;
            widest = greater(widest, yaw);
        }
        json_t *average = car_conditions(car);
        NEED(!json_array_append_new(averages, average));
        json_object_del(average, "yaw");
        NEED(!json_object_set_new(average, "cd", isnan(cd) ? json_null() : json_real(cd)));
        if (isnan(cd))
            run_say(
                run, FUDO_WARNING,
                "the wind-averaged drag at %g m/s needs settled points from 0 out to a yaw of %.1f",
                car->at[SPEED], ceil(10 * widest) / 10);
        else
            run_say(run, FUDO_RESULT, "Wind-averaged CD %.4f, at %g m/s in a wind of %g m/s", cd,
                    car->at[SPEED], settings->ambient_wind);
    }
    return FUDO_OK;
}
