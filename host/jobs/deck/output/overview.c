/* The part of a deck's report that sums up its tests. */
#include "jobs/deck/deck.h"
#include "run/report_file.h"

#include <ctype.h>
#include <stdlib.h>

/* Of two keys of the rows; those at another angle than `alpha` are left out, unless it is NaN. */
static Status curve_of(const json_t *rows, const char *x, const char *y, double alpha,
                       const char *label, Curve *curve, Arena *arena, Run *run)
{
    Vec3 *points;
    ALLOCATE(arena, points, json_array_size(rows));
    *curve = (Curve){label, points, 0};
    for (size_t k = 0; k < json_array_size(rows); ++k) {
        const json_t *row = json_array_get(rows, k);
        if (!(fabs(number_at(row, "alpha") - alpha) > 1e-9) && !isnan(number_at(row, y)))
            points[curve->count++] = vec3(number_at(row, x), number_at(row, y), 0);
    }
    return FUDO_OK;
}

enum { MOST_CURVES = 8 };

/* A curve for each angle of attack among the rows, and then one of the key `beside`, if any. */
static Status chart_angles(FILE *page, const json_t *rows, Chart chart, const char *x,
                           const char *y, const char *beside, Run *run)
{
    SCRATCH(scratch);
    Curve curves[MOST_CURVES + 1];
    int count = 0;
    double alpha = NAN;
    for (size_t k = 0; k < json_array_size(rows) && count < MOST_CURVES; ++k) {
        if (number_at(json_array_get(rows, k), "alpha") == alpha) continue;
        alpha = number_at(json_array_get(rows, k), "alpha");
        TRY(curve_of(rows, x, y, alpha, arena_print(&scratch, "α %g°", alpha), &curves[count++],
                     &scratch, run));
    }
    if (beside)
        TRY(curve_of(rows, x, beside, alpha, "thin plate", &curves[count++], &scratch, run));
    chart.marks_points = true;
    if (count) draw_chart(page, &chart, curves, count);
    return FUDO_OK;
}

static void draw_stability(FILE *page, const json_t *stability)
{
    static const PageColumn COLUMNS[] = {{"alpha", "α, °"},
                                         {"flutter_speed", "flutter, m/s"},
                                         {"divergence_speed", "divergence, m/s"},
                                         {"galloping_speed", "galloping, m/s"},
                                         {"critical_kind", "lowest"},
                                         {"margin", "margin"},
                                         {"cm_slope", "CM′"},
                                         {"den_hartog", "CL′ + CD"},
                                         {"flutter_searched_to", "all modes followed to, m/s"},
                                         {0}};
    const char *kind = json_string_value(json_object_get(stability, "critical_kind"));
    const double margin = number_at(stability, "margin"),
                 selberg = number_at(stability, "selberg_speed");
    char text[200];
    const bool is_complete = number_at(stability, "complete") == 1;
    page_heading(page,
                 !kind         ? "No instability was found"
                 : is_complete ? "Critical speed %.1f m/s, by %s"
                               : "Critical speed at most %.1f m/s, by %s",
                 number_at(stability, "critical_speed"), kind);
    if (!is_complete)
        page_notice(page, "Not every instability was followed that far; see the warnings.", true);
    snprintf(text, sizeof text, "That is %.1f%% %s the design speed of %g m/s.", 100 * fabs(margin),
             margin < 0 ? "below" : "above", number_at(stability, "design_speed"));
    if (!isnan(margin)) page_notice(page, text, margin < 0);
    page_table(page, json_object_get(stability, "angles"), COLUMNS);
    snprintf(text, sizeof text,
             "As a check, Selberg's formula gives %.1f m/s for a thin plate's flutter.", selberg);
    if (!isnan(selberg)) page_notice(page, text, false);
}

