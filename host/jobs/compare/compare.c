/* Compares finished runs of one job, or a measurement with a simulation, in one report. */
#include "jobs/compare/compare.h"

#include "io/text/csv.h"
#include "io/text/text.h"
#include "io/text/yaml_map.h"

#include <unistd.h>

/* The conditions that a sweep may vary, and then the results. */
static const PageColumn COLUMNS[] = {{"run", "run"},
                                     {"alpha", "α, °"},
                                     {"mach", "Mach"},
                                     {"slant", "slant, °"},
                                     {"clearance", "clearance, m"},
                                     {"ride_height", "ride height, m"},
                                     {"pitch", "pitch, °"},
                                     {"yaw", "yaw, °"},
                                     {"reduced_velocity", "U/fB"},
                                     {"speed", "speed, m/s"},
                                     {"frame", "frame"},
                                     {"cl", "CL"},
                                     {"cd", "CD"},
                                     {"cm", "CM"},
                                     {"strouhal", "Strouhal number"},
                                     {"p_min", "least p, Pa"},
                                     {"p_max", "greatest p, Pa"},
                                     {"depression", "depression, Pa"},
                                     {"cells", "cells"},
                                     {"converged", "converged"},
                                     {0}};
enum { FIRST_CONDITION = 1, FIRST_RESULT = 11, PAST_RESULTS = 18 };

/* In the report and the summary, but not in compare.csv. */
static const PageColumn FURTHER[] = {{"beta", "β, °"},           {"deflections", ""},
                                     {"cl_uncertainty", "± CL"}, {"cd_uncertainty", "± CD"},
                                     {"cm_uncertainty", "± CM"}, {0}};

/* A run is named after its folder, or by its whole path if two folders have one name. */
static Status name_runs(Case *task, Comparison *all, Run *run)
{
    char **paths;
    ALLOCATE(&all->arena, paths, all->count);
    for (int r = 0; r < all->count; ++r) {
        NEED(paths[r] = as_utf8(&all->arena, task->inputs[r]));
        for (char *last = strchr(paths[r], 0) - 1; last > paths[r] && *last == '/';) *last-- = '\0';
    }
    task->inputs = (const char **)paths; /* so that the report's title has their names */
    for (int r = 0; r < all->count; ++r) {
        all->names[r] = file_name(paths[r]);
        for (int other = 0; other < all->count; ++other)
            if (other != r && !strcmp(file_name(paths[other]), file_name(paths[r])))
                all->names[r] = paths[r];
    }
    return FUDO_OK;
}

static bool has_a_measurement(const Comparison *all)
{
    return all->count == 2 &&
           !strcmp(job_of(all->runs), "piv") != !strcmp(job_of(all->runs + 1), "piv");
}

static Status add_run(Comparison *all, int r, Run *run)
{
    const Results *results = &all->runs[r];
    const char *job = job_of(results);
    if (r == 0) all->job = job;
    if ((strcmp(job, all->job) != 0 && !has_a_measurement(all)) || !strcmp(job, "compare"))
        return BAD_INPUT(run,
                         "%s is a run of %s; give runs of one of the four jobs, or one of piv and "
                         "one of another",
                         results->folder, job);
    size_t index;
    json_t *item;
    json_array_foreach(json_object_get(results->summary, "warnings"), index, item)
        if (json_is_string(item))
            run_say(run, FUDO_WARNING, "%s: %s", all->names[r], json_string_value(item));
    for (int k = 0; k < 2; ++k) {
        const char *key = k ? "reference.length" : "reference.area";
        const double own = number_of(value_at_path(results->summary, key));
        if (fabs(own / number_of(value_at_path(all->runs->summary, key)) - 1) > 1e-3)
            run_say(run, FUDO_WARNING, "the coefficients of %s and %s use a different reference %s",
                    all->names[0], all->names[r], strchr(key, '.') + 1);
    }
    json_array_foreach(results_points(results), index, item) {
        TRY(summary_add_point(&all->summary, json_pack("{ss}", "run", all->names[r]), run));
        for (const PageColumn *column = COLUMNS + FIRST_CONDITION; column->key; ++column)
            if (strcmp(column->key, "yaw") != 0 || number_at(item, "yaw") != 0 ||
                varies_in(results_points(results), "yaw"))
                json_object_set(last_point(&all->summary), column->key,
                                json_object_get(item, column->key));
        for (const PageColumn *column = FURTHER; column->key; ++column)
            json_object_set(last_point(&all->summary), column->key,
                            json_object_get(item, column->key));
        for (int k = 0; k < 2 && !strcmp(job, "piv") && has_a_measurement(all); ++k)
            json_object_del(last_point(&all->summary),
                            k ? "cl" : "cd"); /* they are on other axes */
    }
    return FUDO_OK;
}

