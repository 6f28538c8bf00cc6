/* case.yaml: `format`, `job`, the job's inputs, and any of its options. */
#include "case/case.h"
#include "io/text/yaml_map.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *beside(const char *file, const char *path, Arena *arena)
{
    if (*path == '/' || !*path) return path;
    return arena_print(arena, "%.*s%s", (int)(file_name(file) - file), file, path);
}

/* From the file's folder; or, if only that folder has moved since fudo wrote it, from where it was.
 */
static const char *input_path(Case *task, const char *path, Arena *arena)
{
    const char *here = beside(task->file, path, arena);
    if (!here || !task->saved_as) return here;
    char *there = (char *)beside(task->saved_as, path, arena);
    /* That folder may be gone, so each ".." takes a name off it. */
    for (char *up; there && (up = strstr(there, "/../")) && up > there;)
        memmove(memrchr(there, '/', up - there), up + 3, strlen(up + 3) + 1);
    if (!there || access(there, F_OK)) return here;
    if (access(here, F_OK)) return there;
    if (!is_same_file(here, there)) task->taken_input = here, task->original_input = there;
    return here;
}

static bool is_built_in(const Job *job, const char *input)
{
    return job->is_built_in && job->is_built_in(input);
}

static bool is_file(const Job *job, const Option *option, const char *text)
{
    if (option->type != PATH || !strcmp(text, option->preset)) return false;
    return !strcmp(option->name, "out") || !is_built_in(job, text);
}

/* The values as a flag would give them. */
static const char *joined(const YamlEntry *entry, Arena *arena)
{
    size_t size = 1;
    for (int i = 0; i < entry->count; ++i) size += strlen(entry->values[i]) + 1;
    char *text = arena_allocate(arena, size, 1), *end = text;
    for (int i = 0; text && i < entry->count; ++i)
        end += sprintf(end, i ? ",%s" : "%s", entry->values[i]);
    return entry->count ? text : "none";
}

static Status load_inputs(Case *task, const YamlEntry *entry, Arena *arena, Run *run)
{
    if (task->input_count) return BAD_INPUT(run, "%s is given twice", entry->key);
    for (int i = 0; i < entry->count; ++i) {
        const char *input = entry->values[i];
        if (!*input) return BAD_INPUT(run, "%s has no value", entry->key);
        if (!is_built_in(task->job, input)) NEED(input = input_path(task, input, arena));
        TRY(case_add_input(task, input, arena, run));
    }
    return FUDO_OK;
}

/* `seen` has a bit for each option that the file has set. */
static Status load_entry(Case *task, const YamlEntry *entry, uint64_t *seen, Arena *arena, Run *run)
{
    if (task->job->input_key && !strcmp(entry->key, task->job->input_key))
        return load_inputs(task, entry, arena, run);
    const Option *option;
    const char *text;
    TRY(job_find_option(task->job, entry->key, "", &option, run));
    const int place = option_place(task->job, option->name);
    if (*seen >> place & 1) return BAD_INPUT(run, "%s is given twice", option->name);
    *seen |= (uint64_t)1 << place;
    NEED(text = joined(entry, arena));
    if (is_file(task->job, option, text))
        NEED(text = strcmp(option->name, "out") ? input_path(task, text, arena)
                                                : beside(task->file, text, arena));
    const Status status = option_set(option, text, task->settings, arena, run);
    if (status != FUDO_OK) run_locate_error(run, "%s", option->name);
    return status;
}

static Status load_heading(Case *task, const YamlEntry *entry, Arena *arena, Run *run)
{
    const char *text;
    NEED(text = joined(entry, arena));
    if (!strcmp(entry->key, "job"))
        return task->job ? BAD_INPUT(run, "job is given twice")
                         : case_start(task, text, arena, run);
    char *end;
    const long format = strtol(text, &end, 10);
    if (!*end && format >= 1 && format <= CASE_FORMAT) return FUDO_OK;
    return BAD_INPUT(run, "this fudo reads formats up to %d, not \"%s\"; use a later fudo",
                     CASE_FORMAT, text);
}

