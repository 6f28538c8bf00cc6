#include "run/octree_file.h"

#include "io/record/record.h"

#include <string.h>

/* Member by member, so that no padding enters the checksum. */
static void serialise_frame(Record *record, OctreeFrame *frame)
{
    SERIALISE(record, "dimensions", frame->dim);
    SERIALISE(record, "body", frame->body);
    SERIALISE(record, "length", frame->length);
    SERIALISE(record, "resolution", frame->resolution);
    SERIALISE(record, "ground", frame->ground);
    SERIALISE(record, "symmetry_axis", frame->symmetry_axis);
    SERIALISE(record, "solved_side", frame->solved_side);
    SERIALISE(record, "symmetry_at", frame->symmetry_at);
    SERIALISE(record, "element_levels", frame->element_levels);
}

/* A NULL text is stored with no letters. */
static Status serialise_text(Record *record, const char *name, int number, const char **text,
                             Arena *arena, Run *run)
{
    char *letters = (char *)*text, length_name[RECORD_NAME_SIZE];
    int length = letters ? (int)strlen(letters) : 0;
    snprintf(length_name, sizeof length_name, "%s_length%d", name, number);
    SERIALISE(record, length_name, length);
    if (length) SERIALISE_ARRAY(record, numbered(name, number).text, arena, letters, length);
    *text = letters;
    return FUDO_OK;
}

static Status serialise_rules(Record *record, RefineRules *rules, Arena *arena, Run *run)
{
    SERIALISE(record, "rule_count", rules->count);
    if (!rules->count) return FUDO_OK;
    ALLOCATE_IF_READ(record, arena, rules->at, rules->count);
    SERIALISE_COLUMN(record, "rule_boxes", rules->at, rules->count, box);
    SERIALISE_COLUMN(record, "rule_levels", rules->at, rules->count, levels);
    for (int r = 0; r < rules->count; ++r) {
        TRY(serialise_text(record, "rule", r, &rules->at[r].text, arena, run));
        TRY(serialise_text(record, "part", r, &rules->at[r].part, arena, run));
    }
    return FUDO_OK;
}

static Status serialise_octree(Record *record, KeptOctree *kept, Run *run)
{
    serialise_frame(record, &kept->frame);
    TRY(serialise_rules(record, &kept->rules, &kept->arena, run));
    SERIALISE(record, "root_centre", kept->centre);
    SERIALISE(record, "root_size", kept->size);
    SERIALISE(record, "is_adapted", kept->is_adapted);
    SERIALISE(record, "octant_count", kept->splits.count);
    SERIALISE_ARRAY(record, "splits", &kept->arena, kept->splits.bits, split_bytes(&kept->splits));
    return FUDO_OK;
}

Status save_octree(KeptOctree *kept, Summary *summary, Run *run)
{
    Output output;
    Record record;
    if (!kept->splits.count || !summary->folder) return FUDO_OK;
    TRY(output_open(&output, summary->folder, OCTREE_FILE, run));
    record_start(&record, 0, output.stream); /* the tree is not one case's */
    const Status status = serialise_octree(&record, kept, run);
    record_finish(&record);
    if (status != FUDO_OK) return output_discard(&output), status;
    TRY(output_close(&output, run));
    return summary_set(summary, "octree", json_string(OCTREE_FILE), run);
}

static Status check_summary(const json_t *summary, const char *folder, const char *job, Run *run)
{
    const char *its_job = json_string_value(json_object_get(summary, "job"));
    if (!its_job)
        return BAD_INPUT(run, "%s holds no finished run; give the --out folder of one", folder);
    if (strcmp(its_job, job) != 0)
        return BAD_INPUT(run, "%s holds a run of %s, and this is one of %s", folder, its_job, job);
    if (!json_object_get(summary, "octree"))
        return BAD_INPUT(run,
                         "%s has no octree. A --mesh, a multiblock mesh and a verification case "
                         "have none; if an older release made it, run its case.yaml again with "
                         "--mesh-only and another --out",
                         folder);
    return FUDO_OK;
}

Status load_octree(const char *folder, const char *job, KeptOctree *kept, Run *run)
{
    SCRATCH(scratch);
    Record record;
    const char *path;
    NEED(path = arena_print(&scratch, "%s/summary.json", folder));
    json_t *summary = json_load_file(path, 0, NULL);
    const Status status = check_summary(summary, folder, job, run);
    json_decref(summary);
    TRY(status);

    NEED(path = arena_print(&scratch, "%s/" OCTREE_FILE, folder));
    const bool is_open = record_open(path, &record, &scratch);
    if (is_open && record.format > RECORD_FORMAT)
        return BAD_INPUT(run, "%s is of format %u; use a later fudo", path, record.format);
    if (is_open) TRY(serialise_octree(&record, kept, run));
    if (is_open && !record.is_broken && kept->splits.count > 0) return FUDO_OK;
    return BAD_INPUT(run, "%s is missing or damaged; run the case.yaml beside it again", path);
}

uint64_t octree_key(const char *folder)
{
    SCRATCH(scratch);
    Record record;
    const char *path = arena_print(&scratch, "%s/" OCTREE_FILE, folder);
    return path && record_open(path, &record, &scratch) ? record.checksum : 0;
}
