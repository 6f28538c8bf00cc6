#include "case/case.h"

#include "ranks/team.h"
#include "run/memory_inputs.h"

#include <ctype.h>
#include <omp.h>
#include <string.h>
#include <unistd.h>

const Job *const JOBS[] = {&WING_JOB,    &CAR_JOB,   &DECK_JOB, &PIV_JOB,
                           &COMPARE_JOB, &CHECK_JOB, NULL};

#define AT(field) offsetof(CommonSettings, field)

static const Option COMMON_OPTIONS[] = {
    {"out", PATH, AT(out), "auto", 0, 0, "DIR",
     "folder for the results; auto: results/<input name>"},
    {"overwrite", SWITCH, AT(overwrite), "false", 0, 0, "",
     "replace the results of another case in that folder"},
    {"quiet", SWITCH, AT(quiet), "false", 0, 0, "", "print only warnings and errors"},
    {"resume", SWITCH, AT(resume), "false", 0, 0, "",
     "go on from the checkpoint in that folder, and skip finished points"},
    {"checkpoint-every", NUMBER, AT(checkpoint_every), "300", 0, 1e9, "seconds",
     "how much work a run that is killed may lose"},
    {"device", CHOICE, AT(device), "auto", 0, 0, "auto|gpu|cpu",
     "where to solve; auto: the GPU if it works and has the memory, else the CPU"},
    {"precision", CHOICE, AT(precision), "single", 0, 0, "single|double",
     "of the solver's numbers"},
    {"threads", INTEGER, AT(threads), "auto", 1, 1024, "", "CPU threads; auto: one for each core"},
    {"share", CHOICE, AT(share), "auto", 0, 0, "cells|points",
     "between the ranks of mpirun; auto: cells for wing and car, and else points"},
    {"profile", SWITCH, AT(profile), "false", 0, 0, "", "print the time by phase and by kernel"},
};

enum { OPTIONS_OF_ANY_JOB = 3 }; /* the first of those; the rest are for solving */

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
    const int common = job->solves_nothing ? OPTIONS_OF_ANY_JOB : COUNT_OF(COMMON_OPTIONS);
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
        const int remoteness = strstr((*option)->name, spelt) ? 1 : edits;
        if (remoteness < least) least = remoteness, nearest = (*option)->name;
    }
    if (!*dashes && job->input_key && edit_distance(spelt, job->input_key) <= least)
        nearest = job->input_key;
    return BAD_INPUT(run, "%s has no option %s%s; the nearest is %s%s", job->name, dashes, name,
                     dashes, nearest);
}

Status case_start(Case *task, const char *job, Arena *arena, Run *run)
{
    const Job *nearest = &WING_JOB;
    for (int j = 0; JOBS[j]; ++j)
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
    MAKE_ROOM(arena, task->given, task->input_count);
    NEED(task->inputs[task->input_count] = arena_print(arena, "%s", input));
    ++task->input_count;
    return FUDO_OK;
}

static const char *mesh_of(const Case *task)
{
    for (const Option *option = task->job->options; option->name; ++option)
        if (!strcmp(option->name, "mesh"))
            return *(const char *const *)((const char *)task->settings + option->offset);
    return NULL;
}

const char *case_subject(const Case *task)
{
    return task->input_count ? task->inputs[0] : mesh_of(task);
}

/* Passes on only what --quiet leaves. */
typedef struct {
    FudoProgress *progress;
    void *user;
} Listener;

static void tell_warnings(void *user, FudoEvent event, const char *line)
{
    const Listener *listener = user;
    if (event == FUDO_WARNING && listener->progress)
        listener->progress(listener->user, event, line);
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

/* Unless they are bound to their own, the ranks of a machine share its cores. */
static int usual_threads(const Team *team)
{
    const int threads = omp_get_max_threads();
    const long each = team ? sysconf(_SC_NPROCESSORS_ONLN) / team->places : threads;
    return each >= threads ? threads : each > 1 ? (int)each : 1;
}

static Status run_job(Case *task, Arena *arena, Run *run)
{
    const CommonSettings *common = task->settings;
    if (common->share == SHARE_CELLS && !task->job->splits_cells && !task->job->solves_nothing)
        return BAD_INPUT(run, "--share: %s shares out only its points", task->job->name);
    if (run->team)
        run->team->splits_cells = task->job->splits_cells && common->share != SHARE_POINTS;
    if (task->input_count) TRY(agree(save_given(task, is_root(run), arena, run), run));
    return is_root(run) || !task->job->solves_nothing ? task->job->run(task, run) : FUDO_OK;
}

Status case_run(const Case *task, Run *run)
{
    if (task->input_count && mesh_of(task))
        return BAD_INPUT(run, "give %s or a --mesh, not both", task->inputs[0]);
    if (task->job->input_key && !case_subject(task))
        return BAD_INPUT(run, "nothing to solve: fudo %s %s", task->job->name,
                         task->job->input_usage);
    SCRATCH(scratch);
    Case copy = *task;
    NEED(copy.settings = arena_allocate(&scratch, 1, task->job->settings_size));
    CommonSettings *common = memcpy(copy.settings, task->settings, task->job->settings_size);
    if (task->job->input_key) NEED(common->out = case_folder(task, &scratch));
    Listener listener = {run->progress, run->user};
    if (common->quiet) run->progress = tell_warnings, run->user = &listener;
    const int threads_before = omp_get_max_threads();
    if (common->threads < 1) common->threads = usual_threads(run->team);
    omp_set_num_threads(common->threads);
    if (!is_root(run)) run->progress = NULL;
    const Status ending = run_job(&copy, &scratch, run);
    run->phases = NULL, run->log = NULL;
    omp_set_num_threads(threads_before);
    run->progress = listener.progress, run->user = listener.user;
    return agree(ending == NOTHING_LEFT ? FUDO_OK : ending, run);
}
