/* --help, the man page and the reference page, from the option tables. */
#include "case/help.h"

#include <stdlib.h>
#include <string.h>

static const char USAGE[] = "fudo JOB INPUT... [options]\n"
                            "fudo run CASE.yaml [options]\n"
                            "fudo JOB --help\n"
                            "fudo help man|markdown|bash|zsh|fish\n"
                            "fudo --version\n";
static const char LISTS[] = "A LIST is one number, a,b,c or from:to:step.";
static const char STATUSES[] = "0 done, 2 bad input, 3 not converged, 1 anything else";

static const char *value_form(const Option *option)
{
    static const char *const FORMS[] = {
        [NUMBER] = "X", [INTEGER] = "N", [SERIES] = "LIST", [LIST] = "LIST"};
    return option->type <= LIST ? FORMS[option->type] : option->unit;
}

Line account_of(const Option *option)
{
    Line line;
    char range[64] = "";
    const bool numeric = option->type <= LIST;
    if (numeric && option->most < 1e9)
        snprintf(range, sizeof range, "; %g to %g", option->least, option->most);
    snprintf(line.text, sizeof line.text, option->type == SWITCH ? "%s" : "%s [%s%s%s%s]",
             option->help, option->preset, range, numeric && *option->unit ? "; " : "",
             numeric ? option->unit : "");
    return line;
}

static void describe_job(FILE *out, const Job *job)
{
    fprintf(out, "usage: fudo %s %s [options]\n\n%s.\n%s\n\noptions [default; range; unit]:\n",
            job->name, job->input_usage, job->summary, job->input_help);
    const Option *option;
    for (int place = 0; (option = job_option(job, place)); ++place)
        fprintf(out, "  --%s %s\n      %s\n", option->name, value_form(option),
                account_of(option).text);
    if (!job->solves_nothing) fprintf(out, "\n%s\n", LISTS);
}

void put_replacing(FILE *out, const char *text, char letter, const char *with)
{
    for (; *text; ++text) *text == letter &&text[1] ? fputs(with, out) : fputc(*text, out);
}

static void list_jobs(FILE *out, const Job *unused)
{
    (void)unused;
    fputs("usage: ", out);
    put_replacing(out, USAGE, '\n', "\n       ");
    fputs("\njobs:\n", out);
    for (int j = 0; JOBS[j]; ++j) fprintf(out, "  %-9s%s\n", JOBS[j]->name, JOBS[j]->summary);
    fprintf(out, "\nexit status: %s\n", STATUSES);
}

static void put_man_options(FILE *out, const Job *job, int first, int past)
{
    for (int place = first; place < past && job_option(job, place); ++place) {
        const Option *option = job_option(job, place);
        fputs(".TP\n\\fB\\-\\-", out);
        put_replacing(out, option->name, '-', "\\-");
        fprintf(out, "\\fR \\fI%s\\fR\n", value_form(option));
        put_replacing(out, account_of(option).text, '-', "\\-");
        fputc('\n', out);
    }
}

static void write_man_page(FILE *out, const Job *unused)
{
    (void)unused;
    fputs(".TH FUDO 1 \"\" \"fudo " FUDO_VERSION "\"\n.SH NAME\nfudo \\- a numerical wind tunnel\n"
          ".SH SYNOPSIS\n.nf\n",
          out);
    put_replacing(out, USAGE, '-', "\\-");
    fprintf(out, ".fi\n.SH DESCRIPTION\nEach option ends with its default, range and unit. %s\n",
            LISTS);
    for (int j = 0; JOBS[j]; ++j) {
        fprintf(out, ".SH \"fudo %s %s\"\n%s.\n", JOBS[j]->name, JOBS[j]->input_usage,
                JOBS[j]->summary);
        put_replacing(out, JOBS[j]->input_help, '-', "\\-");
        fputc('\n', out);
        put_man_options(out, JOBS[j], 0, own_option_count(JOBS[j]));
    }
    fputs(".SH \"OPTIONS OF EVERY JOB\"\n", out);
    put_man_options(out, JOBS[0], own_option_count(JOBS[0]), INT_MAX);
    fprintf(out, ".SH \"EXIT STATUS\"\n%s\n", STATUSES);
}

static void put_markdown_options(FILE *out, const Job *job, int first, int past)
{
    if (first < past) fputs("\n| option | meaning [default; range; unit] |\n|---|---|\n", out);
    for (int place = first; place < past && job_option(job, place); ++place) {
        const Option *option = job_option(job, place);
        fprintf(out, "| `--%s%s", option->name, *value_form(option) ? " " : "");
        put_replacing(out, value_form(option), '|', "\\|");
        fputs("` | ", out);
        put_replacing(out, account_of(option).text, '<', "&lt;");
        fputs(" |\n", out);
    }
}

static void write_markdown(FILE *out, const Job *unused)
{
    (void)unused;
    fprintf(out,
            "# Options\n\n`fudo help markdown` writes this page. %s\n\n## Every job\n\n`compare` "
            "takes the first four, and `check` the first three.\n",
            LISTS);
    put_markdown_options(out, JOBS[0], own_option_count(JOBS[0]), INT_MAX);
    for (int j = 0; JOBS[j]; ++j) {
        fprintf(out, "\n## %s\n\n`fudo %s %s`: %s.\n%s\n", JOBS[j]->name, JOBS[j]->name,
                JOBS[j]->input_usage, JOBS[j]->summary, JOBS[j]->input_help);
        put_markdown_options(out, JOBS[j], 0, own_option_count(JOBS[j]));
    }
}

static const char *text_of(void (*write)(FILE *out, const Job *job), const Job *job, Arena *arena)
{
    char *written = NULL;
    size_t size;
    FILE *out = open_memstream(&written, &size);
    if (!out) return NULL;
    write(out, job);
    const char *text = fclose(out) ? NULL : arena_print(arena, "%s", written);
    free(written);
    return text;
}

const char *help_text(const Job *job, Arena *arena)
{
    return text_of(job ? describe_job : list_jobs, job, arena);
}

const char *manual_text(const char *form, Arena *arena)
{
    static const struct {
        const char *name;
        void (*write)(FILE *out, const Job *job);
    } FORMS[] = {{"man", write_man_page},       {"markdown", write_markdown},
                 {"python", write_python_jobs}, {"bash", write_bash_completion},
                 {"zsh", write_zsh_completion}, {"fish", write_fish_completion}};
    for (int k = 0; k < COUNT_OF(FORMS); ++k)
        if (!strcmp(form, FORMS[k].name)) return text_of(FORMS[k].write, NULL, arena);
    return NULL;
}
