/* Charts of what the summary holds: its points, and a march's history. */
#include "run/report_file.h"

#include "io/text/text.h"

static double value_at(const Summary *summary, int point, const char *key)
{
    return key ? json_number_value(json_object_get(json_array_get(summary->points, point), key))
               : 0;
}

/* Adds what else tells an aircraft's polars apart: the sideslip, and those deflections that are the
 * same at two neighbouring points, as one that trims is not. NULL without memory. */
static const char *with_attitude(const char *label, const json_t *points, int point,
                                 bool has_sideslips, Arena *arena)
{
    const json_t *own = json_array_get(points, point);
    const char *name;
    json_t *angle;
    if (has_sideslips) label = arena_print(arena, "%s, β %g", label, number_at(own, "beta"));
    json_object_foreach(json_object_get(own, "deflections"), name, angle) {
        const json_t *first = json_object_get(json_array_get(points, 0), "deflections"),
                     *second = json_object_get(json_array_get(points, 1), "deflections");
        if (label && number_at(first, name) == number_at(second, name) && number_of(angle) != 0)
            label = arena_print(arena, "%s, %s %g", label, name, number_of(angle));
    }
    return label;
}

static const char *name_of(const char *key)
{
    return !strcmp(key, "mach")          ? "Mach"
           : !strcmp(key, "alpha")       ? "α"
           : !strcmp(key, "ride_height") ? "ride height"
                                         : key;
}

static Status chart_key(FILE *page, const Summary *summary, const Chart *chart, const char *x,
                        const char *y, const char *family, Run *run)
{
    SCRATCH(scratch);
    const int total = (int)json_array_size(summary->points);
    Vec3 *points;
    Curve *curves;
    const bool has_sideslips = varies_in(summary->points, "beta");
    const char *last_label = "";
    int count = 0;
    ALLOCATE(&scratch, points, total);
    ALLOCATE(&scratch, curves, total);
    for (int p = 0; p < total; ++p) {
        const bool converged =
            !json_is_false(json_object_get(json_array_get(summary->points, p), "converged")) ||
            (value_at(summary, p, "lift_to_drag") != 0 && value_at(summary, p, "cl_swing") > 0);
        points[p] = vec3(value_at(summary, p, x), converged ? value_at(summary, p, y) : NAN,
                         value_at(summary, p, family));
        const char *label = "";
        if (family) NEED(label = arena_print(&scratch, "%s %g", name_of(family), points[p].z));
        if (family) NEED(label = with_attitude(label, summary->points, p, has_sideslips, &scratch));
        if (p == 0 || strcmp(label, last_label) != 0)
            curves[count++] = (Curve){family ? label : NULL, &points[p], 0};
        last_label = label;
        ++curves[count - 1].count;
    }
    draw_chart(page, chart, curves, count);
    return FUDO_OK;
}

Status chart_points(FILE *page, const Summary *summary, const PointChart *charts, const char *x,
                    const char *x_label, const char *family, Run *run)
{
    const bool is_series = !strcmp(x, "frame");
    for (; charts->caption; ++charts)
        TRY(chart_key(page, summary,
                      &(Chart){charts->caption, x_label, charts->label, .marks_points = !is_series},
                      x, charts->key, family, run));
    return FUDO_OK;
}

Status chart_history(FILE *page, const History *history, Vec3 lift, Vec3 drag, int first_force,
                     Run *run)
{
    SCRATCH(scratch);
    const int count = history->count, shown = count - first_force;
    Vec3(*curves)[count];
    ALLOCATE(&scratch, curves, 4);
    for (int i = 0; i < count; ++i) {
        const HistoryRow *at = &history->rows[i];
        const double values[] = {dot(at->force, lift), dot(at->force, drag),
                                 log10(at->residual + 1e-20), log10(at->imbalance + 1e-20)};
        for (int c = 0; c < 4; ++c) curves[c][i] = vec3(at->iteration, values[c], 0);
    }
    if (first_force >= 0)
        draw_chart(page,
                   &(Chart){"Convergence of the forces", "iteration", .y_label = "coefficient"},
                   (Curve[]){{"CL", curves[0] + first_force, shown},
                             {"CD", curves[1] + first_force, shown}},
                   2);
    const bool has_momentum = history->has_momentum;
    draw_chart(page, &(Chart){"Residuals", "iteration", .y_label = "log10 residual"},
               (Curve[]){{has_momentum ? "momentum" : "mass", curves[2], count},
                         {"mass", curves[3], count}},
               1 + has_momentum);
    return FUDO_OK;
}

static const char CONDITIONS[] =
    "alpha beta mach yaw slant pitch clearance ride_height speed reduced_velocity",
                  PLACES[] = "x x_over_c x_over_b span_fraction";

/* The condition that the measurements vary most often, and that the points have; or NULL. */
static const char *measured_condition(const Summary *summary)
{
    const char *key, *best = NULL;
    const json_t *values;
    int most = -1;
    json_object_foreach(summary->measured, key, values) {
        int changes = 0;
        for (size_t row = 1; row < json_array_size(values); ++row)
            changes += !json_equal(json_array_get(values, row - 1), json_array_get(values, row));
        if (is_listed(key, strlen(key), CONDITIONS) && any_row_has(summary->points, key) &&
            changes > most)
            best = key, most = changes;
    }
    return best;
}

Status chart_measured(FILE *page, const char *text, const Summary *summary, Run *run)
{
    const char *x = measured_condition(summary), *key, *other;
    const json_t *values;
    json_object_foreach(summary->measured, key, values) {
        if (is_listed(key, strlen(key), CONDITIONS) || is_listed(key, strlen(key), PLACES))
            continue;
        bool is_shown = false;
        json_object_foreach(summary->measured, other, values)
            is_shown |= has_chart(text, other, key);
        if (!is_shown && x && any_row_has(summary->points, key))
            TRY(chart_points(page, summary,
                             (PointChart[]){{"Beside the measurements", key, key}, {0}}, x,
                             name_of(x), NULL, run));
        else if (!is_shown)
            run_say(run, FUDO_WARNING,
                    "--measured: no plot of this run has %s against another of the file's columns",
                    key);
    }
    return FUDO_OK;
}
