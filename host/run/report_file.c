#include "run/report_file.h"

#include "io/text/text.h"

#include <string.h>

bool is_point_drawn(const Summary *summary) { return summary->index < MOST_POINTS_DRAWN; }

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
        if (family) NEED(label = arena_print(&scratch, "%s %g", family, points[p].z));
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

static bool is_about_the_folder(const Option *option)
{
    static const char *const NAMES[] = {"out", "overwrite", "resume", "checkpoint-every", "quiet"};
    for (int k = 0; k < COUNT_OF(NAMES); ++k)
        if (!strcmp(option->name, NAMES[k])) return true;
    return false;
}

static Status write_settings(FILE *page, const Case *task, Run *run)
{
    SCRATCH(scratch);
    json_t *facts = json_object();
    NEED(facts);
    const Option *option;
    for (int place = 0; (option = job_option(task->job, place)); ++place) {
        const char *text = option_text(option, task->settings, &scratch);
        if (text && !is_about_the_folder(option))
            json_object_set_new(facts, option->name, json_string(as_utf8(&scratch, text)));
    }
    page_heading(page, "Options");
    page_facts(page, facts);
    json_decref(facts);
    return FUDO_OK;
}

/* NULL without memory. */
static const char *title_of(const Case *task, Arena *arena)
{
    const char *first = as_utf8(arena, file_name(case_subject(task)));
    if (!first || task->input_count < 2) return first;
    if (task->input_count > 2)
        return arena_print(arena, "%s and %d more", first, task->input_count - 1);
    const char *second = as_utf8(arena, file_name(task->inputs[1]));
    return second ? arena_print(arena, "%s and %s", first, second) : NULL;
}

static Status write_top(FILE *page, const Case *task, const Summary *summary, Run *run)
{
    SCRATCH(scratch);
    const char *title, *subtitle, *text;
    NEED(title = title_of(task, &scratch));
    NEED(subtitle = arena_print(
             &scratch,
             task->job->solves_nothing ? "fudo %s %s. %s." : "fudo %s %s. %s. Solved on %s.",
             fudo_version(), task->job->name, task->job->summary, device_name(&summary->device)));
    page_start(page, title, subtitle);
    for (int i = 0; i < run->warning_count; ++i) {
        NEED(text = as_utf8(&scratch, run->warnings[i]));
        page_notice(page, text, true);
    }
    return FUDO_OK;
}

static Status write_body(FILE *page, const Case *task, Summary *summary, const PageColumn *columns,
                         Status (*overview)(FILE *page, const Summary *summary, Run *run), Run *run)
{
    SCRATCH(scratch);
    TRY(write_top(page, task, summary, run));
    page_table(page, summary->points, columns);
    if (overview) TRY(overview(page, summary, run));
    const json_t *mesh = json_object_get(summary->root, "mesh");
    if (json_object_get(mesh, "cgns")) page_heading(page, "Mesh"), page_facts(page, mesh);
    NEED(!fflush(summary->figures));
    fwrite(summary->figures_text, 1, summary->figures_size, page);
    if (task->job->solves_nothing) return page_end(page), FUDO_OK;
    if (json_array_size(summary->points) > MOST_POINTS_DRAWN)
        page_notice(page, "The later points are not drawn; their fields are in the CGNS files.",
                    false);
    page_heading(page, "What the run assumed and did");
    for (int i = 0; i < run->note_count; ++i) {
        const char *note;
        NEED(note = as_utf8(&scratch, run->notes[i]));
        page_notice(page, note, false);
    }
    TRY(write_settings(page, task, run));
    page_end(page);
    return FUDO_OK;
}

Status write_report(const Case *task, Summary *summary, const PageColumn *columns,
                    Status (*overview)(FILE *page, const Summary *summary, Run *run), Run *run)
{
    Output output;
    TRY(output_open(&output, summary->folder, "report.html", run));
    const Status status = write_body(output.stream, task, summary, columns, overview, run);
    if (status == FUDO_OK) return output_close(&output, run);
    output_discard(&output);
    return status;
}
