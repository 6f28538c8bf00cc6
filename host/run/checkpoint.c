#include "run/checkpoint.h"

#include <dirent.h>

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SUFFIX ".ckpt"

Status checkpoint_save(const Checkpoints *store, const char *name, Serialiser *serialise,
                       void *state, bool syncs, Run *run)
{
    SCRATCH(scratch);
    Output output;
    const char *earlier;
    if (!store->folder) return FUDO_OK;
    NEED(earlier = arena_print(&scratch, "%s/%s.old" SUFFIX, store->folder, name));
    NEED(name = arena_print(&scratch, "%s" SUFFIX, name));
    mkdir(store->folder, 0777); /* if that fails, so does the next line */
    TRY(output_open(&output, store->folder, name, run));
    Record record;
    record_start(&record, store->key, output.stream);
    const Status status = serialise(&record, state, run);
    if (status != FUDO_OK) return output_discard(&output), status;
    record_finish(&record);
    if (!fflush(output.stream) && !ferror(output.stream)) {
        if (syncs) syncfs(fileno(output.stream));
        rename(output.path, earlier);
    }
    return output_close(&output, run);
}

static bool is_own(const Checkpoints *store, const Record *record)
{
    return record->key == (record->format == 1 ? store->case_key : store->key);
}

Status checkpoint_load(const Checkpoints *store, const char *name, Serialiser *serialise,
                       void *state, bool *found, Run *run)
{
    *found = false;
    for (int age = 0; age < 2; ++age) {
        SCRATCH(scratch);
        const char *path;
        Record record;
        NEED(path =
                 arena_print(&scratch, "%s/%s%s" SUFFIX, store->folder, name, age ? ".old" : ""));
        if (access(path, F_OK)) continue;
        if (!record_open(path, &record, &scratch)) {
            run_say(run, FUDO_WARNING, "%s is damaged, so the run goes on from before it", path);
            remove(path);
            continue;
        }
        if (record.format > RECORD_FORMAT)
            return BAD_INPUT(run, "%s: this fudo reads formats up to %d, not %u; use a later fudo",
                             path, RECORD_FORMAT, record.format);
        if (!is_own(store, &record)) continue;
        TRY(serialise(&record, state, run));
        if (record.is_broken)
            return BAD_INPUT(run, "%s does not fit this run; remove it, and --resume again", path);
        *found = true;
        break;
    }
    return FUDO_OK;
}

/* The next record in the folder whose name starts so; NULL after the last. */
static const char *next_record(DIR *listing, const Checkpoints *store, const char *prefix,
                               Arena *arena)
{
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        const char *dot = strrchr(entry->d_name, '.');
        if (dot && !strcmp(dot, SUFFIX) && !strncmp(entry->d_name, prefix, strlen(prefix)))
            return arena_print(arena, "%s/%s", store->folder, entry->d_name);
    }
    return NULL;
}

RecordsHeld checkpoints_held(const Checkpoints *store)
{
    DIR *listing = opendir(store->folder);
    RecordsHeld holding = NO_RECORDS;
    while (holding == NO_RECORDS) {
        SCRATCH(scratch);
        Record record;
        const char *path = next_record(listing, store, "", &scratch);
        if (!path) break;
        if (record_open(path, &record, &scratch))
            holding = is_own(store, &record) ? OWN_RECORDS : OTHER_RECORDS;
    }
    if (listing) closedir(listing);
    return holding;
}

void checkpoints_remove(const Checkpoints *store, const char *prefix)
{
    SCRATCH(scratch);
    DIR *listing = store->folder ? opendir(store->folder) : NULL;
    if (!listing) return;
    for (const char *path; (path = next_record(listing, store, prefix, &scratch));) remove(path);
    closedir(listing);
    if (*prefix) return;
    remove_temporary_files(store->folder);
    rmdir(store->folder);
}

Status check_for_stop(const Checkpoints *store, Run *run)
{
    return check_interrupt(store->interrupt, run);
}

