/* The flutter derivatives of a deck job, and the critical speed that follows from them. */
#include "io/text/csv.h"
#include "jobs/deck/deck.h"

static const char *const INTERVAL_KEYS[] = {"",      "h1_ci", "h2_ci", "h3_ci", "h4_ci",
                                            "a1_ci", "a2_ci", "a3_ci", "a4_ci"};

/* The record has heave and lift upward, and Scanlan has both downward. */
Status add_derivatives(const WindRecord *record, json_t *point, Run *run)
{
    const WindTest *test = &record->test;
    const double K = 2 * M_PI / test->period,
                 per_motion = (test->motion == HEAVING ? -1 : 1) / (K * K * test->amplitude);
    const int with_rate = test->motion == HEAVING ? 1 : 2, with_place = 5 - with_rate;
    for (int k = 0; k < 4 && !record->trouble; ++k) {
        const bool is_lift = k < 2, is_rate = k % 2;
        const int key = (is_lift ? 0 : 4) + (is_rate ? with_rate : with_place);
        Average part;
        TRY(harmonic_of(record, is_lift ? LIFT : MOMENT, is_rate ? M_PI / 2 : 0, &part, run));
        NEED(!json_object_update_new(
            point,
            json_pack("{so* so*}", DERIVATIVE_KEYS[key],
                      real_if(true, (is_lift ? -1 : 1) * per_motion * part.mean),
                      INTERVAL_KEYS[key], real_if(true, fabs(per_motion) * part.confidence))));
    }
    return FUDO_OK;
}

/* Each motion gives four of the eight. */
static void gather_derivatives(Deck *deck)
{
    for (size_t p = 0; p < json_array_size(deck->summary.points); ++p) {
        const json_t *point = json_array_get(deck->summary.points, p);
        for (int row = 0; row < deck->derivative_count; ++row)
            for (int key = 1; key < DERIVATIVE_KEY_COUNT; ++key) {
                if (deck->derivatives[row].reduced_velocity !=
                        number_at(point, DERIVATIVE_KEYS[0]) ||
                    !json_object_get(point, DERIVATIVE_KEYS[key]))
                    continue;
                *derivative_at(&deck->derivatives[row], key) =
                    number_at(point, DERIVATIVE_KEYS[key]);
                *derivative_at(&deck->intervals[row], key) = number_at(point, INTERVAL_KEYS[key]);
            }
    }
}

static json_t *real_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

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
    if (found->divergence_speed < onset->speed)
        run_say(run, FUDO_WARNING, "%sstatic divergence comes before flutter, at about %.1f m/s",
                at, found->divergence_speed);
    else if (isfinite(found->divergence_speed))
        run_say(run, FUDO_RESULT,
                "%sStatic divergence at about %.0f m/s, by A3 at the highest U/fB", at,
                found->divergence_speed);
}

static Status add_critical_speed(const Deck *deck, const DerivativeSet *set, json_t *to, Run *run)
{
    bool is_whole = true;
    for (int k = 0; k < set->count; ++k) is_whole &= !isnan(set->rows[k].h[0] + set->rows[k].h[1]);
    Flutter found = {{NAN, NAN, NAN, NULL}, .unstable_first.speed = NAN, .divergence_speed = NAN};
    char at[40] = "";
    if (deck->set_count > 1) snprintf(at, sizeof at, "alpha %g: ", set->alpha);
    if (is_whole) {
        found = find_flutter(set->rows, set->count, &deck->settings->structure);
        say_flutter(&found, set, at, deck->settings->derivatives, run);
    }
    NEED(!json_object_update_new(
        to, json_pack("{so* so? so? so? ss? so? so?}", "alpha", real_if(true, set->alpha),
                      "critical_speed", real_if(true, found.onset.speed), "frequency",
                      real_if(true, found.onset.frequency), "reduced_velocity",
                      real_if(true, found.onset.reduced_velocity), "mode", found.onset.mode,
                      "unstable_at", real_if(true, found.unstable_first.speed), "divergence_speed",
                      real_if(true, found.divergence_speed))));
    return FUDO_OK;
}

/* Each angle of a table gets its own speed. */
static Status add_critical_speeds(const Deck *deck, json_t *flutter, Run *run)
{
    if (deck->set_count < 2)
        return add_critical_speed(
            deck,
            deck->sets ? deck->sets
                       : &(DerivativeSet){NAN, deck->derivatives, deck->derivative_count},
            flutter, run);
    json_t *angles = json_array();
    NEED(!json_object_set_new(flutter, "angles", angles));
    for (const DerivativeSet *set = deck->sets; set < deck->sets + deck->set_count; ++set) {
        json_t *angle = json_object();
        NEED(!json_array_append_new(angles, angle));
        TRY(add_critical_speed(deck, set, angle, run));
        if (set->rows == deck->derivatives) NEED(!json_object_update(flutter, angle));
    }
    for (int k = 0; k < deck->set_count; ++k) {
        const json_t *angle = json_array_get(angles, k);
        const double speed = number_at(angle, "critical_speed");
        if (isfinite(speed) && !(speed >= number_at(flutter, "critical_speed")))
            run_say(run, FUDO_WARNING,
                    "the results are for alpha %g, but at alpha %g the deck flutters from %.2f m/s",
                    number_at(flutter, "alpha"), deck->sets[k].alpha, speed);
    }
    return FUDO_OK;
}

Status conclude_flutter(Deck *deck, Run *run)
{
    json_t *flutter = json_pack("{s[]}", "derivatives");
    gather_derivatives(deck);
    Output csv;
    TRY(summary_set(&deck->summary, "flutter", flutter, run));
    for (int k = 0; k < deck->derivative_count; ++k) {
        json_t *row = json_object();
        NEED(!json_array_append_new(json_object_get(flutter, "derivatives"), row));
        for (int key = 0; key < DERIVATIVE_KEY_COUNT; ++key)
            NEED(!json_object_set_new(row, DERIVATIVE_KEYS[key],
                                      real_or_null(*derivative_at(&deck->derivatives[k], key))));
        for (int key = 1; key < DERIVATIVE_KEY_COUNT && deck->intervals; ++key)
            NEED(!json_object_set_new(row, INTERVAL_KEYS[key],
                                      real_or_null(*derivative_at(&deck->intervals[k], key))));
    }
    TRY(csv_open(&csv, deck->summary.folder, "derivatives.csv",
                 "reduced_velocity,h1,h2,h3,h4,a1,a2,a3,a4", run));
    for (const Derivatives *row = deck->derivatives;
         row < deck->derivatives + deck->derivative_count; ++row)
        CSV_ROW(&csv, row->reduced_velocity, row->h[0], row->h[1], row->h[2], row->h[3], row->a[0],
                row->a[1], row->a[2], row->a[3]);
    TRY(output_close(&csv, run));
    return isnan(deck->settings->structure.mass) ? FUDO_OK
                                                 : add_critical_speeds(deck, flutter, run);
}
