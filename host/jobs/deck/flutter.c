/* The flutter speed that follows from a deck's derivatives. */
#include "jobs/deck/deck.h"

/* `at` names the angle, or is empty. */
static void say_flutter(const Flutter *found, const DerivativeSet *set, const char *at,
                        bool is_read, Run *run)
{
    const ModeState *onset = &found->onset, *first = &found->unstable_first,
                    *last = &found->slowest_last;
    const char *remedy = is_read ? "the table needs" : "give",
               *what = is_read ? "U/fB" : "--reduced-velocity";
    if (onset->mode)
        run_say(run, FUDO_RESULT,
                "%sFlutter sets in at %.2f m/s and %.4f Hz (U/fB %.1f), in the %s mode", at,
                onset->speed, onset->frequency, onset->reduced_velocity, onset->mode);
    if (first->mode)
        run_say(run, FUDO_WARNING,
                "%sthe deck flutters already at U/fB %g, in the %s mode at %.2f m/s; %s lower %s "
                "to find where it starts",
                at, first->reduced_velocity, first->mode, first->speed, remedy, what);
    else if (!onset->mode)
        run_say(run, FUDO_WARNING,
                "%sno flutter was found up to U/fB %g, which is %.1f m/s for the slower mode; %s "
                "higher %s",
                at, set->rows[set->count - 1].reduced_velocity, last->speed, remedy, what);
    if (found->projected_speed < onset->speed)
        run_say(run, FUDO_WARNING,
                "%sthe derivatives follow the %s mode only to %.1f m/s, where its damping is "
                "falling: it may flutter first, near %.0f m/s; %s higher %s",
                at, last->mode, last->speed, found->projected_speed, remedy, what);
    else if (last->speed < onset->speed)
        run_say(run, FUDO_NOTE, "%sThe derivatives follow the %s mode to %.1f m/s", at, last->mode,
                last->speed);
}

/* Moves each of the eight to either end of its interval in turn, and adds the changes in the speed
 * by their squares. `lowest` gets the least speed that was met. */
static Status spread_of_speed(const Deck *deck, const DerivativeSet *set, double *interval,
                              double *lowest, Run *run)
{
    SCRATCH(scratch);
    Derivatives *rows;
    ALLOCATE(&scratch, rows, set->count);
    *interval = 0, *lowest = NAN;
    for (int trial = 2; trial < 2 * CLASSIC_KEY_COUNT; ++trial) {
        for (int k = 0; k < set->count; ++k) {
            rows[k] = set->rows[k];
            *derivative_at(&rows[k], trial / 2) +=
                (trial % 2 ? 1 : -1) * *derivative_at(&set->intervals[k], trial / 2);
        }
        const Flutter moved = find_flutter(rows, set->count, &deck->settings->structure);
        const double speed = fmin(moved.onset.speed, moved.unstable_first.speed);
        *interval = hypot(*interval, (speed - set->flutter.onset.speed) / sqrt(2));
        *lowest = fmin(*lowest, speed);
    }
    return FUDO_OK;
}

static Status add_interval(const Deck *deck, const DerivativeSet *set, const char *at, json_t *to,
                           Run *run)
{
    const ModeState *onset = &set->flutter.onset;
    double interval, lowest;
    TRY(spread_of_speed(deck, set, &interval, &lowest, run));
    NEED(!json_object_set_new(to, "critical_speed_ci", real_or_null(interval)));
    if (!isnan(lowest) && !set->flutter.unstable_first.mode && !(interval < 0.1 * onset->speed))
        run_say(run, FUDO_WARNING,
                "%sthe derivatives are rough: within their intervals, flutter may set "
                "in from %.1f m/s. Raise --time or --pitch-amplitude",
                at, lowest);
    const double shedding = number_at(static_point_at(deck, set->alpha), "strouhal") / deck->depth;
    if (fabs(log(shedding * onset->reduced_velocity)) < log(1.4))
        run_say(run, FUDO_WARNING,
                "%sthat flutter is near the shedding frequency, so it may be a vortex-induced "
                "vibration of limited amplitude; check it with --vortex-scan",
                at);
    return FUDO_OK;
}

static Status add_critical_speed(const Deck *deck, DerivativeSet *set, json_t *to, Run *run)
{
    const ModeState none = {NAN, NAN, NAN, NULL};
    Flutter *found = &set->flutter;
    bool is_whole = true;
    for (int k = 0; k < set->count; ++k) is_whole &= !isnan(set->rows[k].h[0] + set->rows[k].h[1]);
    *found = (Flutter){none, none, none, NAN, NAN};
    char at[40] = "";
    if (deck->set_count > 1) snprintf(at, sizeof at, "alpha %g: ", set->alpha);
    if (is_whole) {
        *found = find_flutter(set->rows, set->count, &deck->settings->structure);
        say_flutter(found, set, at, deck->settings->derivatives, run);
        if (set->intervals) TRY(add_interval(deck, set, at, to, run));
    }
    NEED(!json_object_update_new(
        to, json_pack("{so* so? so? so? ss? so? so?}", "alpha", real_if(true, set->alpha),
                      "critical_speed", real_if(true, found->onset.speed), "frequency",
                      real_if(true, found->onset.frequency), "reduced_velocity",
                      real_if(true, found->onset.reduced_velocity), "mode", found->onset.mode,
                      "unstable_at", real_if(true, found->unstable_first.speed), "divergence_speed",
                      real_if(true, found->divergence_speed))));
    return FUDO_OK;
}

/* Each angle gets its own speed. */
Status conclude_flutter(Deck *deck, Run *run)
{
    json_t *flutter = json_object_get(deck->summary.root, "flutter"),
           *angles = json_object_get(flutter, "angles");
    if (!angles) return add_critical_speed(deck, deck->chosen, flutter, run);
    for (int k = 0; k < deck->set_count; ++k)
        TRY(add_critical_speed(deck, &deck->sets[k], json_array_get(angles, k), run));
    NEED(!json_object_update(flutter, json_array_get(angles, deck->chosen - deck->sets)));
    for (int k = 0; k < deck->set_count && deck->settings->derivatives; ++k) {
        const double speed = deck->sets[k].flutter.onset.speed;
        if (isfinite(speed) && !(speed >= deck->chosen->flutter.onset.speed))
            run_say(run, FUDO_WARNING,
                    "flutter.critical_speed is for alpha %g, but at alpha %g the deck flutters "
                    "from %.2f m/s",
                    deck->chosen->alpha, deck->sets[k].alpha, speed);
    }
    return FUDO_OK;
}
