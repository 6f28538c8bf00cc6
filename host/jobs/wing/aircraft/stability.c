/* Stability derivatives, from flows that differ a little from a point's own. */
#include "jobs/wing/aircraft/aircraft.h"
#include "solve/gas/perturbation.h"

static const char *const VARIABLE_NAMES[] = {"alpha", "q", "beta", "p", "r"};

/* Steps of the angles in degrees; and for a rate, the farthest wall's speed over the wind's. */
static const double ALPHA_STEP = 1, BETA_STEP = 2, WALL_SPEED = 0.03;

static Status solve_perturbed(Wing *wing, WingPoint *point, double alpha, double beta, Vec3 rate,
                              Components *found, bool *is_sound, Run *run)
{
    const GasFlow *base = &point->flow;
    const GasCase wind = wing_case(wing, point->mach, point->alpha + alpha, point->beta + beta);
    GasCase problem = base->problem;
    problem.drag = wind.drag, problem.lift = wind.lift, problem.viscous = wind.viscous;
    problem.checkpoint =
        flow_checkpoint(&wing->summary.checkpoints, point->base.index, point->marches++);
    GasFlow flow;
    Status status = perturb_flow(base, &problem, &flow, run);
    if (status == FUDO_OK && squared(rate) > 0) status = rotate_frame(&flow, rate, run);
    if (status == FUDO_OK)
        status =
            (is_viscous(&problem) ? solve_viscous : solve_euler)(&wing->summary.device, &flow, run);
    if (status == FUDO_OK) *found = last_components(wing, &flow), *is_sound &= flow.converged;
    arena_free(&flow.arena);
    return status;
}

/* Drag is quadratic in alpha, so that gets a central difference. The rates are those of p b / 2V,
 * q c / 2V and r b / 2V, about stability axes. */
static Status find_derivative(Wing *wing, WingPoint *point, int variable, Run *run)
{
    const GasCase *wind = &point->flow.problem;
    const Vec3 none = {0};
    const Vec3 axes[] = {[BY_Q] = wind->pitch,
                         [BY_P] = cross(wind->lift, wind->pitch),
                         [BY_R] = scaled(wind->lift, -1)};
    Components low = last_components(wing, &point->flow), high;
    bool *is_sound = &point->has_derivative[variable];
    double step;
    *is_sound = true;
    if (variable == BY_ALPHA) {
        step = radians(2 * ALPHA_STEP);
        TRY(solve_perturbed(wing, point, -ALPHA_STEP, 0, none, &low, is_sound, run));
        TRY(solve_perturbed(wing, point, ALPHA_STEP, 0, none, &high, is_sound, run));
    } else if (variable == BY_BETA) {
        step = radians(BETA_STEP);
        TRY(solve_perturbed(wing, point, 0, BETA_STEP, none, &high, is_sound, run));
    } else {
        const double rate = WALL_SPEED / wall_radius(point->flow.grids, axes[variable]);
        step = rate / 2 * (variable == BY_Q ? 1 : wing->span / wing->settings->ref_length);
        TRY(solve_perturbed(wing, point, 0, 0, scaled(axes[variable], rate), &high, is_sound, run));
    }
    for (int k = 0; k < COMPONENTS; ++k)
        point->derivatives[variable].of[k] = (high.of[k] - low.of[k]) / step;
    return FUDO_OK;
}

Status find_derivatives(Wing *wing, WingPoint *point, Run *run)
{
    const bool has_sides = wing->surface.dim == 3 && !wing->is_half;
    PointTitle title;
    title_point(wing, point, title);
    if (wing->is_half)
        run_say(run, FUDO_WARNING,
                "a half model has no derivatives by sideslip, roll or yaw; give --symmetry none");
    if (!point->flow.converged) {
        run_say(run, FUDO_WARNING, "%s has no steady flow, and so no stability derivatives", title);
        return FUDO_OK;
    }
    for (int variable = 0; variable < (has_sides ? VARIABLES : BY_BETA); ++variable) {
        TRY(find_derivative(wing, point, variable, run));
        if (!point->has_derivative[variable])
            run_say(run, FUDO_WARNING,
                    "%s has no derivatives by %s, since that flow did not converge", title,
                    VARIABLE_NAMES[variable]);
    }
    return FUDO_OK;
}

/* Where along x, at the height of the moments' centre, the moment does not change with alpha. The
 * force that turns about that centre is the one normal to x: CN = CL cos(alpha) + CD sin(alpha). */
static Status add_neutral_point(const Wing *wing, const WingPoint *solved, json_t *point, Run *run)
{
    const GasCase *wind = &solved->flow.problem;
    const Components at = last_components(wing, &solved->flow);
    const double *slope = solved->derivatives[BY_ALPHA].of;
    const double normal = (slope[CL] + at.of[CD]) * wind->lift.at[up_axis(wing)] -
                          (slope[CD] - at.of[CL]) * wind->lift.x;
    if (!(normal > 0)) {
        run_say(run, FUDO_WARNING,
                "at alpha %g the lift no longer rises, so there is no neutral point",
                solved->alpha);
        return FUDO_OK;
    }
    const double margin = -slope[CM] / normal;
    const Vec3 place = to_drawing(&wing->drawing.axes, moved(wing->ref_point, axis_vector(0),
                                                             margin * wing->settings->ref_length));
    const double along = place.at[drawn_axis(&wing->drawing.axes, 0)];
    run_say(run, FUDO_RESULT,
            "  neutral point at %c = %.4g m: a static margin of %.1f%%, so it is %s in pitch",
            axis_letter(&wing->drawing, 0), along, 100 * margin,
            margin > 0 ? "stable" : "UNSTABLE");
    NEED(!json_object_update_new(
        point, json_pack("{sf sf}", "neutral_point", along, "static_margin", margin)));
    return FUDO_OK;
}

Status add_derivatives(const Wing *wing, const WingPoint *solved, json_t *point, Run *run)
{
    for (int variable = 0; variable < VARIABLES; ++variable) {
        if (!solved->has_derivative[variable]) continue;
        const int first = variable < BY_BETA ? CL : CS;
        const double *of = solved->derivatives[variable].of + first;
        char keys[3][24];
        if (!json_object_get(point, "derivatives"))
            NEED(!json_object_set_new(point, "derivatives", json_object()));
        for (int k = 0; k < 3; ++k) {
            snprintf(keys[k], sizeof *keys, "%s_%s", COMPONENT_KEYS[first + k],
                     VARIABLE_NAMES[variable]);
            NEED(!json_object_set_new(json_object_get(point, "derivatives"), keys[k],
                                      json_real(of[k])));
        }
        run_say(run, FUDO_RESULT, "  %-8s %8.4f  %-11s %8.4f  %-10s %8.4f", keys[0], of[0], keys[1],
                of[1], keys[2], of[2]);
    }
    return solved->has_derivative[BY_ALPHA] ? add_neutral_point(wing, solved, point, run) : FUDO_OK;
}
