/* --help, from the option tables. */
#include "jobs/case.h"

#include <stdio.h>
#include <stdlib.h>

static void describe_option(FILE *out, const Option *option)
{
    static const char *const VALUES[] = {
        [NUMBER] = "X", [INTEGER] = "N", [SERIES] = "LIST", [LIST] = "LIST"};
    const bool numeric = option->type <= LIST;
    fprintf(out, "  --%s %s\n      %s", option->name, numeric ? VALUES[option->type] : option->unit,
            option->help);
    if (option->type != SWITCH) {
        fprintf(out, " [%s", option->preset);
        if (numeric && option->most < 1e9) fprintf(out, "; %g to %g", option->least, option->most);
        fprintf(out, "%s%s]", numeric && *option->unit ? "; " : "", numeric ? option->unit : "");
    }
    fputc('\n', out);
}

static void describe_job(FILE *out, const Job *job)
{
    fprintf(out, "usage: fudo %s %s [options]\n\n%s.\n%s\n\noptions [default; range; unit]:\n",
            job->name, job->input_usage, job->summary, job->input_help);
    const Option *option;
    for (int place = 0; (option = job_option(job, place)); ++place) describe_option(out, option);
    fputs("\nA LIST is one number, a,b,c or from:to:step.\n", out);
}

static void list_jobs(FILE *out)
{
    fputs("usage: fudo JOB INPUT... [options]\n"
          "       fudo run CASE.yaml [options]\n"
          "       fudo JOB --help\n"
          "       fudo --version\n\njobs:\n",
          out);
    for (int j = 0; JOBS[j]; ++j) fprintf(out, "  %-6s%s\n", JOBS[j]->name, JOBS[j]->summary);
    fputs("\nexit status: 0 done, 2 bad input, 3 not converged, 1 anything else\n", out);
}

const char *help_text(const Job *job, Arena *arena)
{
    char *written = NULL;
    size_t size;
    FILE *out = open_memstream(&written, &size);
    if (!out) return NULL;
    if (job)
        describe_job(out, job);
    else
        list_jobs(out);
    const char *text = fclose(out) ? NULL : arena_print(arena, "%s", written);
    free(written);
    return text;
}
