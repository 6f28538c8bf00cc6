/* Each finished point leaves a record of what it added to the summary, the report and the log. A
 * resumed run solves only the points that have none, and then puts all together from the records.
 * Ranks that share out the points do the same. */
#include "run/sweep.h"

#include "io/text/text.h"
#include "report/page.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { STREAMS_ON_A_GPU = 16, POINTS_FOR_A_THREAD = 4 };
enum { LEAST_PAGED_CELLS = 500000 }; /* with fewer, paging out saves too little for its time */

void choose_device(Summary *summary, int cells, double points, bool are_side_by_side,
                   double core_seconds_a_cell, Run *run)
{
    const double at_once = are_side_by_side ? lesser(points, STREAMS_ON_A_GPU) : 1;
    device_choose(&summary->device,
                  (Workload){cells * at_once, cells * points * core_seconds_a_cell}, run);
    if (cells >= LEAST_PAGED_CELLS) summary->device.paging_folder = summary->folder;
}

int side_by_side(const Summary *summary)
{
    if (summary->device.team) return 1;
    return summary->device.kind == GPU ? STREAMS_ON_A_GPU
                                       : POINTS_FOR_A_THREAD * omp_get_max_threads();
}

typedef struct {
    const Sweep *sweep;
    void *job;
    Summary *summary;
} Sweeper;

typedef struct {
    char *json, *figures, *log;
    uint64_t sizes[3];
    uint64_t case_key;         /* 0 after reading one that was solved to other limits */
    Serialiser *serialise_job; /* may be NULL */
    void *job;
    Arena arena;
} PointRecord;

static Status serialise_point(Record *record, void *state, Run *run)
{
    PointRecord *point = state;
    uint64_t key = point->case_key;
    if (record->format > 1) SERIALISE(record, "case_key", key);
    if (key != point->case_key) return point->case_key = 0, FUDO_OK;
    SERIALISE(record, "sizes", point->sizes);
    SERIALISE_ARRAY(record, "json", &point->arena, point->json, point->sizes[0]);
    SERIALISE_ARRAY(record, "figures", &point->arena, point->figures, point->sizes[1]);
    SERIALISE_ARRAY(record, "log", &point->arena, point->log, point->sizes[2]);
    return point->serialise_job ? point->serialise_job(record, point->job, run) : FUDO_OK;
}

/* Of the summary's current index. The caller frees its arena. */
static Status load_point(Sweeper self, bool is_end, PointRecord *point, bool *found, Run *run)
{
    *point = (PointRecord){.case_key = self.summary->checkpoints.case_key, .job = self.job};
    if (self.sweep->reads_at_end == is_end) point->serialise_job = self.sweep->serialise;
    TRY(checkpoint_load(&self.summary->checkpoints, numbered("point", self.summary->index).text,
                        serialise_point, point, found, run));
    *found = *found && point->case_key;
    return FUDO_OK;
}

static Status is_done_elsewhere(Sweeper self, int index, bool *is_done, Run *run)
{
    Summary *summary = self.summary;
    PointRecord point;
    *is_done = !is_own_point(summary, index);
    if (*is_done || !summary->checkpoints.resumes) return FUDO_OK;
    summary->index = index;
    const Status status = load_point(self, false, &point, is_done, run);
    json_t *stored = status == FUDO_OK && *is_done ? json_loads(point.json, 0, NULL) : NULL;
    if (json_object_get(json_object_get(stored, "point"), "error")) *is_done = false;
    if (*is_done) run_say(run, FUDO_NOTE, "The points that had finished are kept");
    json_decref(stored);
    arena_free(&point.arena);
    return status;
}