/* The first condition that varies within a run, or else between them; NULL if none does. */
static const PageColumn *swept_column(const Comparison *all)
{
    for (int between = 0; between < 2; ++between)
        for (int c = FIRST_CONDITION; c < FIRST_RESULT; ++c)
            for (int r = 0; r < all->count; ++r)
                if (varies_in(between ? all->summary.points : results_points(&all->runs[r]),
                              COLUMNS[c].key))
                    return &COLUMNS[c];
    return NULL;
}

/* A curve breaks where the swept condition starts again. */
static Status draw_results(Comparison *all, const PageColumn *swept, const PageColumn *x,
                           const PageColumn *y, Run *run)
{
    Curve curves[MOST_RUNS];
    bool any = false;
    for (int r = 0; r < all->count; ++r) {
        const json_t *points = results_points(&all->runs[r]);
        Vec3 *at;
        int count = 0;
        ALLOCATE(&all->arena, at, 2 * json_array_size(points));
        for (size_t p = 0; p < json_array_size(points); ++p) {
            const json_t *point = json_array_get(points, p);
            if (p && number_at(point, swept->key) == at->z) at[count++].x = NAN;
            at[count++] = vec3(number_at(point, x->key),
                               number_at(point, "converged") == 0 ? NAN : number_at(point, y->key),
                               number_at(point, swept->key));
            any |= isfinite(at[count - 1].x + at[count - 1].y);
        }
        curves[r] = (Curve){all->names[r], at, count};
    }
    if (any)
        draw_chart(all->summary.figures,
                   &(Chart){x == swept ? y->heading : "Polar", x->heading, y->heading,
                            .marks_points = true},
                   curves, all->count);
    return FUDO_OK;
}

int nearest_point(const Results *results, const json_t *target)
{
    int nearest = 0;
    double least = INFINITY;
    const json_t *points = results_points(results);
    for (size_t p = 0; p < json_array_size(points); ++p) {
        double gap = 0;
        for (const PageColumn *c = COLUMNS + FIRST_CONDITION; c < COLUMNS + FIRST_RESULT; ++c) {
            const double own = number_at(json_array_get(points, p), c->key);
            gap += fmax(fabs(own - number_at(target, c->key)), 0); /* 0 for a missing one */
        }
        if (gap < least) least = gap, nearest = (int)p;
    }
    return nearest;
}

/* A chart of two columns of a file that each run has written. */
typedef struct {
    const char *jobs, *file, *x, *y;
    const char *split_by; /* the curve breaks where this column changes; or NULL */
    const Chart *chart;
} Overlay;

static const Chart WALL_CP = {"Pressure on the wall", "x / c", "Cp", .y_down = true},
                   MEAN_CP = {"Mean pressure on the wall", "x", "Cp", .y_down = true},
                   SECTION_CP = {"Pressure on the sections", "x / c", "Cp", .y_down = true},
                   DRAG_HISTORY = {"Convergence of the drag", "iteration", .y_label = "CD"},
                   LIFT_HISTORY = {"Lift in time", "time, B/U", .y_label = "CL"};

/* A wall's rows are in order along it only in 2-D, and never for a car. */
static const Overlay OVERLAYS[] = {
    {"wing", "csv", "x", "cp", "part", &WALL_CP},
    {"wing", "sections", "x_over_c", "cp", "span_fraction", &SECTION_CP},
    {"wing car", "history", "iteration", "cd", NULL, &DRAG_HISTORY},
    {"deck", "csv", "x", "cp", NULL, &MEAN_CP},
    {"deck", "history", "time", "cl", NULL, &LIFT_HISTORY}};

