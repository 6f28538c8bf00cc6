#include "case/case.h"

#include <ctype.h>

#include <string.h>

#define AT(field) offsetof(CommonSettings, field)

static const Option COMMON_OPTIONS[] = {
    {"out", PATH, AT(out), "auto", 0, 0, "DIR",
     "folder for the results; auto: results/<input name>"},
    {"overwrite", SWITCH, AT(overwrite), "false", 0, 0, "",
     "replace the results of another case in that folder"},
    {"quiet", SWITCH, AT(quiet), "false", 0, 0, "", "print only warnings and errors"},
    {"measured", PATH, AT(measured), "none", 0, 0, "FILE",
     "your tunnel data, to lay over the plots: columns such as alpha, CL and CD, or x/c and Cp"},
    {"resume", SWITCH, AT(resume), "false", 0, 0, "",
     "go on from the checkpoint in that folder, and skip finished points"},
    {"checkpoint-every", NUMBER, AT(checkpoint_every), "300", 0, 1e9, "seconds",
     "how much work a run that is killed may lose"},
    {"device", CHOICE, AT(device), "auto", 0, 0, "auto|gpu|cpu|prefer-gpu",
     "where to solve; auto: the faster, by the size of the case; prefer-gpu: the GPU if it works "
     "and has the memory, else the CPU"},
    {"precision", CHOICE, AT(precision), "single", 0, 0, "single|double",
     "of the solver's numbers"},
    {"threads", INTEGER, AT(threads), "auto", 1, 1024, "", "CPU threads; auto: one for each core"},
    {"share", CHOICE, AT(share), "auto", 0, 0, "cells|points",
     "between the ranks of mpirun; auto: cells for wing and car, and else points"},
    {"profile", SWITCH, AT(profile), "false", 0, 0, "", "print the time by phase and by kernel"},
};

/* So many of those, from the first; the rest are for solving. */
enum { OPTIONS_OF_ANY_JOB = 3, OPTIONS_WITH_A_REPORT = 4 };

int own_option_count(const Job *job)
{
    int own = 0;
    while (job->options[own].name) ++own;
    return own;
}

const Option *job_option(const Job *job, int place)
{
    const int own = own_option_count(job);
    if (place < own) return &job->options[place];
    const int common = !job->input_key       ? OPTIONS_OF_ANY_JOB
                       : job->solves_nothing ? OPTIONS_WITH_A_REPORT
                                             : COUNT_OF(COMMON_OPTIONS);
    return place - own < common ? &COMMON_OPTIONS[place - own] : NULL;
}

Status job_find_option(const Job *job, const char *name, const char *dashes, const Option **option,
                       Run *run)
{
    char spelt[64] = "";
    for (size_t i = 0; name[i] && i + 1 < sizeof spelt; ++i)
        spelt[i] = (char)(name[i] == '_' ? '-' : tolower((unsigned char)name[i]));
    const char *nearest = "";
    int least = INT_MAX;
    for (int place = 0; (*option = job_option(job, place)); ++place) {
        const int edits = edit_distance(spelt, (*option)->name);
        if (edits == 0) return FUDO_OK;
        const int remoteness = !strncmp((*option)->name, spelt, strlen(spelt)) ? 0
                               : strstr((*option)->name, spelt)                ? 1
                                                                               : edits;
        if (remoteness < least) least = remoteness, nearest = (*option)->name;
    }
    if (!*dashes && job->input_key && edit_distance(spelt, job->input_key) <= least)
        nearest = job->input_key;
    return BAD_INPUT(run, "%s has no option %s%s; the nearest is %s%s", job->name, dashes, name,
                     dashes, nearest);
}

Status case_start(Case *task, const char *job, Arena *arena, Run *run)
{
    const Job *nearest = JOBS[0];
    for (int j = 1; JOBS[j]; ++j)
        if (edit_distance(job, JOBS[j]->name) < edit_distance(job, nearest->name))
            nearest = JOBS[j];
    if (strcmp(job, nearest->name) != 0)
        return BAD_INPUT(run, "there is no job \"%s\"; the nearest is %s", job, nearest->name);
    Case fresh = {.job = nearest};
    NEED(fresh.settings = arena_allocate(arena, 1, nearest->settings_size));
    const Option *option;
    for (int place = 0; (option = job_option(nearest, place)); ++place)
        TRY(option_set(option, option->preset, fresh.settings, arena, run));
    *task = fresh;
    return FUDO_OK;
}

Status case_add_input(Case *task, const char *input, Arena *arena, Run *run)
{
    if (!task->job->input_key)
        return BAD_INPUT(run, "%s takes no input, such as %s", task->job->name, input);
    MAKE_ROOM(arena, task->inputs, task->input_count);
    MAKE_ROOM(arena, task->in_memory, task->input_count);
    NEED(task->inputs[task->input_count] = arena_print(arena, "%s", input));
    ++task->input_count;
    return FUDO_OK;
}

int option_place(const Job *job, const char *name)
{
    for (int place = 0; job_option(job, place); ++place)
        if (!strcmp(job_option(job, place)->name, name)) return place;
    return -1;
}

const char *case_mesh(const Case *task)
{
    const int place = option_place(task->job, "mesh");
    return place < 0 ? NULL : *path_of(job_option(task->job, place), task->settings);
}

bool case_switch(const Case *task, const char *name)
{
    const int place = option_place(task->job, name);
    return place >= 0 && ((const bool *)task->settings)[job_option(task->job, place)->offset];
}

const char *case_subject(const Case *task)
{
    return task->input_count ? task->inputs[0] : case_mesh(task);
}

const char *case_folder(const Case *task, Arena *arena)
{
    const char *out = ((const CommonSettings *)task->settings)->out;
    if (out) return out;
    const char *name = task->file                  ? file_name(task->file)
                       : task->job->solves_nothing ? task->job->name
                                                   : file_name(case_subject(task));
    const char *suffix = strrchr(name, '.');
    const int length = suffix && suffix > name ? (int)(suffix - name) : (int)strlen(name);
    return arena_print(arena, "results/%.*s", length, name);
}

const char *first_preset(const Job *job, const Option *option)
{
    static const char *const CHANGED[][3] = {
        {"wing", "units", "m"},          {"car", "units", "m"},
        {"car", "wheels", "none"},       {"deck", "model", "none"},
        {"deck", "order", "5"},          {"deck", "heave-amplitude", "0.08"},
        {"deck", "pitch-amplitude", "3"}};
    for (int k = 0; k < COUNT_OF(CHANGED); ++k)
        if (!strcmp(job->name, CHANGED[k][0]) && !strcmp(option->name, CHANGED[k][1]))
            return CHANGED[k][2];
    return option->preset;
}

void warn_if_unused(const Case *task, bool applies, const char *options, const char *reason,
                    Run *run)
{
    SCRATCH(scratch);
    char name[32];
    for (int used = 0; !applies && sscanf(options, "%31s%n", name, &used) == 1; options += used) {
        const int place = option_place(task->job, name);
        const Option *option = place < 0 ? NULL : job_option(task->job, place);
        const char *text = option ? option_text(option, task->asked, &scratch) : NULL;
        if (text && strcmp(text, option->preset) != 0 &&
            !(task->saved_as && !strcmp(text, first_preset(task->job, option))) &&
            !(task->inherited >> place & 1))
            run_say(run, FUDO_WARNING, "--%s has no effect %s", name, reason);
    }
}
