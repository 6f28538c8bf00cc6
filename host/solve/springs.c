#include "solve/springs.h"

#include "geometry/vector.h"

void move_on_spring(const Springs *springs, int mode, double load, double more_damping, double step,
                    Pose *pose)
{
    const double omega = 2 * M_PI * springs->frequency[mode],
                 friction = 2 * (springs->damping + more_damping) * omega;
    const double rate = pose->rate[mode] + step / 2 * pose->acceleration[mode],
                 displacement = pose->displacement[mode] + step / 2 * (pose->rate[mode] + rate);
    pose->acceleration[mode] =
        (load / springs->mass[mode] - friction * rate - omega * omega * displacement) /
        (1 + step / 2 * friction + step * step / 4 * omega * omega);
    pose->rate[mode] = rate + step / 2 * pose->acceleration[mode];
    pose->displacement[mode] = displacement + step * step / 4 * pose->acceleration[mode];
}

enum { PUSHED_PERIODS = 2 };

LimitCycleSearch start_limit_cycle_search(void) { return (LimitCycleSearch){0, 1, false}; }

double search_damping(const LimitCycleSearch *search, double periods)
{
    return periods < PUSHED_PERIODS ? -search->push / (2 * M_PI * PUSHED_PERIODS) : 0;
}

bool plan_stage(LimitCycleSearch *search, double growth, bool is_negligible)
{
    const double LOOK_AHEAD = 80 /* periods */, SETTLED = 0.04;
    if (search->is_last != 0 || (is_negligible && growth < 0)) return false;
    if (growth * search->push < 0) search->most_push = fabs(search->push) / 2;
    const double push =
        clamped(LOOK_AHEAD * growth, -search->most_push, lesser(search->most_push, 0.5));
    if (fabs(push) < SETTLED && search->push == 0) return false;
    search->is_last = fabs(push) < SETTLED;
    search->push = search->is_last != 0 ? 0 : push;
    return true;
}