/* At each angle, and for the eight of heave and pitch beside Theodorsen's. */
static Status chart_derivative(FILE *page, const json_t *flutter, int key, const char *heading,
                               Run *run)
{
    SCRATCH(scratch);
    const json_t *angles = json_object_get(flutter, "angles");
    Curve curves[MOST_CURVES + 1];
    int count = 0;
    do {
        const json_t *set = angles ? json_array_get(angles, count) : flutter;
        TRY(curve_of(
            json_object_get(set, "derivatives"), "reduced_velocity", DERIVATIVE_KEYS[key], NAN,
            angles ? arena_print(&scratch, "α %g°", number_at(set, "alpha")) : "derivatives",
            &curves[count], &scratch, run));
    } while (++count < lesser((double)json_array_size(angles), MOST_CURVES));
    Vec3 *plate;
    ALLOCATE(&scratch, plate, curves->count);
    for (int k = 0; k < curves->count; ++k) {
        Derivatives theory = theodorsen_derivatives(curves->points[k].x);
        plate[k] = vec3(theory.reduced_velocity, *derivative_at(&theory, key), 0);
    }
    const bool has_theory = key < CLASSIC_KEY_COUNT;
    curves[count] = (Curve){"plate", plate, curves->count};
    if (curves->count)
        draw_chart(page,
                   &(Chart){has_theory ? "Beside Theodorsen's thin plate" : "Of sway or of drag",
                            "U / fB", heading, .marks_points = curves->count < 30},
                   curves, count + has_theory);
    return FUDO_OK;
}

static Status draw_derivatives(FILE *page, const json_t *flutter, Run *run)
{
    SCRATCH(scratch);
    const json_t *rows = json_object_get(flutter, "derivatives");
    const double speed = number_at(flutter, "critical_speed");
    const char *at = json_object_get(flutter, "angles")
                         ? arena_print(&scratch, " at α %g°", number_at(flutter, "alpha"))
                         : "";
    NEED(at);
    page_heading(page,
                 isnan(speed) ? "Flutter derivatives%s"
                              : "Flutter%s sets in at %.1f m/s, in the %s mode",
                 at, speed, json_string_value(json_object_get(flutter, "mode")));
    page_notice(page, DERIVATIVE_CONVENTION, false);
    const char *headings[DERIVATIVE_KEY_COUNT];
    for (int table = 0; table < 4; ++table) { /* the eight and the rest, each with its intervals */
        const bool is_interval = table % 2;
        PageColumn columns[DERIVATIVE_KEY_COUNT] = {
            {"reduced_velocity", is_interval ? "95% intervals" : "U / fB"}};
        bool has_any = false;
        for (int key = table < 2 ? 1 : CLASSIC_KEY_COUNT, k = 1;
             key < (table < 2 ? CLASSIC_KEY_COUNT : DERIVATIVE_KEY_COUNT); ++key, ++k) {
            const char *name = DERIVATIVE_KEYS[key];
            NEED(headings[key] = arena_print(&scratch, "%c%c*", toupper(*name), name[1]));
            NEED(columns[k].key = arena_print(&scratch, is_interval ? "%s_ci" : "%s", name));
            NEED(columns[k].heading =
                     arena_print(&scratch, is_interval ? "± %s" : "%s", headings[key]));
            has_any |= any_row_has(rows, columns[k].key);
        }
        if (has_any) page_table(page, rows, columns);
    }
    for (int key = 1; key < DERIVATIVE_KEY_COUNT; ++key)
        TRY(chart_derivative(page, flutter, key, headings[key], run));
    return FUDO_OK;
}

static Status draw_admittance(FILE *page, const json_t *admittance, Run *run)
{
    const json_t *rows = json_object_get(admittance, "rows");
    page_heading(page, "Aerodynamic admittance");
    page_notice(page, json_string_value(json_object_get(admittance, "convention")), false);
    TRY(chart_angles(page, rows,
                     (Chart){"Of the lift, beside Sears's", "U / fB", .y_label = "|χL|"},
                     "reduced_velocity", "lift", "sears", run));
    return chart_angles(page, rows,
                        (Chart){"Of the moment, beside Sears's", "U / fB", .y_label = "|χM|"},
                        "reduced_velocity", "moment", "sears", run);
}

