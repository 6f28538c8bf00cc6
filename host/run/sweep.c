/* Each finished point leaves a record of what it added to the summary, the report and the log. A
 * resumed run makes only the points that have none, and then puts all together from the records.
 * Ranks that share out the points do the same. */
#include "io/text/text.h"
#include "run/summary.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    char name[32];
} Name;

static Name name_of(const char *kind, int index, const char *ending)
{
    Name name;
    snprintf(name.name, sizeof name.name, "%s%d%s", kind, index, ending);
    return name;
}

Status summary_begin_point(Summary *summary, int index, Run *run)
{
    NEED(!fflush(summary->figures));
    MAKE_ROOM(&summary->arena, summary->made, summary->made_count);
    summary->made[summary->made_count++] = summary->index = index;
    summary->first_figure = summary->figures_size;
    rewind(run->log = summary->log);
    return FUDO_OK;
}

typedef struct {
    Summary *summary;
    char *facts, *figures, *log; /* the first is JSON */
    uint64_t sizes[3];
    Carry *carry_more;
    void *more;
    Arena arena;
} PointRecord;

static Status carry_point(Record *record, void *state, Run *run)
{
    PointRecord *point = state;
    CARRY(record, point->sizes);
    CARRY_ARRAY(record, &point->arena, point->facts, point->sizes[0]);
    CARRY_ARRAY(record, &point->arena, point->figures, point->sizes[1]);
    CARRY_ARRAY(record, &point->arena, point->log, point->sizes[2]);
    return point->carry_more ? point->carry_more(record, point->more, run) : FUDO_OK;
}

Status summary_lacks_point(Summary *summary, int index, Carry *carry_more, void *more, bool *lacks,
                           Run *run)
{
    PointRecord point = {summary, .carry_more = carry_more, .more = more};
    const Team *team = summary->sharers;
    bool found = team && index % team->size != team->rank;
    const Status status =
        summary->checkpoints.resumes && !found
            ? checkpoint_load(&summary->checkpoints, name_of("point", index, "").name, carry_point,
                              &point, &found, run)
            : FUDO_OK;
    arena_free(&point.arena);
    *lacks = !found;
    return status;
}

Status summary_keep_point(Summary *summary, Carry *carry_more, void *more, Run *run)
{
    run->log = NULL;
    if (summary->point_count == 1 && !is_pieced_together(summary)) return FUDO_OK;
    NEED(!fflush(summary->figures) && !fflush(summary->log));
    json_t *facts = json_pack("{sO sO}", "point", last_point(summary), "mesh",
                              json_object_get(summary->root, "mesh"));
    char *text = json_dumps(facts, JSON_COMPACT);
    json_decref(facts);
    NEED(text);
    PointRecord point = {
        summary,
        text,
        summary->figures_text + summary->first_figure,
        summary->log_text,
        {strlen(text), summary->figures_size - summary->first_figure, summary->log_size},
        carry_more,
        .more = more};
    const bool syncs = clock_seconds() - summary->kept_at > WORTH_A_SYNC;
    const Status status =
        checkpoint_save(&summary->checkpoints, name_of("point", summary->index, "").name,
                        carry_point, &point, syncs, run);
    free(text);
    TRY(status);
    summary->kept_at = clock_seconds();
    checkpoints_remove(&summary->checkpoints, name_of("flow", summary->index, "-").name);
    return FUDO_OK;
}

Status summary_fail_point(Summary *summary, Status failure, const char *title, json_t *conditions,
                          Run *run)
{
    SCRATCH(scratch);
    if (failure == FUDO_STOPPED || summary->point_count == 1)
        return json_decref(conditions), failure;
    TRY(summary_add_point(summary, conditions, run));
    run_say(run, FUDO_WARNING, "%s failed, and the sweep goes on without it: %s", title,
            run->error);
    NEED(!json_object_update_new(conditions, json_pack("{sb ss}", "converged", false, "error",
                                                       as_utf8(&scratch, run->error))));
    return FUDO_OK;
}

static Status add_recalled(const PointRecord *point, bool is_news, Run *run)
{
    Summary *summary = point->summary;
    json_t *facts = json_loads(point->facts, 0, NULL);
    const bool is_added = !json_array_append(summary->points, json_object_get(facts, "point")) &&
                          !json_object_set(summary->root, "mesh", json_object_get(facts, "mesh"));
    json_decref(facts);
    NEED(is_added);
    fwrite(point->figures, 1, point->sizes[1], summary->figures);
    for (const char *line = point->log; is_news && line < point->log + point->sizes[2];
         line += strlen(line) + 1)
        run_say(run, (FudoEvent)(*line - '0'), "%s", line + 1);
    return FUDO_OK;
}

Status summary_collect(Summary *summary, Carry *carry_more, void *more, Run *run)
{
    if (!is_pieced_together(summary)) return FUDO_OK;
    if (summary->sharers) TRY(agree(FUDO_OK, run));
    if (!is_root(run)) return NOTHING_LEFT;
    json_array_clear(summary->points);
    rewind(summary->figures);
    int made = 0;
    for (summary->index = 0; summary->index < summary->point_count; ++summary->index) {
        PointRecord point = {summary, .carry_more = carry_more, .more = more};
        bool found;
        Status status =
            checkpoint_load(&summary->checkpoints, name_of("point", summary->index, "").name,
                            carry_point, &point, &found, run);
        if (status == FUDO_OK && !found)
            status =
                FAILURE(run, "%s has lost the record of point %d; give --resume to make it again",
                        summary->checkpoints.folder, summary->index + 1);
        const bool was_made = made < summary->made_count && summary->made[made] == summary->index;
        made += was_made;
        if (status == FUDO_OK) status = add_recalled(&point, !was_made, run);
        arena_free(&point.arena);
        TRY(status);
    }
    return FUDO_OK;
}

Status judge_points(const json_t *points, Run *run)
{
    int unconverged = 0;
    for (size_t p = 0; p < json_array_size(points); ++p)
        unconverged += json_is_false(json_object_get(json_array_get(points, p), "converged"));
    if (!unconverged) return FUDO_OK;
    run_set_error(run, "%d of %d points did not converge; their last state is written", unconverged,
                  (int)json_array_size(points));
    return FUDO_NOT_CONVERGED;
}
