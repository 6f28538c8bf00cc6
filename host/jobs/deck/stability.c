/* The lowest of a deck's speeds of flutter, static divergence and galloping. */
#include "jobs/deck/deck.h"

#include <string.h>

enum { FLUTTER, STATIC_DIVERGENCE, GALLOPING, KINDS };
static const char *const KIND_NAMES[KINDS] = {"flutter", "divergence", "galloping"};

typedef struct {
    double alpha;
    Slopes slopes;
    double speeds[KINDS]; /* NaN where there is none */
    double searched_to;   /* flutter, in both modes */
    int lowest;           /* or KINDS */
    bool is_known;        /* none of its tests failed */
    bool is_cut_short;    /* the search for flutter found none, but ended too soon to tell */
    bool is_bound;        /* the flutter is at or below its speed */
} Stability;

/* A table's are as given, or else its last row's: K^2 A3 tends to CM', and -K H1 to CL' + CD. */
static Slopes slopes_for(const Deck *deck, const DerivativeSet *set)
{
    const DeckSettings *settings = deck->settings;
    if (!settings->derivatives) {
        const json_t *row = slopes_at(deck, set->alpha);
        return (Slopes){number_at(row, "cd"), number_at(row, "cl_slope"),
                        number_at(row, "cm_slope")};
    }
    const Derivatives *last = set->rows + set->count - 1;
    const double K = 2 * M_PI / last->reduced_velocity;
    const bool is_plate = !strcmp(settings->derivatives, "theodorsen");
    Slopes slopes = set == deck->chosen ? settings->slopes : (Slopes){NAN, NAN, NAN};
    if (isnan(slopes.lift)) slopes.drag = 0, slopes.lift = is_plate ? 2 * M_PI : -K * last->h[0];
    resolve(&slopes.moment, is_plate ? M_PI / 2 : K * K * last->a[2]);
    return slopes;
}

/* A mode that is unstable at the lowest U/fB gives its speed there, as an upper bound. */
static Stability stability_of(const Deck *deck, const DerivativeSet *set)
{
    const Structure *structure = &deck->settings->structure;
    const Slopes slopes = slopes_for(deck, set);
    Stability found = {set->alpha,
                       slopes,
                       {fmin(set->flutter.onset.speed, set->flutter.unstable_first.speed),
                        divergence_speed(structure, slopes.moment),
                        galloping_speed(structure, slopes)},
                       set->flutter.slowest_last.speed,
                       KINDS,
                       !isnan(slopes.moment + set->flutter.slowest_last.speed),
                       .is_bound = set->flutter.unstable_first.mode};
    for (int kind = 0; kind < KINDS; ++kind)
        if (found.speeds[kind] < (found.lowest < KINDS ? found.speeds[found.lowest] : INFINITY))
            found.lowest = kind;
    const double wanted =
        fmin(found.lowest < KINDS ? found.speeds[found.lowest] : NAN, deck->settings->design_speed);
    found.is_cut_short = isnan(found.speeds[FLUTTER]) && found.searched_to < wanted;
    return found;
}

static double critical_speed(const Stability *of)
{
    return of->lowest < KINDS ? of->speeds[of->lowest] : NAN;
}

static bool is_complete(const Stability *of) { return of->is_known && !of->is_cut_short; }

static json_t *stability_facts(const Stability *of, double design_speed)
{
    return json_pack("{so* so ss? so so so so so so so* sb}", "alpha", real_if(true, of->alpha),
                     "critical_speed", real_or_null(critical_speed(of)), "critical_kind",
                     of->lowest < KINDS ? KIND_NAMES[of->lowest] : NULL, "flutter_speed",
                     real_or_null(of->speeds[FLUTTER]), "divergence_speed",
                     real_or_null(of->speeds[STATIC_DIVERGENCE]), "galloping_speed",
                     real_or_null(of->speeds[GALLOPING]), "flutter_searched_to",
                     real_or_null(of->searched_to), "cm_slope", real_or_null(of->slopes.moment),
                     "den_hartog", real_or_null(of->slopes.lift + of->slopes.drag), "margin",
                     real_if(is_complete(of) || critical_speed(of) < design_speed,
                             critical_speed(of) / design_speed - 1),
                     "complete", is_complete(of));
}

