#include "run/results.h"

#include "case/case.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

Status results_open(const char *folder, Results *results, Run *run)
{
    SCRATCH(scratch);
    const char *path;
    FileBytes bytes;
    json_error_t error;
    *results = (Results){0};
    NEED(results->folder = arena_print(&results->arena, "%s", folder));
    NEED(path = arena_print(&scratch, "%s/summary.json", folder));
    TRY(file_read(path, &bytes, &scratch, run));
    results->summary = json_loadb(bytes.data, bytes.size, 0, &error);
    if (!results->summary) return BAD_INPUT(run, "%s:%d: %s", path, error.line, error.text);
    const json_int_t format = json_integer_value(json_object_get(results->summary, "format"));
    if (!format || !json_is_array(results_points(results)) ||
        !json_is_string(json_object_get(results->summary, "job")))
        return BAD_INPUT(run, "%s: this is not a summary of fudo's", path);
    if (format <= SUMMARY_FORMAT) return FUDO_OK;
    return BAD_INPUT(run, "%s: this fudo reads formats up to %d, not %lld; use a later fudo", path,
                     SUMMARY_FORMAT, format);
}

void results_free(Results *results)
{
    json_decref(results->summary);
    arena_free(&results->files.arena);
    arena_free(&results->arena);
    *results = (Results){0};
}

const json_t *value_at_path(const json_t *value, const char *path)
{
    const size_t length = strcspn(path, ".");
    value = json_is_array(value) && isdigit((unsigned char)*path)
                ? json_array_get(value, strtoul(path, NULL, 10))
                : json_object_getn(value, path, length);
    return path[length] ? value_at_path(value, path + length + 1) : value;
}

static const char *file_of(const Results *results, int point, const char *key)
{
    return json_string_value(json_object_get(json_array_get(results_points(results), point), key));
}

Status results_file(Results *results, const char *name, FileBytes *file, Run *run)
{
    const FileBytes *held = strchr(name, '/') ? NULL : memory_file(&results->files, name);
    if (held) return *file = *held, FUDO_OK;
    if (!results->folder) return BAD_INPUT(run, "the results have no %s", name);
    NEED(name = arena_print(&results->arena, "%s/%s", results->folder, file_name(name)));
    return file_read(name, file, &results->arena, run);
}

Status results_table(Results *results, int point, const char *key, Table *table, Run *run)
{
    const char *name = file_of(results, point, key);
    *table = (Table){0};
    if (!name) return FUDO_OK;
    NEED(name = arena_print(&results->arena, "%s/%s", results->folder, file_name(name)));
    return table_read(name, table, &results->arena, run);
}

/* An unsteady run has its mean flow in a file of its own. */
static const char *flow_key(const Results *results, int point)
{
    return file_of(results, point, "mean_cgns") ? "mean_cgns" : "cgns";
}

Status results_reference(const Results *results, int point, const char *name, double *value,
                         Run *run)
{
    SCRATCH(scratch);
    const char *file = file_of(results, point, flow_key(results, point));
    if (!file) return BAD_INPUT(run, "%s: point %d has no flow", results->folder, point + 1);
    NEED(file = arena_print(&scratch, "%s/%s", results->folder, file_name(file)));
    return cgns_read_reference(file, name, value, run);
}

Status results_field(Results *results, int point, const char *name, Values *field, Run *run)
{
    const char *key = flow_key(results, point);
    const char *file = file_of(results, point, key);
    if (!file) return BAD_INPUT(run, "the run has no point %d with fields", point);
    for (const ResultField *own = results->fields; own < results->fields + results->field_count;
         ++own)
        if (own->point == point && !strcmp(own->name, name)) return *field = own->values, FUDO_OK;
    if (!results->folder)
        return BAD_INPUT(run,
                         results->has_run_short ? "there was no memory to keep %s; give an --out"
                                                : "there is no field %s",
                         name);
    if (isupper((unsigned char)*name)) {
        /* The points of a measured volume are its layers. */
        const json_t *facts = json_array_get(results_points(results), point);
        const int layers = (int)json_integer_value(json_object_get(facts, "nz"));
        int before = 0;
        for (int p = 0; p < point; ++p)
            before += file_of(results, p, key) && !strcmp(file_of(results, p, key), file);
        const int step = layers > 0 ? before / layers : before;
        NEED(file = arena_print(&results->arena, "%s/%s", results->folder, file));
        const Status status = cgns_read_field(file, step, name, field, &results->arena, run);
        if (status == FUDO_OK && layers > 0)
            field->count /= layers, field->values += before % layers * field->count;
        if (status == FUDO_BAD_INPUT)
            run_locate_error(
                run,
                "point %d has no field %s in its flow (a wall's values are the CSV file's columns)",
                point, name);
        return status;
    }
    Table table;
    TRY(results_table(results, point, "csv", &table, run));
    for (int k = 0; k < table.columns; ++k) { /* so that the file is read once */
        MAKE_ROOM(&results->arena, results->fields, results->field_count);
        ResultField *kept = &results->fields[results->field_count++];
        *kept = (ResultField){point, .values = {table.values[k], table.rows}};
        snprintf(kept->name, sizeof kept->name, "%.39s", table.headings[k].name);
    }
    *field = (Values){(double *)table_column(&table, name), table.rows};
    if (field->values) return FUDO_OK;
    return BAD_INPUT(run, "%s has no column %s", file_of(results, point, "csv"), name);
}

static Status stored_field_names(Results *results, int point, const char **names, Run *run)
{
    SCRATCH(scratch);
    const char *path, *in_flow;
    char header[MESSAGE_SIZE] = "";
    NEED(path = arena_print(&scratch, "%s/%s", results->folder,
                            file_name(file_of(results, point, flow_key(results, point)))));
    TRY(cgns_field_names(path, &in_flow, &scratch, run));
    if (file_of(results, point, "csv")) {
        NEED(path = arena_print(&scratch, "%s/%s", results->folder,
                                file_name(file_of(results, point, "csv"))));
        FILE *table = fopen(path, "r");
        const bool is_read = table && fscanf(table, "%1023s", header) == 1;
        if (table) fclose(table);
        if (!is_read) return BAD_INPUT(run, "%s: it is missing or empty", path);
    }
    NEED(*names = arena_print(&results->arena, ",%s%s", header, in_flow));
    return FUDO_OK;
}

Status results_field_names(Results *results, int point, const char **names, Run *run)
{
    char list[4096] = "", *end = list;
    bool has_flow = false;
    *names = "";
    if (!file_of(results, point, flow_key(results, point))) return FUDO_OK;
    for (const ResultField *own = results->fields; own < results->fields + results->field_count;
         ++own)
        if (own->point == point && end + sizeof own->name + 1 < list + sizeof list)
            end += sprintf(end, ",%s", own->name),
                has_flow |= isupper((unsigned char)*own->name) != 0;
    if (results->folder && (!has_flow || results->has_run_short))
        return stored_field_names(results, point, names, run);
    if (results->has_run_short && !has_flow)
        return BAD_INPUT(run, "there was no memory to keep the fields; give an --out");
    NEED(*names = arena_print(&results->arena, "%s", list));
    return FUDO_OK;
}
