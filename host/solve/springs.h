/* A section on springs in heave and in pitch. Lengths are in B and times in B / U. */
#pragma once

#include "solve/statistics.h"

/* For heave and then pitch: the mass over rho B^2 or the inertia over rho B^4, and the frequency.
 */
typedef struct {
    double mass[2], frequency[2], damping;
} Springs;

typedef struct {
    double displacement[2], rate[2], acceleration[2];
} Pose;

/* One step of the trapezoidal rule for heave or pitch, with that much more than its own damping. */
void move_on_spring(const Springs *springs, int mode, double load, double more_damping, double step,
                    Pose *pose);

/* A heavy deck takes hundreds of periods to reach its limit cycle. So the search goes in stages:
 * each hurries the amplitude the way it was going, with added damping of either sign, and then lets
 * it go and measures its growth. The last stage adds nothing. */
typedef struct {
    double push;      /* this stage's change in the logarithm of the amplitude */
    double most_push; /* which is halved at each reversal */
    double is_last;
} LimitCycleSearch;

enum { PERIODS_IN_A_STAGE = 10, MEASURED_PERIODS = 5, MOST_STAGES = 20 };

LimitCycleSearch start_limit_cycle_search(void);

/* As a share of critical, so many periods into the stage. */
double search_damping(const LimitCycleSearch *search, double periods);

/* Plans the next stage from the last one's `growth`, in a period, and returns false if it was the
 * last. A motion that decays has ended when it `is_negligible`. */
bool plan_stage(LimitCycleSearch *search, double growth, bool is_negligible);
