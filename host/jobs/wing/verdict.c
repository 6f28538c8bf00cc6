/* How far a wing's answers can be trusted. The figures are those of docs/validation.md. */
#include "run/verdict.h"
#include "jobs/wing/wing.h"

/* By whether the flow is viscous, and then 3-D. An inviscid answer stands beside the exact one of
 * the Euler equations, so it has no error of a model. */
static const TypicalError ERRORS[2][2][4] = {
    {{{"cl", .mesh = {0.01, 0.002}}, {"cd", .mesh = {0.01, 0.0002}}, {"cm", .mesh = {0.02, 0.001}}},
     {{"cl", .mesh = {0.015, 0.002}},
      {"cd", .mesh = {0.03, 0.0002}},
      {"cm", .mesh = {0.03, 0.002}}}},
    {{{"cl", {0.01, 0.002}, {0.02, 0.005}},
      {"cd", {0.03, 0}, {0.05, 0}},
      {"cm", {0.02, 0.001}, {0.03, 0.002}}},
     {{"cl", {0.015, 0.002}, {0.03, 0.01}},
      {"cd", {0.05, 0}, {0.04, 0}},
      {"cm", {0.03, 0.002}, {0.05, 0.003}}}}};

/* Likewise, the resolution down to which those hold. */
static const double VALIDATED_RESOLUTION[2][2] = {{100, 64}, {200, 32}};

static double largest_deflection(const json_t *points)
{
    double largest = 0;
    const char *name;
    const json_t *angle;
    for (size_t p = 0; p < json_array_size(points); ++p)
        json_object_foreach(json_object_get(json_array_get(points, p), "deflections"), name, angle)
            largest = fmax(largest, fabs(number_of(angle)));
    return largest;
}

static Status judge_wing_range(Wing *wing, Run *run)
{
    const WingSettings *settings = wing->settings;
    const json_t *points = wing->summary.points;
    const bool is_viscous = has_viscosity(settings), is_3d = wing->surface.dim == 3;
    const double mach = largest_of(points, "mach"), reynolds = largest_of(points, "reynolds"),
                 angle = fmax(largest_of(points, "alpha"), largest_of(points, "beta"));
    const char *const outside[] = {
        !is_viscous && angle > 10 ? "past 10° a real wing may stall, and inviscid flow does not"
                                  : NULL,
        !is_viscous && largest_deflection(points) > 15
            ? "past 15° a real flap separates, and in inviscid flow it does not"
            : NULL,
        !is_viscous && is_3d && mach > 2 ? "3-D flow past Mach 2" : NULL,
        is_viscous && mach > 0.85 ? "viscous flow past Mach 0.85" : NULL,
        reynolds < 2e5 || reynolds > 2e7 ? "a Reynolds number outside 200,000 to 20 million" : NULL,
        largest_of(points, "separated") > 0.1 && !wing->has_free_transition
            ? "over a tenth of the wall is separated"
            : NULL,
        largest_of(points, "cl_swing") > 0 ? "the flow is unsteady" : NULL,
        is_viscous && angle > 16 ? "angles past 16°" : NULL,
        is_viscous && settings->model == VISCOUS_LAMINAR ? "laminar flow" : NULL,
        settings->wall != FITTED ? "a wall without cut cells" : NULL};
    return judge_range(&wing->summary,
                       !is_viscous
                           ? "inviscid flow, which has no friction drag and somewhat too much lift"
                       : wing->trip > 0 ? "attached viscous flow up to Mach 0.85"
                                        : "attached flow up to Mach 0.85. It is turbulent from the "
                                          "nose, so a smooth model has less drag",
                       outside, COUNT_OF(outside), run);
}

Status judge_wing(Wing *wing, Run *run)
{
    Summary *summary = &wing->summary;
    const WingSettings *settings = wing->settings;
    const int is_viscous = has_viscosity(settings), is_3d = wing->surface.dim == 3;
    const TypicalError *errors = ERRORS[is_viscous][is_3d];
    const double coarseness = VALIDATED_RESOLUTION[is_viscous][is_3d] / settings->resolution;
    if (!json_array_size(summary->points)) return FUDO_OK;
    for (size_t p = 0; p < json_array_size(summary->points); ++p) {
        json_t *point = json_array_get(summary->points, p);
        TRY(add_uncertainties(point, errors, coarseness, settings->tolerance, run));
        /* The far field shows how much drag is the scheme's own, and a shock's moves with the lift.
         */
        json_real_set(json_object_get(point, "cd_uncertainty"),
                      hypot(number_at(point, "cd_uncertainty"),
                            fmax(fabs(number_at(point, "cd_spurious")) +
                                     0.04 * fmax(number_at(point, "cd_wave"), 0),
                                 0)));
    }
    TRY(judge_convergence(summary,
                          "Read the warnings. If the forces were still settling, go on with "
                          "--resume and a larger --max-iterations.",
                          run));
    /* Aircraft were validated at their own default, which is coarser. */
    TRY(judge_mesh(summary, errors, wing->main_wing ? 32 / settings->resolution : coarseness, run));
    return judge_wing_range(wing, run);
}
