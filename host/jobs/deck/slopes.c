/* The slopes of a deck's static loads, and Den Hartog's criterion for galloping. */
#include "jobs/deck/deck.h"

/* Of the converged static points, the one at the angle, or on one side of it that which was added
 * for its slopes, or else the nearest. */
static const json_t *static_point(const Deck *deck, double alpha, int side)
{
    const double MOST_APART = 5.01; /* degrees */
    const json_t *found = NULL;
    double least = MOST_APART;
    for (size_t p = 0; p < json_array_size(deck->summary.points); ++p) {
        const json_t *point = json_array_get(deck->summary.points, p);
        const double own = number_at(point, "alpha"), apart = side * (own - alpha);
        if (!is_point_of(point, HELD, side ? own : alpha) || number_at(point, "converged") != 1)
            continue;
        if (side && needs_slopes(deck) && fabs(apart - slope_step(deck)) < 1e-6) return point;
        if (!side || (apart > 1e-6 && apart < least)) found = point, least = apart;
    }
    return found;
}

const json_t *static_point_at(const Deck *deck, double alpha)
{
    return static_point(deck, alpha, 0);
}

/* A radian, from the parabola through three points or the line through two. */
static Average slope_of(const json_t *const points[3], const char *key, const char *interval)
{
    const double below = radians(number_at(points[1], "alpha") - number_at(points[0], "alpha")),
                 above = radians(number_at(points[2], "alpha") - number_at(points[1], "alpha"));
    const double share = isnan(below)   ? 0
                         : isnan(above) ? 1
                                        : above / (above + below),
                 back = share > 0 ? share / below : 0, on = share < 1 ? (1 - share) / above : 0;
    const double weights[3] = {-back, back - on, on};
    Average slope = {0};
    for (int k = 0; k < 3; ++k) {
        if (!points[k]) continue;
        slope.mean += weights[k] * number_at(points[k], key);
        slope.confidence = hypot(slope.confidence, weights[k] * number_at(points[k], interval));
    }
    return slope;
}

/* As near stall, or where the flow switches between two states. */
static void warn_of_kink(const json_t *const points[3], Run *run)
{
    const Average below = slope_of((const json_t *[]){points[0], points[1], NULL}, "cm", "cm_ci"),
                  above = slope_of((const json_t *[]){NULL, points[1], points[2]}, "cm", "cm_ci");
    if (fabs(above.mean - below.mean) >
        0.3 * greater(fabs(above.mean), fabs(below.mean)) + above.confidence + below.confidence)
        run_say(run, FUDO_WARNING,
                "alpha %g: the moment's slope is %.3g below that angle and %.3g above it, so the "
                "slopes and the speeds of divergence and galloping are rough",
                number_at(points[1], "alpha"), below.mean, above.mean);
}

Status conclude_slopes(Deck *deck, Run *run)
{
    const List *angles = &deck->settings->alpha;
    json_t *rows = NULL;
    for (const double *alpha = angles->at; alpha < angles->at + angles->count; ++alpha) {
        const json_t *const points[3] = {static_point(deck, *alpha, -1),
                                         static_point(deck, *alpha, 0),
                                         static_point(deck, *alpha, 1)};
        if (!points[1] || (!points[0] && !points[2])) continue;
        const Average drag = slope_of(points, "cd", "cd_ci"),
                      lift = slope_of(points, "cl", "cl_ci"),
                      moment = slope_of(points, "cm", "cm_ci");
        const double den_hartog = lift.mean + number_at(points[1], "cd");
        if (!rows) TRY(summary_set(&deck->summary, "slopes", rows = json_array(), run));
        NEED(!json_array_append_new(rows, json_pack("{sf sf sf sf sf sf sf sf sf}", "alpha", *alpha,
                                                    "cd", number_at(points[1], "cd"), "cd_slope",
                                                    drag.mean, "cl_slope", lift.mean, "cm_slope",
                                                    moment.mean, "cd_slope_ci", drag.confidence,
                                                    "cl_slope_ci", lift.confidence, "cm_slope_ci",
                                                    moment.confidence, "den_hartog", den_hartog)));
        if (points[0] && points[2])
            run_say(run, FUDO_RESULT, "alpha %g: slopes a radian: CL %.3f +- %.3f  CM %.3f +- %.3f",
                    *alpha, lift.mean, lift.confidence, moment.mean, moment.confidence);
        if (points[0] && points[2] && needs_slopes(deck)) warn_of_kink(points, run);
        if (den_hartog < 0)
            run_say(run, FUDO_RESULT,
                    "alpha %g: the section can gallop, as CL' + CD is %.3g +- %.2g%s", *alpha,
                    den_hartog, lift.confidence,
                    has_structure(deck->settings) ? "" : "; give its structure for the speed");
        if (lift.mean < 0 && deck->settings->model == SST_MODEL)
            run_say(
                run, FUDO_WARNING,
                "alpha %g: a two-dimensional model underrates a falling lift, so the section "
                "may gallop far sooner than CL' + CD says: a square's is -0.4 here, and -2.7 in "
                "a tunnel",
                *alpha);
    }
    return FUDO_OK;
}

const json_t *slopes_at(const Deck *deck, double alpha)
{
    const json_t *rows = json_object_get(deck->summary.root, "slopes");
    for (size_t k = 0; k < json_array_size(rows); ++k)
        if (number_at(json_array_get(rows, k), "alpha") == alpha) return json_array_get(rows, k);
    return NULL;
}