Status case_load(Case *task, const char *path, Arena *arena, Run *run)
{
    YamlMap map;
    Case loaded = {0};
    uint64_t seen = 0;
    const char *saved_as = NULL;
    bool is_format_1 = false;
    TRY(yaml_map_read(path, &map, arena, run));
    for (int pass = 0; pass < 2; ++pass) {
        for (const YamlEntry *entry = map.entries; entry < map.entries + map.count; ++entry) {
            const bool is_heading = !strcmp(entry->key, "job") || !strcmp(entry->key, "format");
            const bool is_place = !strcmp(entry->key, "saved-as");
            is_format_1 |=
                !strcmp(entry->key, "format") && entry->count && !strcmp(*entry->values, "1");
            if (is_place && entry->count && *entry->values[0] == '/') saved_as = entry->values[0];
            if (is_place || !strcmp(entry->key, "derived") || is_heading != (pass == 0)) continue;
            const Status status = is_heading ? load_heading(&loaded, entry, arena, run)
                                             : load_entry(&loaded, entry, &seen, arena, run);
            if (status != FUDO_OK) run_locate_error(run, "%s:%d", path, entry->line);
            TRY(status);
        }
        if (!loaded.job)
            return BAD_INPUT(run, "%s: it names no job; add a line such as \"job: wing\"", path);
        NEED(loaded.file = arena_print(arena, "%s", path));
        loaded.saved_as = saved_as;
    }
    /* A run of format 1 saved every option, as it had resolved them: all of a small job's, or more
     * than anyone writes. */
    enum { MOST_WRITTEN = 31 };
    if (!saved_as && (map.count > own_option_count(loaded.job) || map.count > MOST_WRITTEN))
        loaded.inherited = seen;
    const int wheels = option_place(loaded.job, "wheels"); /* which did not turn in format 1 */
    if (is_format_1 && wheels >= 0 && !(seen >> wheels & 1))
        TRY(option_set(job_option(loaded.job, wheels), "none", loaded.settings, arena, run));
    *task = loaded;
    return FUDO_OK;
}

/* The way to a file from a folder, whose own path is absolute and ends in a slash. */
static const char *relative(const char *folder, const char *path, Arena *arena)
{
    char resolved[PATH_MAX];
    if (!realpath(path, resolved)) return path;
    size_t shared = 0;
    for (size_t k = 0; folder[k] && folder[k] == resolved[k]; ++k)
        if (folder[k] == '/') shared = k + 1;
    const char *way =
        arena_print(arena, strchr(folder + shared, '/') ? "%s" : "./%s", resolved + shared);
    for (const char *slash = folder + shared; way && (slash = strchr(slash, '/')); ++slash)
        way = arena_print(arena, "../%s", way);
    return way;
}

static Status add_entry(YamlMap *map, const char *key, const char *value, Arena *arena, Run *run)
{
    const char **values;
    ALLOCATE(arena, values, 1);
    NEED(*values = value);
    MAKE_ROOM(arena, map->entries, map->count);
    map->entries[map->count++] = (YamlEntry){key, values, 1, false, 0};
    return FUDO_OK;
}

static Status add_list(YamlMap *map, const char *key, const char **values, int count, Arena *arena,
                       Run *run)
{
    MAKE_ROOM(arena, map->entries, map->count);
    map->entries[map->count++] = (YamlEntry){key, values, count, true, 0};
    return FUDO_OK;
}

/* The options as they were asked for, and then apart from them what the run made of those left to
 * it. */