static Status draw_overlay(Comparison *all, const Overlay *overlay, const int *chosen, Run *run)
{
    Curve curves[MOST_RUNS];
    int count = 0;
    for (int r = 0; r < all->count; ++r) {
        Table table;
        if (results_table(&all->runs[r], chosen[r], overlay->file, &table, run) != FUDO_OK)
            run_say(run, FUDO_WARNING, "a curve is left out: %s", run->error);
        const double *x = table_column(&table, overlay->x), *y = table_column(&table, overlay->y),
                     *split_by = overlay->split_by ? table_column(&table, overlay->split_by) : NULL;
        if (!x || !y || (!strcmp(overlay->file, "csv") && table_column(&table, "z"))) continue;
        Vec3 *at;
        int points = 0;
        ALLOCATE(&all->arena, at, 2 * table.rows);
        double nose = INFINITY, tail = -INFINITY;
        for (int row = 0; row < table.rows; ++row)
            nose = lesser(nose, x[row]), tail = greater(tail, x[row]);
        if (overlay->chart != &WALL_CP) nose = 0, tail = 1;
        for (int row = 0; row < table.rows; ++row) {
            if (row && split_by && split_by[row] != split_by[row - 1]) at[points++].x = NAN;
            at[points++] = vec3((x[row] - nose) / (tail - nose), y[row], 0);
        }
        curves[count++] = (Curve){all->names[r], at, points};
    }
    if (count) draw_chart(all->summary.figures, overlay->chart, curves, count);
    return FUDO_OK;
}

static Status draw_runs(Comparison *all, Run *run)
{
    FILE *page = all->summary.figures;
    const PageColumn *swept = swept_column(all), *results = COLUMNS + FIRST_RESULT;
    if (swept) page_heading(page, "All converged points");
    for (int c = FIRST_RESULT; c < PAST_RESULTS && swept; ++c)
        TRY(draw_results(all, swept, swept, &COLUMNS[c], run));
    if (swept == COLUMNS + FIRST_CONDITION)
        TRY(draw_results(all, swept, results + 1, results, run));
    if (!strcmp(all->job, "piv")) return FUDO_OK;

    const json_t *points = results_points(all->runs);
    const json_t *middle = json_array_get(points, json_array_size(points) / 2);
    int chosen[MOST_RUNS] = {0};
    for (int r = 0; r < all->count; ++r) chosen[r] = nearest_point(&all->runs[r], middle);
    if (swept)
        page_heading(page, "Each run's point nearest to %s %g", swept->key,
                     number_at(middle, swept->key));
    else
        page_heading(page, "Side by side");
    for (int k = 0; k < COUNT_OF(OVERLAYS); ++k)
        if (is_listed(all->job, strlen(all->job), OVERLAYS[k].jobs))
            TRY(draw_overlay(all, &OVERLAYS[k], chosen, run));
    return FUDO_OK;
}

static Status add_options(Comparison *all, int r, json_t *options, Run *run)
{
    const char *path;
    YamlMap map;
    NEED(path = arena_print(&all->arena, "%s/case.yaml", all->runs[r].folder));
    if (access(path, F_OK)) return FUDO_OK;
    TRY(yaml_map_read(path, &map, &all->arena, run));
    for (const YamlEntry *entry = map.entries; entry < map.entries + map.count; ++entry) {
        if (!entry->count || !strcmp(entry->key, "out") || !strcmp(entry->key, "derived") ||
            !strcmp(entry->key, "saved-as"))
            continue;
        if (!json_object_get(options, entry->key))
            json_object_set_new(options, entry->key, json_pack("{ss}", "", entry->key));
        json_object_set_new(json_object_get(options, entry->key), all->names[r],
                            json_sprintf(entry->count > 1 ? "%s and %d more" : "%s",
                                         file_name(entry->values[0]), entry->count - 1));
    }
    return FUDO_OK;
}

static Status list_differences(Comparison *all, Run *run)
{
    PageColumn columns[MOST_RUNS + 2] = {{"", "option"}};
    json_t *options = json_object(), *rows = json_array(), *row;
    const char *key;
    Status status = FUDO_OK;
    for (int r = 0; r < all->count && status == FUDO_OK; ++r) {
        columns[r + 1] = (PageColumn){all->names[r], all->names[r]};
        status = add_options(all, r, options, run);
    }
    json_object_foreach(options, key, row) {
        bool differs = false;
        for (int r = 1; r < all->count; ++r)
            differs |= !json_equal(json_object_get(row, all->names[0]),
                                   json_object_get(row, all->names[r]));
        if (differs) json_array_append(rows, row);
    }
    if (json_array_size(rows)) page_heading(all->summary.figures, "Where the cases differ");
    page_table(all->summary.figures, rows, columns);
    json_decref(options), json_decref(rows);
    return status;
}

