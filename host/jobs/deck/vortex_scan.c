/* Vortex-induced vibration: the amplitude at each wind speed, and the ranges of lock-in. */
#include "jobs/deck/deck.h"

/* The section is locked in if it moves by 1% of its depth near its own frequency, or by 10% at any.
 * A pitch is measured half a width from its centre. */
Status add_limit_cycle(const Deck *deck, const WindRecord *record, const char *title, json_t *point,
                       Run *run)
{
    const WindTest *test = &record->test;
    const Structure *s = &deck->settings->structure;
    const int mode = test->free_mode;
    const double ratio = frequency_ratio(record, record->first_averaged);
    const double amplitude = sqrt(2) * record->averages[HEAVE + mode].rms,
                 metres = amplitude * s->width / (mode ? 2 : 1),
                 frequency = ratio * (mode ? s->pitch_frequency : s->heave_frequency);
    const bool is_locked = metres > (fabs(ratio - 1) < 0.1 ? 0.01 : 0.1) * deck->depth * s->width;
    const bool is_bound = !is_locked && fabs(ratio - 1) < 0.1; /* its first push is dying away */
    run_say(run, FUDO_RESULT, "%s: amplitude %s%.3g m at %.3g Hz%s", title,
            is_bound ? "under " : "", metres, frequency,
            record->is_unstable ? ", and growing without bound"
            : is_locked         ? ", locked in"
                                : "");
    NEED(!json_object_update_new(
        point, json_pack("{sf so* sf sf sb sb}", "amplitude", metres, "amplitude_degrees",
                         real_if(mode, amplitude * 180 / M_PI), "frequency", frequency,
                         "acceleration", metres * pow(2 * M_PI * frequency, 2), "locked_in",
                         is_locked || record->is_unstable, "upper_bound", is_bound)));
    return FUDO_OK;
}

static bool are_of_one_scan(const json_t *a, const json_t *b)
{
    return a && b && json_equal(json_object_get(a, "mode"), json_object_get(b, "mode")) &&
           number_at(a, "alpha") == number_at(b, "alpha");
}

/* The points from `first` to `last` are locked in. */
static Status add_range(const json_t *points, size_t first, size_t last, json_t *ranges, Run *run)
{
    const json_t *from = json_array_get(points, first), *to = json_array_get(points, last),
                 *peak = from;
    bool is_unstable = false;
    for (size_t p = first; p <= last; ++p) {
        const json_t *point = json_array_get(points, p);
        if (number_at(point, "amplitude") > number_at(peak, "amplitude")) peak = point;
        is_unstable |= number_at(point, "unstable") == 1;
    }
    const char *mode = json_string_value(json_object_get(from, "mode"));
    const double alpha = number_at(from, "alpha");
    NEED(!json_array_append_new(
        ranges,
        json_pack("{sf ss sf sf sf sf sO* sf sb}", "alpha", alpha, "mode", mode, "from",
                  number_at(from, "speed"), "to", number_at(to, "speed"), "peak_speed",
                  number_at(peak, "speed"), "amplitude", number_at(peak, "amplitude"),
                  "amplitude_degrees", json_object_get(peak, "amplitude_degrees"), "acceleration",
                  number_at(peak, "acceleration"), "unstable", is_unstable)));
    run_say(run, FUDO_RESULT,
            "alpha %g: lock-in of %s from %.3g to %.3g m/s, by %s %.3g m at %.3g m/s", alpha, mode,
            number_at(from, "speed"), number_at(to, "speed"), is_unstable ? "more than" : "up to",
            number_at(peak, "amplitude"), number_at(peak, "speed"));
    if (!first || !are_of_one_scan(from, json_array_get(points, first - 1)) ||
        !are_of_one_scan(to, json_array_get(points, last + 1)))
        run_say(run, FUDO_WARNING,
                "alpha %g: the lock-in of %s reaches an end of the scan; widen --wind-speed", alpha,
                mode);
    return FUDO_OK;
}

Status conclude_vortex_scan(Deck *deck, Run *run)
{
    const Structure *s = &deck->settings->structure;
    const json_t *points = deck->summary.points;
    json_t *ranges = json_array(), *rows = json_array();
    const double scruton =
        4 * M_PI * s->mass * s->damping / (s->density * pow(deck->depth * s->width, 2));
    TRY(summary_set(&deck->summary, "vortex_scan",
                    json_pack("{sf so so}", "scruton", scruton, "lock_in", ranges, "rows", rows),
                    run));
    for (size_t p = 0, first = 0; p < json_array_size(points); ++p) {
        const json_t *point = json_array_get(points, p), *next = json_array_get(points, p + 1);
        const bool is_locked = number_at(point, "locked_in") == 1;
        if (json_object_get(point, "amplitude")) {
            const bool is_pitch = json_object_get(point, "amplitude_degrees");
            NEED(!json_array_append_new(
                rows,
                json_pack("{sf sf sf sf sf sb sO*}", "alpha", number_at(point, "alpha"), "speed",
                          number_at(point, "speed"), is_pitch ? "pitch" : "heave",
                          number_at(point, "amplitude"), "frequency", number_at(point, "frequency"),
                          "acceleration", number_at(point, "acceleration"), "locked_in", is_locked,
                          "upper_bound", json_object_get(point, "upper_bound"))));
        }
        if (is_locked && are_of_one_scan(point, next) && number_at(next, "locked_in") == 1)
            continue;
        if (is_locked) TRY(add_range(points, first, p, ranges, run));
        first = p + 1;
    }
    run_say(run, FUDO_RESULT, "%sScruton number 4 pi m zeta / rho H^2: %.3g",
            json_array_size(ranges) ? "" : "No lock-in was found at these speeds. ", scruton);
    if (deck->settings->model == SST_MODEL)
        run_say(run, FUDO_WARNING,
                "a two-dimensional turbulence model can miss a lock-in, or misjudge its amplitude "
                "severalfold; use the scan to compare sections, and confirm it in a tunnel");
    static const char *const KEYS[] = {"alpha",     "speed",       "heave",
                                       "pitch",     "frequency",   "acceleration",
                                       "locked_in", "upper_bound", NULL};
    return write_json_table(deck->summary.folder, "vortex_scan.csv", NULL, rows, KEYS, run);
}
