#include "run/report_file.h"

#include "io/text/text.h"
#include "report/scene.h"

#include <stdlib.h>

static bool is_drawn(const Summary *summary, long point)
{
    const long last = summary->point_count - 1, steps = MOST_POINTS_DRAWN - 1;
    return summary->draws &&
           (last <= steps || !point || point * steps / last != (point - 1) * steps / last);
}

bool is_point_drawn(const Summary *summary) { return is_drawn(summary, summary->index); }

int scene_polygons(const Summary *summary)
{
    return (int)lesser(400e3, 2.4e6 / clamped(summary->point_count, 1, MOST_POINTS_DRAWN));
}

typedef struct {
    const Case *task;
    Summary *summary;
    const Report *report;
} Author;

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

static Status write_title(FILE *page, Author self, Run *run)
{
    SCRATCH(scratch);
    const char *title;
    NEED(title = title_of(self.task, &scratch));
    put_text(page, title);
    return FUDO_OK;
}

static Status write_subtitle(FILE *page, Author self, Run *run)
{
    (void)run;
    const Job *job = self.task->job;
    const double cells = number_of(value_at_path(self.summary->root, "mesh.cells"));
    fprintf(page, "fudo %s %s", fudo_version(), job->name);
    if (cells > 0 && !value_at_path(self.summary->root, "flutter"))
        fprintf(page, " · %.0f cells", cells);

    return FUDO_OK;
}

static void put_answers(FILE *page, const json_t *values, const Answer *answers)
{
    for (; answers && answers->key; ++answers) {
        char key[64];
        snprintf(key, sizeof key, "%s_uncertainty", answers->key);
        const double value = number_of(value_at_path(values, answers->key)),
                     uncertainty = number_of(value_at_path(values, key));
        if (isnan(value)) continue;
        const int decimals = uncertainty > 0
                                 ? decimals_for(greater(uncertainty, 1e-4 * fabs(value)))
                             : value != 0 ? (int)clamped(2 - floor(log10(fabs(value))), -9, 6)
                                          : 0;
        fprintf(page, "<div><span>%s</span><b>", answers->label);
        put_rounded(page, value, decimals);
        fputs("</b>", page);
        if (uncertainty > 0) fputs(" ± ", page), put_rounded(page, uncertainty, decimals);
        fprintf(page, " %s</div>\n", answers->unit ? answers->unit : "");
    }
}

static Status write_answers(FILE *page, Author self, Run *run)
{
    (void)run;
    const Summary *summary = self.summary;
    const long start = ftell(page);
    put_answers(page, summary->root, self.report->conclusions);
    if (ftell(page) > start || !self.report->answers) return FUDO_OK;
    const bool is_series = any_row_has(summary->points, "frame");
    for (int p = 0; p < (int)json_array_size(summary->points); ++p) {
        const json_t *point = json_array_get(summary->points, p);
        if (is_series ? p && !json_object_get(point, "divergence") && p >= MOST_FRAMES_DRAWN
                      : !is_drawn(summary, p))
            continue;
        page_open_point(page, p);
        put_answers(page, point, self.report->answers);
        if (number_at(point, "converged") == 0)
            fputs("<p class=\"no\">This point did not converge.</p>\n", page);
        page_close_point(page);
    }
    return FUDO_OK;
}

static Status write_verdict(FILE *page, Author self, Run *run)
{
    const char *topic, *next = NULL;
    const json_t *verdict = json_object_get(self.summary->root, "verdict"), *item;
    bool is_urgent = false;
    if (!verdict) return FUDO_OK;
    json_object_foreach((json_t *)verdict, topic, item) {
        const char *answer = json_string_value(json_object_get(item, "answer")),
                   *own = json_string_value(json_object_get(item, "next"));
        fprintf(page, "<li class=\"is-%s\">", answer);
        put_text(page, json_string_value(json_object_get(item, "text")));
        if (own && (!next || (!is_urgent && !strcmp(answer, "no"))))
            next = own, is_urgent = !strcmp(answer, "no");
    }
    fputs("<li class=\"next\"><b>Next:</b> ", page);
    put_text(page, next ? next
                   : run->warning_count
                       ? "Read the warnings."
                       : "Nothing is left to check. Quote the numbers with their ±.");
    return FUDO_OK;
}

static Status put_notices(FILE *page, char (*lines)[MESSAGE_SIZE], int count, bool are_warnings,
                          Run *run)
{
    SCRATCH(scratch);
    for (int i = 0; i < count; ++i) {
        const char *text;
        NEED(text = as_utf8(&scratch, lines[i]));
        page_notice(page, text, are_warnings);
    }
    return FUDO_OK;
}

static Status write_warnings(FILE *page, Author self, Run *run)
{
    (void)self;
    return put_notices(page, run->warnings, run->warning_count, true, run);
}

/* The deflections of an aircraft's controls stand among the conditions. */
static void put_points(FILE *page, const json_t *points, const PageColumn *listed)
{
    SCRATCH(scratch);
    PageColumn columns[64] = {0};
    json_t *rows = json_array(), *controls = json_object(), *point, *angle;
    const char *name;
    size_t place, count = 0;
    json_array_foreach(points, place, point) {
        json_t *row = json_copy(point);
        json_object_foreach(json_object_get(point, "deflections"), name, angle) {
            const char *heading = arena_print(&scratch, "%s, °", name);
            json_object_set(row, heading, angle), json_object_set(controls, heading, angle);
        }
        json_array_append_new(rows, row);
    }
    for (; listed->key; ++listed) {
        if (strcmp(listed->key, "deflections") != 0)
            columns[count++] = *listed;
        else
            json_object_foreach(controls, name, angle)
                if (count < 40) columns[count++] = (PageColumn){name, name};
    }
    page_table(page, rows, columns);
    json_decref(rows), json_decref(controls);
}