static Status save_point(Sweeper self, size_t first_figure, Run *run)
{
    Summary *summary = self.summary;
    const double least_seconds = lesser(summary->checkpoints.interval, self.sweep->least_seconds);
    if (!summary->folder) return FUDO_OK;
    if (!collects_from_checkpoints(summary) &&
        (summary->point_count == 1 || clock_seconds() - summary->start < least_seconds))
        return FUDO_OK;
    NEED(!fflush(summary->figures) && !fflush(summary->log));
    json_t *facts = json_pack("{sO sO}", "point", last_point(summary), "mesh",
                              json_object_get(summary->root, "mesh"));
    char *text = json_dumps(facts, JSON_COMPACT), flows[32];
    json_decref(facts);
    NEED(text);
    PointRecord point = {text,
                         summary->figures_text + first_figure,
                         summary->log_text,
                         {strlen(text), summary->figures_size - first_figure, summary->log_size},
                         summary->checkpoints.case_key,
                         self.sweep->serialise,
                         .job = self.job};
    const Status status = checkpoint_save(
        &summary->checkpoints, numbered("point", summary->index).text, serialise_point, &point,
        clock_seconds() - summary->saved_at > WORTH_A_SYNC, run);
    free(text);
    TRY(status);
    summary->saved_at = clock_seconds();
    snprintf(flows, sizeof flows, "flow%d-", summary->index);
    checkpoints_remove(&summary->checkpoints, flows);
    return FUDO_OK;
}

static Status add_failed_point(Sweeper self, void *point, Run *run)
{
    SCRATCH(scratch);
    PointTitle title;
    json_t *conditions = self.sweep->conditions(self.job, point, title);
    TRY(summary_add_point(self.summary, conditions, run));
    run_say(run, FUDO_WARNING, "%s failed, and the sweep goes on without it: %s", title,
            run->error);
    NEED(!json_object_update_new(conditions, json_pack("{sb ss}", "converged", false, "error",
                                                       as_utf8(&scratch, run->error))));
    return FUDO_OK;
}

/* Counts all but meshing. */
static double solving_clock(const Summary *summary)
{
    return clock_seconds() - summary->mesh_seconds;
}

static Status solve_one(Sweeper self, void *point, Run *run)
{
    TRY(check_for_stop(&self.summary->checkpoints, run));
    set_interrupt(self.summary->checkpoints.interrupt);
    const Status status = self.sweep->solve(self.job, point, run);
    set_interrupt((Interrupt){0});
    return status;
}

/* How a point that was solved in a batch ended, and what it had to say. */
typedef struct {
    Status status;
    Run run;
} Outcome;

/* Without an outcome, it is solved first. */
static Status finish_point(Sweeper self, SweepPoint *point, const Outcome *outcome, Run *run)
{
    Summary *summary = self.summary;
    page_open_point(summary->figures, point->index);
    NEED(!fflush(summary->figures));
    const size_t first_figure = summary->figures_size;
    MAKE_ROOM(&summary->arena, summary->solved, summary->solved_count);
    summary->solved[summary->solved_count++] = summary->index = point->index;
    rewind(run->log = summary->log);
    const double start = solving_clock(summary);
    Status status = outcome ? outcome->status : solve_one(self, point, run);
    if (outcome) run_pass_on(&outcome->run, run);
    if (outcome && status != FUDO_OK) run_set_error(run, "%s", outcome->run.error);
    /* The CPU may have taken over, or the GPU may hold one point where it could not hold all. */
    if (status == FUDO_FAILED &&
        (has_lost_gpu(&summary->device) || (outcome && strstr(run->error, OUT_OF_GPU_MEMORY)))) {
        self.sweep->release(self.job, point);
        memset(point + 1, 0, self.sweep->point_size - sizeof *point);
        status = solve_one(self, point, run);
    }
    summary->solve_seconds += solving_clock(summary) - start;
    if (status == FUDO_STOPPED || summary->point_count == 1) TRY(status);
    TRY(status == FUDO_OK ? self.sweep->describe(self.job, point, run)
                          : add_failed_point(self, point, run));
    run->log = NULL;
    TRY(save_point(self, first_figure, run));
    page_close_point(summary->figures);
    return FUDO_OK;
}

static void tell_steps(void *run, FudoEvent event, const char *line)
{
    if (event == FUDO_STEP) run_say(run, event, "%s", line);
}

/* The last points of a list often take longest, so they start first. Only the caller's thread tells
 * of its steps. */
static void solve_side_by_side(Sweeper self, char *points, Outcome *outcomes, int count, Run *run)
{
    PHASE("iterating");
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(self.summary->device.kind == GPU ? count : omp_get_max_threads())
    for (int p = count - 1; p >= 0; --p) {
        Run *own = &outcomes[p].run;
        if (omp_get_thread_num() == 0) own->progress = tell_steps, own->user = run;
        outcomes[p].status = solve_one(self, points + p * self.sweep->point_size, own);
    }
}