static Status write_points(const Summary *summary, Run *run)
{
    Output csv;
    const char *keys[COUNT_OF(COLUMNS)];
    int count = 0;
    TRY(output_open(&csv, summary->folder, "compare.csv", run));
    fputs("run", csv.stream);
    for (const PageColumn *column = COLUMNS + FIRST_CONDITION; column->key; ++column)
        if (any_row_has(summary->points, column->key))
            fprintf(csv.stream, ",%s", keys[count++] = column->key);
    fputc('\n', csv.stream);
    for (size_t p = 0; p < json_array_size(summary->points); ++p) {
        const json_t *point = json_array_get(summary->points, p);
        double row[COUNT_OF(COLUMNS)] = {0};
        for (int k = 0; k < count; ++k) row[k] = number_at(point, keys[k]);
        csv_text(&csv, json_string_value(json_object_get(point, "run")));
        csv_row(&csv, row, count);
    }
    return output_close(&csv, run);
}

static Status run_steps(Case *task, Comparison *all, Run *run)
{
    if (task->input_count > MOST_RUNS) return BAD_INPUT(run, "give at most %d runs", MOST_RUNS);
    TRY(summary_start(task, &all->summary, run));
    while (all->count < task->input_count) {
        Results *results = &all->runs[all->count];
        TRY(results_open(task->inputs[all->count++], results, run));
        if (all->summary.folder && is_same_file(results->folder, all->summary.folder))
            return BAD_INPUT(run, "--out: %s is one of the runs", results->folder);
    }
    TRY(name_runs(task, all, run));
    for (int r = 0; r < all->count; ++r) TRY(add_run(all, r, run));
    warn_if_unused(task, has_a_measurement(all), "offset scale frame point",
                   "unless piv is compared with another job", run);
    if (has_a_measurement(all)) {
        TRY(compare_with_measurement(task, all, run));
    } else {
        TRY(find_differences(all, run));
        TRY(draw_runs(all, run));
        TRY(list_differences(all, run));
    }
    TRY(summary_open_folder(task, &all->summary, 1, 0, run));
    if (all->plane.rows) TRY(csv_write(all->summary.folder, "plane.csv", &all->plane, run));
    TRY(write_points(&all->summary, run));
    TRY(write_differences(all, run));
    PageColumn columns[COUNT_OF(COLUMNS) + COUNT_OF(FURTHER) - 1];
    memcpy(columns, COLUMNS, sizeof COLUMNS);
    memcpy(columns + COUNT_OF(COLUMNS) - 1, FURTHER, sizeof FURTHER);
    TRY(write_report(task, &all->summary, &(Report){.columns = columns}, run));
    const Status status = summary_finish(&all->summary, run);
    return status == FUDO_NOT_CONVERGED ? FUDO_OK : status;
}

static Status run_compare(Case *task, Run *run)
{
    Comparison all = {0};
    const Status status = run_steps(task, &all, run);
    for (int r = 0; r < all.count; ++r) results_free(&all.runs[r]);
    summary_free(&all.summary);
    arena_free(&all.arena);
    return status;
}

#define AT(field) offsetof(CompareSettings, field)

static const Option COMPARE_OPTIONS[] = {
    {"offset", POINT, AT(offset), "auto", -1e9, 1e9, "X,Y,Z",
     "where the origin of a piv run lies in the simulation, in m; auto: at its origin"},
    {"scale", NUMBER, AT(scale), "1", 1e-9, 1e9, "",
     "the size of the simulated body over that of the measured one"},
    {"frame", INTEGER, AT(frame), "auto", 1, 1e9, "",
     "which point of the piv run, from 1; auto: the middle one"},
    {"point", INTEGER, AT(point), "auto", 1, 1e9, "", "which point of the simulation, likewise"},
    {0}};

const Job COMPARE_JOB = {
    .name = "compare",
    .summary = "Runs of one job, or piv and a simulation, laid over each other",
    .input_key = "runs",
    .input_usage = "DIR...",
    .input_help = "A DIR is the folder of a finished run.",
    .options = COMPARE_OPTIONS,
    .settings_size = sizeof(CompareSettings),
    .run = run_compare,
    .solves_nothing = true,
};
