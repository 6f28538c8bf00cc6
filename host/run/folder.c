/* The folder of results: whose they are, whether there is room, and who is writing there. */
#include "core/key_map.h"
#include "run/earlier_run.h"
#include "run/octree_file.h"
#include "run/summary.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* By a file's contents, so that it may move; by the text, if that names none. */
static uint64_t input_key(const char *path)
{
    struct stat facts;
    if (!stat(path, &facts) && S_ISDIR(facts.st_mode) && octree_key(path)) return octree_key(path);
    if (stat(path, &facts) || !S_ISREG(facts.st_mode)) return text_key(path);
    return file_checksum(path) ^ text_key(file_name(path));
}

/* Of all that decides the answer. An option at its default has no part in it, so a later fudo with
 * more options finds the same key. */
static Status case_keys(const Case *task, Checkpoints *store, Run *run)
{
    SCRATCH(scratch);
    uint64_t *key = &store->case_key, limits = 0;
    *key = text_key(task->job->name) + ((const CommonSettings *)task->settings)->precision;
    uint64_t *inputs;
    ALLOCATE(&scratch, inputs, task->input_count);
#pragma omp parallel for if (task->input_count > 16)
    for (int i = 0; i < task->input_count; ++i) inputs[i] = input_key(task->inputs[i]);
    for (int i = 0; i < task->input_count; ++i) *key = scramble(*key) + inputs[i];
    for (const Option *option = task->job->options; option->name; ++option) {
        const char *text;
        NEED(text = option_text(option, task->settings, &scratch));
        if (!strcmp(text, first_preset(task->job, option))) continue;
        const uint64_t term = scramble(text_key(option->name) +
                                       (option->type == PATH ? input_key(text) : text_key(text)));
        *key += term;
        if (task->job->splits_cells &&
            (!strcmp(option->name, "tolerance") || !strcmp(option->name, "max-iterations")))
            limits += term;
    }
    store->key = *key - limits;
    return FUDO_OK;
}

static bool holds(const Summary *summary, const char *name)
{
    return !faccessat(summary->lock - 1, name, F_OK, 0);
}

