/* The Python package's function for each job, with its type hints and its docstring. */
#include "case/help.h"

#include <string.h>

static void put_parameter(FILE *out, const Option *option)
{
    static const char *const HINTS[] = {
        [NUMBER] = "float",  [INTEGER] = "int", [SERIES] = "Numbers", [LIST] = "Numbers",
        [POINT] = "Numbers", [CHOICE] = "str",  [DIRECTION] = "str",  [SWITCH] = "bool",
        [TEXT] = "Numbers",  [PATH] = "Path",   [ITEMS] = "Items",    [REFINEMENTS] = "Items"};
    fputs("    ", out);
    put_replacing(out, option->name, '-', "_");
    if (option->type == CHOICE) {
        fputs(": Literal[\"", out);
        put_replacing(out, option->unit, '|', "\", \"");
        fputs(strchr("0123456789", *option->unit) ? "\"] | int" : "\"]", out);
    } else {
        fprintf(out, ": %s", HINTS[option->type]);
    }
    fputs(" | None = None,\n", out);
}

static void put_docstring(FILE *out, const Job *job, const char *arrays)
{
    const Option *option;
    fprintf(out, "    \"\"\"%s.\n\n    ", job->summary);
    put_replacing(out, job->input_help, '\n', "\n    ");
    fprintf(out,
            "\n    %s\n\n    Each option ends with its default, range and unit.\n\n    Args:\n",
            arrays);
    for (int place = 0; (option = job_option(job, place)); ++place) {
        const bool has_form = option->type > LIST && option->type != SWITCH;
        fputs("        ", out);
        put_replacing(out, option->name, '-', "_");
        fprintf(out, ": %s%s%s\n", has_form ? option->unit : "", has_form ? ": " : "",
                strcmp(option->name, "out")
                    ? account_of(option).text
                    : "folder for the results; without one, nothing is written");
    }
    fputs("        report: draw the report even without `out` [in a notebook]\n"
          "        progress: show it, or give each line to this function [on a terminal or in a "
          "notebook]\n"
          "    \"\"\"\n",
          out);
}

void write_python_jobs(FILE *out, const Job *unused)
{
    const Option *option;
    (void)unused;
    fputs("\"\"\"The jobs. `fudo help python` writes this file from the option tables.\"\"\"\n\n"
          "from __future__ import annotations\n\nfrom collections.abc import Mapping\nfrom typing "
          "import Literal\n\n"
          "from ._inputs import Input, Items, Numbers, Path, Values\n"
          "from ._solve import Progress, solve\nfrom .results import Result\n",
          out);
    for (int j = 0; JOBS[j]; ++j) {
        const Job *job = JOBS[j];
        if (!job->input_key) continue;
        const bool takes_vectors = !strcmp(job->input_key, "files");
        fprintf(out, "\n\ndef %s(\n    *%s: Input,\n", job->name, job->input_key);
        for (const char *name = takes_vectors ? "xyztuvw" : ""; *name; ++name)
            fprintf(out, "    %c: Values | None = None,\n", *name);
        if (takes_vectors) fputs("    arrays: Mapping[str, Values] | None = None,\n", out);
        for (int place = 0; (option = job_option(job, place)); ++place) put_parameter(out, option);
        fputs("    report: bool | None = None,\n    progress: Progress = None,\n) -> Result:\n",
              out);
        put_docstring(out, job,
                      takes_vectors ? "Or give the arrays x, y, u and v in SI, with z and w in a "
                                      "volume, and t for a series; u is\n"
                                      "    shaped ([t,] [z,] y, x). `arrays` holds further columns "
                                      "by name, such as uu or valid."
                      : job->solves_nothing ? "It may also be a Result that has a folder."
                                            : "It may also be an array: an outline (n, 2), "
                                              "triangles (n, 3, 3), or a pair of vertices and\n"
                                              "    faces; or a dict of those by the parts' names.");
        fprintf(out, "    return solve(\"%s\", \"%s\", locals())\n", job->name, job->input_key);
    }
}
