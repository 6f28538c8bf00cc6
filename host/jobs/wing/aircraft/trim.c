/* The deflection that leaves no pitching moment, by the secant method and, once it is bracketed,
 * by false position. Each trial is a new mesh. */
#include "jobs/wing/aircraft/aircraft.h"

enum { MOST_TRIALS = 10 };
static const double MOST_MOMENT = 9e-4;

/* In degrees. Over less than the last, the change of mesh would hide the slope. */
static const double FIRST_STEP = 2, LONGEST_STEP = 10, MOST_ANGLE = 35, LEAST_FOR_SLOPE = 0.5;

typedef struct {
    double angle, alpha, cm;
} Trial;

static Status try_angle(Wing *wing, WingPoint *point, Trial *trial, Run *run)
{
    arena_free(&point->flow.arena);
    point->flow = (GasFlow){0};
    point->search.is_bracketed = false;
    point->alpha = trial->alpha;
    point->deflections.at[wing->trimming - wing->controls] = trial->angle;
    TRY(check_for_stop(&wing->summary.checkpoints, run));
    TRY(deflect_wing(wing, &point->deflections, run));
    TRY(solve_point(wing, point, run));
    trial->alpha = point->alpha;
    trial->cm = last_coefficients(&point->flow).cm + thrust_components(wing, &point->flow).of[CM];
    return FUDO_OK;
}

static double next_angle(const Wing *wing, Trial last, double slope)
{
    const bool is_aft = wing->trimming->hinges->ends[0].x + wing->trimming->hinges->ends[1].x >
                        2 * wing->ref_point.x;
    const double step =
        slope != 0 ? -last.cm / slope : copysign(FIRST_STEP, is_aft ? last.cm : -last.cm);
    return clamped(last.angle + clamped(step, -LONGEST_STEP, LONGEST_STEP), -MOST_ANGLE,
                   MOST_ANGLE);
}

Status trim_point(Wing *wing, WingPoint *point, Run *run)
{
    const Control *control = wing->trimming;
    double slope = wing->last_trim.slope, alpha_slope = 0;
    Trial last = {0}, opposite = {0}, /* the latest whose moment has the other sign */
        trial = {slope != 0 ? wing->last_trim.angle : control->angles.at[0], point->alpha, 0};
    for (int count = 0; count < MOST_TRIALS; ++count) {
        TRY(try_angle(wing, point, &trial, run));
        if (!point->flow.converged) return FUDO_OK;
        if (count && fabs(trial.angle - last.angle) > LEAST_FOR_SLOPE) {
            slope = (trial.cm - last.cm) / (trial.angle - last.angle);
            alpha_slope = (trial.alpha - last.alpha) / (trial.angle - last.angle);
        }
        if (fabs(trial.cm) < MOST_MOMENT) {
            wing->last_trim.angle = trial.angle, wing->last_trim.slope = slope;
            return FUDO_OK;
        }
        run_say(run, FUDO_RESULT, "  %s %.3f at alpha %.3f gives CM %.5f", control->name,
                trial.angle, trial.alpha, trial.cm);
        if (trial.cm * last.cm < 0) opposite = last;
        last = trial;
        trial.angle = next_angle(
            wing, last,
            opposite.cm != 0 ? (last.cm - opposite.cm) / (last.angle - opposite.angle) : slope);
        trial.alpha += alpha_slope * (trial.angle - last.angle);
        if (trial.angle == last.angle) break;
    }
    run_say(run, FUDO_WARNING,
            "Mach %g, alpha %g is not trimmed: %s at %.3g degrees leaves CM %.4f. %s", point->mach,
            last.alpha, control->name, last.angle, last.cm,
            fabs(last.angle) == MOST_ANGLE
                ? "The control is too weak; make it larger, or move --ref-point"
                : "The moment jumps from mesh to mesh; raise --resolution");
    point->flow.converged = false, point->is_untrimmed = true;
    wing->last_trim.slope = 0;
    return FUDO_OK;
}