static Status lock_folder(Summary *summary, Run *run)
{
    summary->lock = 1 + open(summary->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (summary->lock && flock(summary->lock - 1, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
        return BAD_INPUT(run, "%s: another run is writing there; give another --out",
                         summary->folder);
    return FUDO_OK;
}

/* Whether the folder has results that this case would not make again. */
static bool holds_other_results(const Summary *summary, const json_t *earlier, bool is_same)
{

    if (holds(summary, "summary.json")) {
        const json_t *points = json_object_get(earlier, "points");
        const bool is_only_a_mesh = json_object_get(json_object_get(earlier, "mesh"), "cgns");
        return !is_same && !(is_only_a_mesh && !json_array_size(points));
    }
    return !is_saved_case(summary->folder) && holds_result_names(summary->folder);
}

static bool has_same(const Summary *summary, const json_t *earlier, const char *key)
{
    return json_equal(json_object_get(earlier, key), json_object_get(summary->root, key));
}

static Status check_earlier_run(const Case *task, Summary *summary, json_t *earlier, Run *run)
{
    const CommonSettings *common = task->settings;
    const bool is_same = has_same(summary, earlier, "case_key");
    const bool has_other_limits = !is_same && has_same(summary, earlier, "restart_key");
    const RecordsHeld held = checkpoints_held(&summary->checkpoints);
    if (is_same && common->resume && held != OWN_RECORDS) {
        run_say(run, FUDO_RESULT, "The run in %s had finished", summary->folder);
        summary->results->summary = json_incref(earlier);
        TRY(check_convergence(json_object_get(earlier, "points"), run));
        return NOTHING_LEFT;
    }
    if (held == OWN_RECORDS && common->resume)
        return discard_old_flows(&summary->checkpoints, run), FUDO_OK;
    if (has_other_limits && common->resume)
        return remove_earlier_run(task, summary->folder, earlier), FUDO_OK;
    if (has_other_limits && !common->overwrite)
        return BAD_INPUT(run,
                         "%s holds other results, of this case with other limits; give --resume to "
                         "go on from them, or --overwrite to start again",
                         summary->folder);
    if (held == OWN_RECORDS && !is_same && !common->overwrite)
        return BAD_INPUT(run,
                         "%s holds a checkpoint of this run; give --resume to go on from it, or "
                         "--overwrite to start again",
                         summary->folder);
    if (!common->overwrite &&
        (held == OTHER_RECORDS || holds_other_results(summary, earlier, is_same)))
        return BAD_INPUT(run,
                         "%s holds other results; give another --out, or --overwrite to replace "
                         "them",
                         summary->folder);
    if (common->resume)
        run_say(run, FUDO_RESULT, "%s has no checkpoint, so the run starts anew", summary->folder);
    if (earlier || held != NO_RECORDS) remove_earlier_run(task, summary->folder, earlier);
    checkpoints_remove(&summary->checkpoints, "");
    if (earlier || !common->resume) restarts_remove(&summary->checkpoints);
    return FUDO_OK;
}

static Status check_room(const Summary *summary, double bytes, Run *run)
{
    struct statvfs disk;
    if (statvfs(summary->folder, &disk) || !disk.f_blocks) return FUDO_OK;
    const double room = (double)disk.f_bavail * (double)disk.f_frsize;
    if (room >= bytes) return FUDO_OK;
    return FAILURE(
        run,
        "%s: the results need over %.3g MB, and its disk has %.3g MB free; make room, or "
        "give another --out",
        summary->folder, bytes / 1e6, room / 1e6);
}

static Status claim_folder(const Case *task, Summary *summary, double point_bytes, Run *run)
{
    const CommonSettings *common = task->settings;
    const char *path;
    TRY(make_folder(summary->folder, run));
    TRY(lock_folder(summary, run));
    TRY(guard_inputs(task, summary->folder, run));
    NEED(path = arena_print(&summary->arena, "%s/summary.json", summary->folder));
    json_t *earlier = json_load_file(path, 0, NULL);
    const bool replaces =
        earlier || common->resume; /* and so may need the room of one point only */
    const Status status = check_earlier_run(task, summary, earlier, run);
    json_decref(earlier);
    TRY(status);
    remove_temporary_files(summary->folder);
    TRY(check_room(summary, point_bytes * (replaces ? 1 : greater(summary->point_count, 1)), run));
    remove(path); /* if this run stops short, it would speak for files that are not its own */
    return case_save(task, run);
}

Status summary_open_folder(const Case *task, Summary *summary, int points, double point_bytes,
                           Run *run)
{
    const CommonSettings *common = task->settings;
    Checkpoints *store = &summary->checkpoints;
    *store = (Checkpoints){
        .interval = common->checkpoint_every, common->resume, {task->cancel, task->user}};
    summary->point_count = points;
    if (!summary->folder) return FUDO_OK;
    NEED(store->folder = arena_print(&summary->arena, "%s/checkpoint", summary->folder));
    NEED(store->restart_folder = arena_print(&summary->arena, "%s/restart", summary->folder));
    TRY(case_keys(task, store, run));
    TRY(summary_set(summary, "case_key", json_sprintf("%016" PRIx64, store->case_key), run));
    TRY(summary_set(summary, "restart_key", json_sprintf("%016" PRIx64, store->key), run));
    if (!summary->point_team) return claim_folder(task, summary, point_bytes, run);
    TRY(agree(is_root(run) ? claim_folder(task, summary, point_bytes, run) : FUDO_OK, run));
    if (!points) summary->point_team = NULL;
    return points || is_root(run) ? FUDO_OK : NOTHING_LEFT;
}