static Status draw_vortex_scan(FILE *page, const json_t *scan, Run *run)
{
    static const PageColumn COLUMNS[] = {{"alpha", "α, °"},
                                         {"mode", "mode"},
                                         {"from", "from, m/s"},
                                         {"to", "to, m/s"},
                                         {"peak_speed", "peak, m/s"},
                                         {"amplitude", "amplitude, m"},
                                         {"amplitude_degrees", "amplitude, °"},
                                         {"acceleration", "acceleration, m/s²"},
                                         {"unstable", "unbounded"},
                                         {0}};
    const json_t *rows = json_object_get(scan, "rows"), *ranges = json_object_get(scan, "lock_in");
    page_heading(page, "Vortex-induced vibration at Scruton number %.3g: %s",
                 number_at(scan, "scruton"),
                 json_array_size(ranges) ? "ranges of lock-in" : "no lock-in was found");
    if (json_array_size(ranges)) page_table(page, ranges, COLUMNS);
    TRY(chart_angles(page, rows, (Chart){"Heave", "wind, m/s", .y_label = "amplitude, m"}, "speed",
                     "heave", NULL, run));
    return chart_angles(page, rows,
                        (Chart){"Pitch, at the edge", "wind, m/s", .y_label = "amplitude, m"},
                        "speed", "pitch", NULL, run);
}

static Status draw_polar(FILE *page, const Summary *summary, Run *run)
{
    SCRATCH(scratch);
    static const PointChart CHARTS[] = {{"Drag, by the depth", "cd_depth", "CD by H"},
                                        {"Lift, by the width", "cl", "CL"},
                                        {"Moment, nose up", "cm", "CM"}};
    static const PageColumn COLUMNS[] = {{"alpha", "slopes a radian at α, °"},
                                         {"cd_slope", "CD′ by B"},
                                         {"cl_slope", "CL′"},
                                         {"cl_slope_ci", "±"},
                                         {"cm_slope", "CM′"},
                                         {"cm_slope_ci", "±"},
                                         {"den_hartog", "CL′ + CD"},
                                         {0}};
    const json_t *slopes = json_object_get(summary->root, "slopes");
    Vec3 *points;
    ALLOCATE(&scratch, points, json_array_size(summary->points));
    for (int load = 0; load < COUNT_OF(CHARTS); ++load) {
        int count = 0;
        for (size_t p = 0; p < json_array_size(summary->points); ++p) {
            const json_t *point = json_array_get(summary->points, p);
            const double alpha = number_at(point, "alpha");
            if (is_point_of(point, HELD, alpha) && number_at(point, "converged") == 1)
                points[count++] = vec3(alpha, number_at(point, CHARTS[load].key), 0);
        }
        if (count < 2) break;
        qsort(points, count, sizeof *points, ascending);
        if (!load) page_heading(page, "Static loads, of all converged points");
        if (!load && slopes) page_table(page, slopes, COLUMNS);
        draw_chart(
            page,
            &(Chart){CHARTS[load].caption, "α, degrees", CHARTS[load].label, .marks_points = true},
            &(Curve){NULL, points, count}, 1);
    }
    return FUDO_OK;
}

Status draw_deck_overview(FILE *page, const Summary *summary, Run *run)
{
    const json_t *stability = json_object_get(summary->root, "stability"),
                 *flutter = json_object_get(summary->root, "flutter"),
                 *admittance = json_object_get(summary->root, "admittance"),
                 *scan = json_object_get(summary->root, "vortex_scan");
    if (stability) draw_stability(page, stability);
    if (scan) TRY(draw_vortex_scan(page, scan, run));
    TRY(draw_polar(page, summary, run));
    if (flutter) TRY(draw_derivatives(page, flutter, run));
    if (admittance) TRY(draw_admittance(page, admittance, run));
    if (scan || !json_object_get(json_array_get(summary->points, 1), "speed")) return FUDO_OK;
    static const PointChart MOTIONS[] = {
        {"Heave", "heave_rms", "rms / B"}, {"Pitch", "pitch_rms", "rms, degrees"}, {0}};
    page_heading(page, "All converged points");
    return chart_points(page, summary, MOTIONS, "speed", "wind, m/s", "alpha", run);
}
