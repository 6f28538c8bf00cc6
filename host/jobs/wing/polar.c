/* What a wing's points give together: the polar, its maximum lift and its best L/D. */
#include "jobs/wing/wing.h"

static bool has_forces(const json_t *point)
{
    return json_is_true(json_object_get(point, "converged")) || number_at(point, "cl_swing") > 0;
}

/* The point of that Mach number with the most of `key`, or NULL. It is a peak if there are points
 * at both a higher and a lower angle. */
static const json_t *best_point(const json_t *points, double mach, const char *key, bool *is_peak)
{
    const json_t *best = NULL;
    double lowest = INFINITY, highest = -INFINITY;
    for (size_t p = 0; p < json_array_size(points); ++p) {
        const json_t *point = json_array_get(points, p);
        if (number_at(point, "mach") != mach || !has_forces(point) || isnan(number_at(point, key)))
            continue;
        if (!best || number_at(point, key) > number_at(best, key)) best = point;
        lowest = lesser(lowest, number_at(point, "alpha")),
        highest = greater(highest, number_at(point, "alpha"));
    }
    *is_peak = number_at(best, "alpha") > lowest && number_at(best, "alpha") < highest;
    return best;
}

static Status add_maxima(const json_t *points, double mach, json_t *polars, Run *run)
{
    bool has_stalled, has_best;
    const json_t *lift = best_point(points, mach, "cl", &has_stalled),
                 *glide = best_point(points, mach, "lift_to_drag", &has_best);
    if (!lift || !glide) return FUDO_OK;
    static const char AT_END[] = " (the end of the sweep, so no maximum)";
    run_say(run, FUDO_RESULT,
            "Mach %g: greatest CL %.4f at alpha %g%s; greatest L/D %.1f at alpha %g%s", mach,
            number_at(lift, "cl"), number_at(lift, "alpha"), has_stalled ? "" : AT_END,
            number_at(glide, "lift_to_drag"), number_at(glide, "alpha"), has_best ? "" : AT_END);
    NEED(!json_array_append_new(
        polars,
        json_pack("{sf sf sf sb sf sf sb}", "mach", mach, "cl_max", number_at(lift, "cl"),
                  "alpha_at_cl_max", number_at(lift, "alpha"), "cl_max_is_peak", has_stalled,
                  "lift_to_drag_max", number_at(glide, "lift_to_drag"), "alpha_at_lift_to_drag_max",
                  number_at(glide, "alpha"), "lift_to_drag_max_is_peak", has_best)));
    return FUDO_OK;
}

Status write_wing_polar(Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    const char *const keys[] = {
        "mach",        "alpha",       "beta",         "cl",
        "cd",          "cm",          "converged",    has_viscosity(settings) ? "reynolds" : NULL,
        "cd_pressure", "cd_friction", "lift_to_drag", "cl_swing",
        "cd_swing",    NULL};
    const bool has_sides = wing->surface.dim == 3 && !wing->is_half;
    if (has_viscosity(settings) && angle_count(settings) > 1 &&
        wing_point_count(wing) == settings->mach.count * angle_count(settings)) {
        json_t *polars = json_array();
        TRY(summary_set(&wing->summary, "polars", polars, run));
        for (int m = 0; m < settings->mach.count; ++m)
            TRY(add_maxima(wing->summary.points, settings->mach.at[m], polars, run));
    }
    TRY(summary_write_parts(
        &wing->summary,
        (const char *[]){"cl", "cd", "cm", has_sides ? "cs" : NULL, "c_roll", "c_yaw", NULL}, run));
    return summary_write_table(&wing->summary, "polar.csv", keys, run);
}