void discard_old_flows(const Checkpoints *store, Run *run)
{
    DIR *listing = opendir(store->folder);
    bool any = false;
    for (;;) {
        SCRATCH(scratch);
        Record record;
        const char *path = next_record(listing, store, "flow", &scratch);
        if (!path) break;
        if (record_open(path, &record, &scratch) && record.format == 1) any |= !remove(path);
    }
    if (listing) closedir(listing);
    if (any)
        run_say(
            run, FUDO_RESULT,
            "The checkpoint is of format 1: its finished points are kept, and the flow that was "
            "under way starts again");
}

static RecordName flow_name(const FlowCheckpoint *flow)
{
    RecordName name;
    snprintf(name.text, sizeof name.text, "flow%d-%d-%d", flow->point, flow->stage % 1000,
             flow->attempt % 10);
    return name;
}

static Checkpoints restarts_of(const Checkpoints *store)
{
    Checkpoints restarts = *store;
    restarts.folder = store->restart_folder;
    return restarts;
}

void restarts_remove(const Checkpoints *store)
{
    const Checkpoints restarts = restarts_of(store);
    checkpoints_remove(&restarts, "");
}

typedef struct {
    uint64_t case_key;
    Serialiser *serialise;
    void *state;
    bool has_same_limits;
} Restart;

/* One with this run's own limits has ended, and so is nothing to go on from. */
static Status serialise_restart(Record *record, void *state, Run *run)
{
    Restart *restart = state;
    uint64_t key = restart->case_key;
    SERIALISE(record, "case_key", key);
    restart->has_same_limits = record->is_read && key == restart->case_key;
    return restart->has_same_limits ? FUDO_OK : restart->serialise(record, restart->state, run);
}

/* The results do not depend on it, so a failure is none of the run's. */
static void save_restart(FlowCheckpoint *flow, Serialiser *serialise, void *state)
{
    SCRATCH(scratch);
    const Checkpoints restarts = restarts_of(flow->store);
    const RecordName name = numbered("point", flow->point);
    Restart restart = {restarts.case_key, serialise, state, false};
    if (!restarts.folder) return;
    if (checkpoint_save(&restarts, name.text, serialise_restart, &restart, false, &(Run){0}) !=
        FUDO_OK)
        rmdir(restarts.folder);
    const char *earlier = arena_print(&scratch, "%s/%s.old" SUFFIX, restarts.folder, name.text);
    if (earlier) remove(earlier);
}

static Status load_flow(FlowCheckpoint *flow, Serialiser *serialise, void *state, bool *found,
                        Run *run)
{
    flow->saved_at = clock_seconds();
    if (!flow->store->resumes) return FUDO_OK;
    TRY(checkpoint_load(flow->store, flow_name(flow).text, serialise, state, found, run));
    if (*found || !flow->is_last || flow->attempt) return FUDO_OK;
    const Checkpoints restarts = restarts_of(flow->store);
    Restart restart = {restarts.case_key, serialise, state, false};
    TRY(checkpoint_load(&restarts, numbered("point", flow->point).text, serialise_restart, &restart,
                        found, run));
    *found = *found && !restart.has_same_limits;
    return FUDO_OK;
}

static Status save_flow_if_due(FlowCheckpoint *flow, Serialiser *serialise, void *state, Run *run)
{
    const Status stop = check_for_stop(flow->store, run);
    const double waited = clock_seconds() - flow->saved_at;
    if (stop == FUDO_OK && waited < flow->store->interval) return FUDO_OK;
    TRY(checkpoint_save(flow->store, flow_name(flow).text, serialise, state, waited > WORTH_A_SYNC,
                        run));
    flow->saved_at = clock_seconds();
    return stop;
}

FlowCheckpoint flow_checkpoint(const Checkpoints *store, int point, int stage)
{
    return (FlowCheckpoint){load_flow, save_flow_if_due, save_restart, store,
                            point,     .stage = stage};
}