static Status describe_options(const Case *task, const char *folder, YamlMap *map, Arena *arena,
                               Run *run)
{
    const char **derived = NULL, *text, *resolved;
    const Option *option;
    int count = 0;
    for (int place = 0; (option = job_option(task->job, place)); ++place) {
        if (!strcmp(option->name, "resume") || !strcmp(option->name, "overwrite")) continue;
        const bool is_out = !strcmp(option->name, "out");
        NEED(resolved = option_text(option, task->settings, arena));
        NEED(text = option->type == PATH ? resolved : option_text(option, task->asked, arena));
        if (strcmp(text, resolved) != 0) {
            MAKE_ROOM(arena, derived, count);
            NEED(derived[count++] = arena_print(arena, "%s=%s", option->name, resolved));
        }
        if (is_file(task->job, option, text)) text = is_out ? "." : relative(folder, text, arena);
        TRY(add_entry(map, option->name, text, arena, run));
    }
    return add_list(map, "derived", derived, count, arena, run);
}

static Status describe_case(const Case *task, YamlMap *map, Arena *arena, Run *run)
{
    char resolved[PATH_MAX];
    const char **inputs, *folder, *out = ((const CommonSettings *)task->settings)->out;
    NEED(folder = arena_print(arena, "%s/", realpath(out, resolved) ? resolved : out));
    TRY(add_entry(map, "format", arena_print(arena, "%d", CASE_FORMAT), arena, run));
    TRY(add_entry(map, "job", task->job->name, arena, run));
    ALLOCATE(arena, inputs, task->input_count);
    for (int i = 0; i < task->input_count; ++i) {
        const char *input = task->inputs[i];
        NEED(inputs[i] = is_built_in(task->job, input) ? input : relative(folder, input, arena));
    }
    TRY(add_list(map, task->job->input_key, inputs, task->input_count, arena, run));
    TRY(describe_options(task, folder, map, arena, run));
    return add_entry(map, "saved-as", arena_print(arena, "%scase.yaml", folder), arena, run);
}

#define SAVED_HEADING "# Written by fudo. `fudo run` on this file repeats the run.\n"

bool is_saved_case(const char *folder)
{
    SCRATCH(scratch);
    FileBytes bytes;
    const char *path = arena_print(&scratch, "%s/case.yaml", folder);
    return path && file_read(path, &bytes, &scratch, &(Run){0}) == FUDO_OK &&
           !strncmp(bytes.data, SAVED_HEADING, strlen(SAVED_HEADING));
}

/* A case.yaml that fudo did not write is its user's work, and so is the one being run. */
static Status keep_users_file(const Case *task, const Output *output, Run *run)
{
    SCRATCH(scratch);
    FileBytes old, fresh;
    if (access(output->path, F_OK) || file_read(output->path, &old, &scratch, run) != FUDO_OK)
        return FUDO_OK;
    fflush(output->stream);
    TRY(file_read(output->temporary_path, &fresh, &scratch, run));
    const bool is_running = task->file && is_same_file(task->file, output->path);
    const bool is_ours = is_saved_case(((const CommonSettings *)task->settings)->out);
    if ((is_ours && !is_running) || !strcmp(old.data, fresh.data)) return FUDO_OK;
    const char *kept;
    int copy = 0;
    do NEED(kept = arena_print(&scratch, "%s.%d", output->path, ++copy));
    while (!access(kept, F_OK));
    if (rename(output->path, kept)) return FAILURE(run, "%s: cannot set it aside", output->path);
    run_say(run, FUDO_NOTE, "Kept the earlier %s as %s", output->path, kept);
    return FUDO_OK;
}

Status case_save(const Case *task, Run *run)
{
    SCRATCH(scratch);
    YamlMap map = {0};
    Output output;
    TRY(describe_case(task, &map, &scratch, run));
    TRY(output_open(&output, ((const CommonSettings *)task->settings)->out, "case.yaml", run));
    fputs(SAVED_HEADING, output.stream);
    Status status = yaml_map_write(&map, output.stream, run);
    if (status == FUDO_OK) status = keep_users_file(task, &output, run);
    if (status == FUDO_OK) return output_close(&output, run);
    output_discard(&output);
    return status;
}
