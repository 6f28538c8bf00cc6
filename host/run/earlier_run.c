#include "run/earlier_run.h"

#include <dirent.h>
#include <regex.h>
#include <string.h>
#include <sys/stat.h>

/* Of a point's files, after the conditions of a sweep: as in flow_m0.8_a-2.cgns. */
#define CONDITIONS                                                                                 \
    "(_(m|a|b|d|cl|s|v|c|h|p|y|none|heave|pitch|free|sway|gust|)[-+.e0-9]+(_(heave|pitch|sway|"    \
    "gust))?"                                                                                      \
    ")*"
#define POINT_FILES                                                                                \
    "(flow|mean|pressure)" CONDITIONS                                                              \
    "\\.cgns|(wall|history|sections|loads|pressure|probes|build_up)" CONDITIONS "\\."              \
    "csv"
#define OTHER_FILES                                                                                \
    "(polar|table|parts|(all_)?derivatives|stability|admittance|vortex_scan|compare|differences|"  \
    "plane)"                                                                                       \
    "\\.csv|"                                                                                      \
    "report\\.html|summary\\.json|octree\\.bin"
#define WHOLE(names) "^(" names ")$"
#define MESH_FILES "mesh" CONDITIONS "\\.cgns"

static const char *input_at(const Case *task, const char *path)
{
    for (int i = 0; i < task->input_count; ++i)
        if (is_same_file(task->inputs[i], path)) return task->inputs[i];
    const Option *option;
    for (int place = 0; (option = job_option(task->job, place)); ++place) {
        const char *input = option->type == PATH ? *path_of(option, task->settings) : NULL;
        if (input && is_same_file(input, path)) return input;
    }
    return NULL;
}

/* The files of a folder whose whole names fit a pattern. */
typedef struct {
    const char *folder;
    DIR *entries;
    regex_t pattern;
    char path[PATH_MAX];
} Listing;

static bool open_listing(Listing *listing, const char *folder, const char *pattern)
{
    listing->folder = folder;
    if (!(listing->entries = opendir(folder))) return false;
    if (!regcomp(&listing->pattern, pattern, REG_EXTENDED | REG_NOSUB)) return true;
    return closedir(listing->entries), false;
}

/* Sets the path too. After the last it closes the listing, and gives NULL. */
static const char *next_file(Listing *listing)
{
    for (const struct dirent *entry; (entry = readdir(listing->entries));)
        if (entry->d_type != DT_DIR && !regexec(&listing->pattern, entry->d_name, 0, NULL, 0) &&
            snprintf(listing->path, PATH_MAX, "%s/%s", listing->folder, entry->d_name) < PATH_MAX)
            return entry->d_name;
    closedir(listing->entries);
    regfree(&listing->pattern);
    return NULL;
}

Status guard_inputs(const Case *task, const char *folder, Run *run)
{
    Listing listing;
    const char *input = NULL;
    if (open_listing(&listing, folder,
                     case_switch(task, "mesh-only") ? WHOLE(MESH_FILES "|report\\.html")
                                                    : WHOLE(POINT_FILES "|" OTHER_FILES)))
        while (next_file(&listing))
            if (!input) input = input_at(task, listing.path);
    if (!input) return FUDO_OK;
    return BAD_INPUT(run, "%s is an input, and has the name of a result in %s; give another --out",
                     input, folder);
}

bool holds_result_names(const char *folder)
{
    Listing listing;
    bool any = false;
    if (open_listing(&listing, folder, WHOLE(POINT_FILES "|polar\\.csv|report\\.html")))
        while (next_file(&listing)) any = true;
    return any;
}

static bool is_named_in(const json_t *object, const char *name)
{
    static const char *const KEYS[] = {"cgns",  "mean_cgns",  "csv",      "history", "sections",
                                       "loads", "probes_csv", "build_up", "wall_csv"};
    for (int k = 0; k < COUNT_OF(KEYS); ++k) {
        const char *file = json_string_value(json_object_get(object, KEYS[k]));
        if (file && !strcmp(file, name)) return true;
    }
    return false;
}

static bool was_written(const json_t *summary, const char *name)
{
    const json_t *points = json_object_get(summary, "points"),
                 *mesh = json_object_get(summary, "mesh");
    const char *job = json_string_value(json_object_get(summary, "job"));
    if (!job) return false;
    const bool has_polar =
        json_array_size(points) && strcmp(job, "piv") != 0 && strcmp(job, "compare") != 0;
    bool is_its = !strcmp(name, "report.html") || (!strcmp(name, "polar.csv") && has_polar) ||
                  (!strcmp(name, "compare.csv") && !strcmp(job, "compare")) ||
                  (json_object_get(mesh, "cgns") && !strncmp(name, "mesh", strlen("mesh")));
    static const char *const BY_KEY[][2] = {{"octree.bin", "octree"},
                                            {"derivatives.csv", "flutter"},
                                            {"all_derivatives.csv", "flutter"},
                                            {"stability.csv", "stability"},
                                            {"admittance.csv", "admittance"},
                                            {"vortex_scan.csv", "vortex_scan"},
                                            {"differences.csv", "differences"},
                                            {"table.csv", "table"},
                                            {"plane.csv", "plane"}};
    for (int k = 0; k < COUNT_OF(BY_KEY); ++k)
        is_its |= !strcmp(name, BY_KEY[k][0]) && json_object_get(summary, BY_KEY[k][1]);
    is_its |=
        !strcmp(name, "loads.csv") && !strcmp(job, "piv") && json_object_get(summary, "loads");
    for (size_t p = 0; p < json_array_size(points) && !is_its; ++p) {
        const json_t *point = json_array_get(points, p);
        is_its = is_named_in(point, name) || (!strcmp(name, "parts.csv") &&
                                              json_array_size(json_object_get(point, "parts")) > 1);
    }
    return is_its;
}

/* A run that did not finish left no list. Its files are those of fudo's names that are no older
 * than its case.yaml. */
static bool is_newer(const char *path, const char *folder)
{
    char saved[PATH_MAX];
    struct stat file, start;
    snprintf(saved, sizeof saved, "%s/case.yaml", folder);
    return !stat(path, &file) && !stat(saved, &start) && file.st_mtime >= start.st_mtime;
}

void remove_earlier_run(const Case *task, const char *folder, const json_t *summary)
{
    Listing listing;
    if (!open_listing(&listing, folder,
                      summary ? WHOLE(POINT_FILES "|" OTHER_FILES "|" MESH_FILES)
                              : WHOLE(POINT_FILES)))
        return;
    for (const char *name; (name = next_file(&listing));)
        if ((summary ? was_written(summary, name) : is_newer(listing.path, folder)) &&
            !input_at(task, listing.path))
            remove(listing.path);
}