static void say_angle(const Deck *deck, const Stability *of, Run *run)
{
    const Structure *s = &deck->settings->structure;
    char at[40] = "", speeds[KINDS][32];
    if (deck->set_count > 1) snprintf(at, sizeof at, "alpha %g: ", of->alpha);
    for (int kind = 0; kind < KINDS; ++kind)
        snprintf(speeds[kind], sizeof *speeds,
                 kind == FLUTTER && of->is_bound    ? "at or below %.1f m/s"
                 : !isnan(of->speeds[kind])         ? "at %.1f m/s"
                 : kind == FLUTTER || !of->is_known ? "not found"
                                                    : "none",
                 of->speeds[kind]);
    run_say(run, FUDO_RESULT, "%sFlutter %s; static divergence %s; galloping %s", at,
            speeds[FLUTTER], speeds[STATIC_DIVERGENCE], speeds[GALLOPING]);
    if (!of->is_known)
        run_say(run, FUDO_WARNING,
                "%sa test did not converge, so not every instability was checked", at);
    if (of->speeds[STATIC_DIVERGENCE] < of->speeds[FLUTTER])
        run_say(run, FUDO_WARNING, "%sstatic divergence comes before flutter, at about %.1f m/s",
                at, of->speeds[STATIC_DIVERGENCE]);
    if (of->speeds[GALLOPING] < 20 * s->heave_frequency * s->width * deck->depth)
        run_say(
            run, FUDO_WARNING,
            "%sthe galloping speed is under 20 f H, where the shedding matters and quasi-steady "
            "theory fails; check it with --vortex-scan",
            at);
    const json_t *row = slopes_at(deck, of->alpha);
    if (fabs(number_at(row, "den_hartog")) < number_at(row, "cl_slope_ci"))
        run_say(
            run, FUDO_WARNING,
            "%sthe lift's slope is too uncertain to tell whether the section gallops; raise --time",
            at);
}

static void say_lowest(const Deck *deck, const Stability *lowest, double searched_to, Run *run)
{
    const double speed = critical_speed(lowest), design = deck->settings->design_speed;
    char at[40] = "";
    if (deck->set_count > 1) snprintf(at, sizeof at, " at alpha %g", lowest->alpha);
    if (!isnan(speed) && lowest->lowest < KINDS)
        run_say(run, FUDO_RESULT, "Critical speed: %s%.1f m/s, by %s%s",
                !is_complete(lowest) || (lowest->is_bound && lowest->lowest == FLUTTER) ? "at most "
                                                                                        : "",
                speed, KIND_NAMES[lowest->lowest], at);
    if (speed >= design && is_complete(lowest))
        run_say(run, FUDO_RESULT, "That is %.1f%% above the design speed of %g m/s",
                100 * (speed / design - 1), design);
    if (speed < design)
        run_say(run, FUDO_WARNING, "the critical speed is %.1f%% below the design speed of %g m/s",
                100 * (1 - speed / design), design);
    if (searched_to < design && !(speed < design))
        run_say(run, FUDO_WARNING,
                "the derivatives follow every mode only to %.1f m/s, which is short of the design "
                "speed; they need higher U/fB",
                searched_to);
}

Status conclude_stability(Deck *deck, Run *run)
{
    const DeckSettings *settings = deck->settings;
    const double selberg = selberg_speed(&settings->structure);
    json_t *stability = json_object(), *angles = json_array();
    TRY(summary_set(&deck->summary, "stability", stability, run));
    NEED(!json_object_set_new(stability, "angles", angles));
    Stability lowest = stability_of(deck, deck->chosen);
    double searched_to = INFINITY;
    bool is_known = true, is_cut_short = false;
    for (const DerivativeSet *set = deck->sets; set < deck->sets + deck->set_count; ++set) {
        const Stability own = stability_of(deck, set);
        NEED(!json_array_append_new(angles, stability_facts(&own, settings->design_speed)));
        say_angle(deck, &own, run);
        if (own.lowest < KINDS && !(critical_speed(&lowest) <= critical_speed(&own))) lowest = own;
        searched_to = fmin(searched_to, own.searched_to), is_known &= own.is_known;
        is_cut_short |= own.is_cut_short;
    }
    lowest.searched_to = searched_to, lowest.is_known = is_known;
    lowest.is_cut_short = is_cut_short && !(critical_speed(&lowest) <= searched_to);
    if (settings->derivatives && isnan(settings->slopes.moment) &&
        strcmp(settings->derivatives, "theodorsen") != 0)
        run_say(run, FUDO_NOTE,
                "Divergence and galloping are estimated from the table's highest U/fB; give the "
                "static --moment-slope, --lift-slope and --drag if they are known");
    if (!isnan(selberg))
        run_say(run, FUDO_RESULT, "Selberg's estimate of flutter, for a thin plate: %.1f m/s",
                selberg);
    say_lowest(deck, &lowest, searched_to, run);
    NEED(!json_object_update_new(stability, stability_facts(&lowest, settings->design_speed)));
    NEED(!json_object_update_new(stability,
                                 json_pack("{so so*}", "selberg_speed", real_or_null(selberg),
                                           "design_speed", real_if(true, settings->design_speed))));
    static const char *const KEYS[] = {
        "alpha",    "critical_speed", "flutter_speed",       "divergence_speed", "galloping_speed",
        "cm_slope", "den_hartog",     "flutter_searched_to", "margin",           "complete",
        NULL};
    return write_json_table(deck->summary.folder, "stability.csv", NULL, angles, KEYS, run);
}
