#include "run/run_case.h"

#include "ranks/team.h"
#include "run/memory_inputs.h"

#include <omp.h>
#include <string.h>
#include <unistd.h>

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

/* Unless they are bound to their own, the ranks of a machine share its cores. */
static int usual_threads(const Team *team)
{
    const int threads = omp_get_max_threads();
    const long each = team ? sysconf(_SC_NPROCESSORS_ONLN) / team->local_size : threads;
    return each >= threads ? threads : each > 1 ? (int)each : 1;
}

/* A run of format 1 saved what it had derived as if the user had asked for it. */
static void warn_of_inherited(const Case *task, Run *run)
{
    static const char *const NAMES[] = {"symmetry", "units", "up", "nose"};
    const int area = option_place(task->job, "ref-area");
    for (int k = 0; k < COUNT_OF(NAMES) && area >= 0 && task->inherited >> area & 1; ++k)
        if (!(task->inherited >> option_place(task->job, NAMES[k]) & 1))
            run_say(
                run, FUDO_WARNING,
                "%s is of format 1, and holds the reference values of its own run; with another "
                "--%s, give --ref-area auto --ref-length auto --ref-point auto",
                task->file, NAMES[k]);
}

static void warn_of_other_input(const Case *task, Run *run)
{
    if (task->original_input &&
        file_checksum(task->taken_input) != file_checksum(task->original_input))
        run_say(run, FUDO_WARNING,
                "%s has moved, and now takes %s, which differs from the %s of its own run",
                task->file, task->taken_input, task->original_input);
}

static Status run_job(Case *task, Arena *arena, Run *run)
{
    const CommonSettings *common = task->settings;
    if (common->share == SHARE_CELLS && !task->job->splits_cells && !task->job->solves_nothing)
        return BAD_INPUT(run, "--share: %s shares out only its points", task->job->name);
    warn_of_inherited(task, run);
    warn_of_other_input(task, run);
    if (run->team)
        run->team->splits_cells = task->job->splits_cells && common->share != SHARE_POINTS;
    if (task->job->input_key) TRY(agree(save_memory_inputs(task, is_root(run), arena, run), run));
    return is_root(run) || !task->job->solves_nothing ? task->job->run(task, run) : FUDO_OK;
}

Status case_run(const Case *task, Results *results, Run *run)
{
    if (task->input_count && case_mesh(task))
        return BAD_INPUT(run, "give %s or a --mesh, not both", task->inputs[0]);
    if (task->job->input_key && !case_subject(task))
        return BAD_INPUT(run, "nothing to solve: fudo %s %s", task->job->name,
                         task->job->input_usage);
    SCRATCH(scratch);
    Case copy = *task;
    copy.results = results, copy.asked = task->settings;
    NEED(copy.settings = arena_allocate(&scratch, 1, task->job->settings_size));
    CommonSettings *common = memcpy(copy.settings, task->settings, task->job->settings_size);
    const bool is_in_memory = task->memory != FUDO_FILES && !common->out && task->job->input_key;
    if (is_in_memory && (run->team || common->resume))
        return BAD_INPUT(run, "%s needs --out", run->team ? "a run on several ranks" : "--resume");
    if (is_in_memory)
        run->files = &results->files;
    else if (task->job->input_key)
        NEED(common->out = case_folder(task, &scratch));
    if (common->out) NEED(results->folder = arena_print(&results->arena, "%s", common->out));
    Listener listener = {run->progress, run->user};
    if (common->quiet) run->progress = tell_warnings, run->user = &listener;
    const int threads_before = omp_get_max_threads();
    if (common->threads < 1) common->threads = usual_threads(run->team);
    omp_set_num_threads(common->threads);
    if (!is_root(run)) run->progress = NULL;
    const Interrupt outer = set_interrupt((Interrupt){task->cancel, task->user});
    const Status ending = run_job(&copy, &scratch, run);
    set_interrupt(outer);
    run->phases = NULL, run->log = NULL, run->files = NULL;
    omp_set_num_threads(threads_before);
    run->progress = listener.progress, run->user = listener.user;
    return agree(ending == NOTHING_LEFT ? FUDO_OK : ending, run);
}