static Status run_batch(Sweeper self, char *points, int count, Run *run)
{
    SCRATCH(scratch);
    const Sweep *sweep = self.sweep;
    static const Outcome SOLVED = {.status = FUDO_OK};
    Outcome *outcomes = NULL;
    const double start = solving_clock(self.summary);
    if (sweep->solve_together) {
        TRY(check_for_stop(&self.summary->checkpoints, run));
        TRY(sweep->solve_together(self.job, points, count, run));
    } else if (count > 1) {
        ALLOCATE(&scratch, outcomes, count);
        solve_side_by_side(self, points, outcomes, count, run);
    }
    self.summary->solve_seconds += solving_clock(self.summary) - start;
    Status status = FUDO_OK;
    for (int p = 0; p < count; ++p) {
        SweepPoint *point = (SweepPoint *)(points + p * sweep->point_size);
        if (status == FUDO_OK || status == FUDO_STOPPED) { /* the finished ones are kept */
            const Status own = finish_point(self, point,
                                            sweep->solve_together ? &SOLVED
                                            : outcomes            ? &outcomes[p]
                                                                  : NULL,
                                            run);
            if (own != FUDO_OK) status = own;
        }
        sweep->release(self.job, point);
    }
    return status;
}

Status sweep_points(const Sweep *sweep, void *job, Summary *summary, int first, int past, int batch,
                    Run *run)
{
    const Sweeper self = {sweep, job, summary};
    if (first < past) set_interrupt((Interrupt){0}); /* a solved point is written whole */
    for (int next = first; next < past;) {
        SCRATCH(scratch);
        char *points;
        int count = 0;
        NEED(points = arena_allocate(&scratch, batch, sweep->point_size));
        for (bool is_done; count < batch && next < past; ++next) {
            TRY(is_done_elsewhere(self, next, &is_done, run));
            const SweepPoint point = {next, !count && next + 1 == summary->point_count};
            if (!is_done) *(SweepPoint *)(points + count++ * sweep->point_size) = point;
        }
        if (count) TRY(run_batch(self, points, count, run));
    }
    return FUDO_OK;
}

static Status add_stored_point(Summary *summary, const PointRecord *point, bool is_news, Run *run)
{
    json_t *facts = json_loads(point->json, 0, NULL);
    const bool is_added = !json_array_append(summary->points, json_object_get(facts, "point")) &&
                          !json_object_set(summary->root, "mesh", json_object_get(facts, "mesh"));
    json_decref(facts);
    NEED(is_added);
    page_open_point(summary->figures, summary->index);
    fwrite(point->figures, 1, point->sizes[1], summary->figures);
    page_close_point(summary->figures);
    for (const char *line = point->log; is_news && line < point->log + point->sizes[2];
         line += strlen(line) + 1)
        run_say(run, (FudoEvent)(*line - '0'), "%s", line + 1);
    return FUDO_OK;
}

Status sweep_collect(const Sweep *sweep, void *job, Summary *summary, Run *run)
{
    if (!collects_from_checkpoints(summary)) return FUDO_OK;
    if (summary->point_team) TRY(agree(FUDO_OK, run));
    if (!is_root(run)) return NOTHING_LEFT;
    json_array_clear(summary->points);
    rewind(summary->figures);
    int solved = 0;
    for (summary->index = 0; summary->index < summary->point_count; ++summary->index) {
        PointRecord point;
        bool found;
        Status status = load_point((Sweeper){sweep, job, summary}, true, &point, &found, run);
        if (status == FUDO_OK && !found)
            status =
                FAILURE(run, "%s has lost the record of point %d; give --resume to make it again",
                        summary->checkpoints.folder, summary->index + 1);
        const bool is_own =
            solved < summary->solved_count && summary->solved[solved] == summary->index;
        solved += is_own;
        if (status == FUDO_OK) status = add_stored_point(summary, &point, !is_own, run);
        arena_free(&point.arena);
        TRY(status);
    }
    return FUDO_OK;
}

Status sweep_run(const Sweep *sweep, void *job, Summary *summary, int batch, Run *run)
{
    const double start = solving_clock(summary);
    if (sweep->prepare) TRY(sweep->prepare(job, run));
    summary->solve_seconds += solving_clock(summary) - start;
    TRY(sweep_points(sweep, job, summary, 0, summary->point_count, batch, run));
    return sweep_collect(sweep, job, summary, run);
}
