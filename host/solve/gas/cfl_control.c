#include "solve/gas/cfl_control.h"

#include "geometry/vector.h"

enum { STALL_READINGS = 5 }; /* readings without progress that make a stall */

enum { STALLS_BEFORE_FALLBACK = 3 };

#define MOST_CFL 1000.0

CflControl start_cfl_control(double mach, Limiter limiter, bool is_warm, double rounding)
{
    /* Barth and Jespersen's limiter has corners, and chatters if it is let back up at once. */
    const CompressibleStep step = {.cfl = is_warm ? 60 : 20,
                                   .damping = 0.3 * mach,
                                   .relaxation = 1,
                                   .recovery = limiter == BARTH_JESPERSEN ? 0.1 : 1};
    return (CflControl){step,
                        .most_cfl = MOST_CFL,
                        .limit = 1,
                        .last_progress = INFINITY,
                        .least = INFINITY,
                        .rounding = rounding};
}

/* The first remedies leave the steady state where it is, and only damp the oscillation of a shock
 * or of the limiter about it. The last, a first-order fallback, is for separated or trapped air,
 * which has no steady state without it. */
static void treat_stall(CflControl *control)
{
    CompressibleStep *step = &control->step;
    step->relaxation = greater(0.7 * step->relaxation, 0.6);
    step->recovery *= 0.2;
    if (++control->stalls >= STALLS_BEFORE_FALLBACK)
        step->fallback_rate = lesser(step->fallback_rate + 0.5, 2);
}

bool update_cfl(CflControl *control, double residual)
{
    CompressibleStep *step = &control->step;
    if (!(residual < control->limit)) {
        control->most_cfl = step->cfl = lesser(step->cfl, MOST_CFL) / 4;
        step->damping = lesser(1.5 * step->damping, 1.5);
        control->limit = lesser(1.5 * control->limit, 1);
        return false;
    }
    if (control->last_progress == INFINITY) control->limit = clamped(5 * residual, 0.01, 1);
    control->least = lesser(control->least, residual);
    if (residual >
        greater(3 * control->least, 1e-3)) /* as where trapped air runs away to a vacuum */
        control->readings_since_progress = STALL_READINGS;
    const bool progressed = residual < 0.8 * control->last_progress;
    if (progressed || ++control->readings_since_progress > STALL_READINGS) {
        if (progressed)
            control->most_cfl = lesser(1.2 * control->most_cfl, MOST_CFL);
        else if (residual > control->rounding)
            treat_stall(control);
        control->last_progress = residual;
        control->readings_since_progress = 0;
    }
    step->cfl = lesser(3 * step->cfl, control->most_cfl);
    return true;
}

void serialise_cfl_control(Record *record, CflControl *control)
{
    SERIALISE(record, "cfl.cfl", control->step.cfl);
    SERIALISE(record, "cfl.damping", control->step.damping);
    SERIALISE(record, "cfl.relaxation", control->step.relaxation);
    SERIALISE(record, "cfl.recovery", control->step.recovery);
    SERIALISE(record, "cfl.fallback_rate", control->step.fallback_rate);
    SERIALISE(record, "cfl.most_cfl", control->most_cfl);
    SERIALISE(record, "cfl.limit", control->limit);
    SERIALISE(record, "cfl.last_progress", control->last_progress);
    SERIALISE(record, "cfl.least", control->least);
    SERIALISE(record, "cfl.readings_since_progress", control->readings_since_progress);
    SERIALISE(record, "cfl.stalls", control->stalls);
}
