#include "solve/cfl_control.h"

#include "geometry/vector.h"

enum { PATIENCE = 5 }; /* readings without progress that make a stall */

enum { STALLS_BEFORE_CALMING = 3 };

#define MOST_CFL 1000.0

CflControl start_cfl_control(double mach, Limiter limiter, bool is_warm)
{
    /* Barth and Jespersen's limiter has corners, and chatters if it is let back up at once. */
    const EulerSteps steps = {.cfl = is_warm ? 60 : 20,
                              .damping = 0.3 * mach,
                              .relaxation = 1,
                              .recovery = limiter == BARTH_JESPERSEN ? 0.1 : 1};
    return (CflControl){steps, .most_cfl = MOST_CFL, .limit = 1, .mark = INFINITY,
                        .least = INFINITY};
}

/* The first remedies leave the steady state where it is, and only damp the swing of a shock or of
 * the limiter about it. The last is for separated or trapped air, which has no steady state without
 * it. */
static void calm_down(CflControl *pace)
{
    EulerSteps *steps = &pace->steps;
    steps->relaxation = greater(0.7 * steps->relaxation, 0.6);
    steps->recovery *= 0.2;
    if (++pace->stalls >= STALLS_BEFORE_CALMING)
        steps->fallback_rate = lesser(steps->fallback_rate + 0.5, 2);
}

bool update_cfl(CflControl *pace, double residual)
{
    EulerSteps *steps = &pace->steps;
    if (!(residual < pace->limit)) {
        pace->most_cfl = steps->cfl = lesser(steps->cfl, MOST_CFL) / 4;
        steps->damping = lesser(1.5 * steps->damping, 1.5);
        pace->limit = lesser(1.5 * pace->limit, 1);
        return false;
    }
    if (pace->mark == INFINITY) pace->limit = clamped(5 * residual, 0.01, 1);
    pace->least = lesser(pace->least, residual);
    if (residual > greater(3 * pace->least, 1e-3)) /* as where trapped air runs away to a vacuum */
        pace->readings_since_mark = PATIENCE;
    const bool progressed = residual < 0.8 * pace->mark;
    if (progressed || ++pace->readings_since_mark > PATIENCE) {
        if (progressed)
            pace->most_cfl = lesser(1.2 * pace->most_cfl, MOST_CFL);
        else
            calm_down(pace);
        pace->mark = residual;
        pace->readings_since_mark = 0;
    }
    steps->cfl = lesser(3 * steps->cfl, pace->most_cfl);
    return true;
}