static Status write_overview(FILE *page, Author self, Run *run)
{
    const Summary *summary = self.summary;
    const json_t *mesh = json_object_get(summary->root, "mesh");
    if (json_array_size(summary->points)) page_heading(page, "Results");
    put_points(page, summary->points, self.report->columns);
    if (self.report->overview) TRY(self.report->overview(page, summary, run));
    if (json_object_get(mesh, "cgns")) page_heading(page, "Mesh"), page_facts(page, mesh);
    return FUDO_OK;
}

static Status write_figures(FILE *page, Author self, Run *run)
{
    const Summary *summary = self.summary;
    NEED(!fflush(summary->figures));
    return put_without_repeats(page, summary->figures_text, summary->figures_size, run);
}

/* The measurements, and the conditions of the points, by which the page chooses among them. */
static Status write_measured(FILE *page, Author self, Run *run)
{
    if (!self.summary->measured) return FUDO_OK;
    json_t *points = json_array(), *point, *values;
    const char *key;
    size_t place;
    NEED(points);
    json_array_foreach(self.summary->points, place, point) {
        json_t *own = json_object();
        json_object_foreach(self.summary->measured, key, values)
            json_object_set(own, key, json_object_get(point, key));
        json_array_append_new(points, own);
    }
    put_data(page, "measured",
             json_pack("{sO so}", "columns", self.summary->measured, "points", points));
    return FUDO_OK;
}

static bool is_about_the_folder(const Option *option)
{
    return is_listed(option->name, strlen(option->name),
                     "out overwrite resume checkpoint-every quiet");
}

/* A list of numbers, with six digits each; or a word as it is. */
static const char *shortened(const char *text, Arena *arena)
{
    const char *list = "";
    for (double number; list && take_number(&text, &number); text += *text == ',')
        list = arena_print(arena, "%s%s%.6g", list, *list ? ", " : "", number);
    return list && *list ? list : text;
}

/* Those that have a value. */
static Status write_method(FILE *page, Author self, Run *run)
{
    SCRATCH(scratch);
    const Option *option;
    if (self.task->job->solves_nothing) return FUDO_OK;
    fputs("<div>", page);
    page_heading(page, "What the run assumed and did");
    TRY(put_notices(page, run->notes, run->note_count, false, run));
    json_t *facts = json_object();
    NEED(facts);
    for (int place = 0; (option = job_option(self.task->job, place)); ++place) {
        const char *text = option_text(option, self.task->settings, &scratch);
        if (text && !is_about_the_folder(option) &&
            (strcmp(text, option->preset) != 0 ||
             !is_listed(text, strlen(text), "none auto false")))
            json_object_set_new(facts, option->name,
                                json_string(option->type <= POINT ? shortened(text, &scratch)
                                                                  : as_utf8(&scratch, text)));
    }
    fputs("</div><div>", page);
    page_heading(page, "Options");
    page_facts(page, facts);
    fputs("</div>", page);
    json_decref(facts);
    return FUDO_OK;
}

/* In the order of writing: the last two tell of the warnings that the others add. */
enum { OVERVIEW, FIGURES, MEASURED, TITLE, SUBTITLE, ANSWERS, METHOD, VERDICT, WARNINGS, PARTS };

static Status write_part(FILE *page, int part, Author self, char *const *texts, Run *run)
{
    static Status (*const WRITERS[])(FILE *, Author, Run *) = {
        write_overview, write_figures, write_measured, write_title,   write_subtitle,
        write_answers,  write_method,  write_verdict,  write_warnings};
    SCRATCH(scratch);
    const char *charts;
    TRY(WRITERS[part](page, self, run));
    if (part != MEASURED || !self.summary->measured) return FUDO_OK;
    NEED(charts = arena_print(&scratch, "%s%s", texts[OVERVIEW], texts[FIGURES]));
    return chart_measured(page, charts, self.summary, run);
}

static Status assemble(Author self, char *texts[PARTS], Run *run)
{
    static const char *const NAMES[] = {"overview", "figures", "measured", "title",   "subtitle",
                                        "answers",  "method",  "verdict",  "warnings"};
    PagePart parts[PARTS + 1] = {0};
    Output output;
    for (int part = 0; part < PARTS; ++part) {
        size_t size;
        FILE *page;
        NEED(page = open_memstream(&texts[part], &size));
        const Status status = write_part(page, part, self, texts, run);
        NEED(!fclose(page));
        TRY(status);
        parts[part] = (PagePart){NAMES[part], texts[part]};
    }
    TRY(output_open(&output, self.summary->folder, "report.html", run));
    write_page(output.stream, parts, strstr(texts[FIGURES], "<figure class=\"scene\">"));
    return output_close(&output, run);
}

Status write_report(const Case *task, Summary *summary, const Report *report, Run *run)
{
    PHASE("drawing");
    char *texts[PARTS] = {0};
    const Status status =
        summary->draws ? assemble((Author){task, summary, report}, texts, run) : FUDO_OK;
    for (int part = 0; part < PARTS; ++part) free(texts[part]);
    return status;
}
