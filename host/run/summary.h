/* What every job leaves in its folder: case.yaml first, and summary.json last. */
#pragma once

#include "case/case.h"
#include "mesh/poly/quality.h"
#include "run/checkpoint.h"
#include "run/results.h"
#include "solve/device.h"

#include <jansson.h>

typedef struct {
    const char *folder; /* NULL for a run in memory */
    Device device;
    Results *results;
    json_t *root, *points;
    json_t *measured; /* the columns of --measured, or NULL */
    bool draws;       /* a report */
    FILE *figures;    /* for that */
    char *figures_text;
    size_t figures_size;
    double start, cpu_start, mesh_seconds, solve_seconds;
    Timings phases, kernels;

    int lock; /* 1 + the descriptor of the folder, or 0 */
    Checkpoints checkpoints;
    Team *point_team;          /* of the points, or NULL */
    int points_in_turn;        /* so many in a row go to one rank; 0 is 1 */
    int point_count, index;    /* the latter of the point that is being written */
    int *solved, solved_count; /* the indices of this process's points so far */
    FILE *log;                 /* of that point */
    char *log_text;
    size_t log_size;
    double saved_at; /* the time of the last point's checkpoint */
    Arena arena;
} Summary;

/* Opens the device. summary_free() follows, whatever the result. */
Status summary_start(Case *task, Summary *summary, Run *run);

/* In folder.c, once the input has proved good: claims the folder, and saves the case as resolved.
 * `point_bytes` is the least that a point's files take. */
Status summary_open_folder(const Case *task, Summary *summary, int points, double point_bytes,
                           Run *run);

static inline double least_file_bytes(const PolyMesh *mesh)
{
    return (mesh->dim == 2 ? 40.0 : 110.0) * mesh->cell_count;
}

/* FUDO_NOT_CONVERGED if any of them is not. */
Status check_convergence(const json_t *points, Run *run);

static inline bool collects_from_checkpoints(const Summary *summary)
{
    return summary->checkpoints.resumes || summary->point_team;
}

static inline bool is_own_point(const Summary *summary, int index)
{
    const Team *team = summary->point_team;
    return !team || index / (summary->points_in_turn ? summary->points_in_turn : 1) % team->size ==
                        team->rank;
}

static inline json_t *last_point(const Summary *summary)
{
    return json_array_get(summary->points, json_array_size(summary->points) - 1);
}

/* NULL if the value is not wanted or not finite; json_pack's "o*" then leaves its key out. */
static inline json_t *real_if(bool wanted, double value)
{
    return wanted && isfinite(value) ? json_real(value) : NULL;
}

/* 0 or 1 for a boolean, and NaN for what is no number. */
static inline double number_of(const json_t *value)
{
    return json_is_boolean(value)  ? json_is_true(value)
           : json_is_number(value) ? json_number_value(value)
                                   : NAN;
}

static inline double number_at(const json_t *object, const char *key)
{
    return number_of(json_object_get(object, key));
}

bool varies_in(const json_t *points, const char *key);

json_t *mesh_facts(const PolyMesh *mesh, const MeshQuality *quality, double resolution);

Status summary_set_reference(Summary *summary, double area, double length, const List *point,
                             Run *run);

/* Adds an entry with its names to the `parts` of a point, which owns it. */
Status add_part(json_t *point, const Patch *patch, json_t **part, Run *run);

/* The forces on one mesh; of no cells if there was none. */
typedef struct {
    int cells;
    double cl_cd_cm[3];
    bool converged;
} MeshLoads;

/* Adds to a point its `cl`, `cd` and `cm` on a coarser mesh, and how much they changed from there.
 */
Status add_coarser(json_t *point, const MeshLoads *loads, Run *run);

/* Names the file of a --mesh-only run. */
Status summary_set_mesh_file(Summary *summary, const char *name, Run *run);

/* Each takes over `value`, which may be NULL if memory has run out. */
Status summary_set(Summary *summary, const char *key, json_t *value, Run *run);
Status summary_add_point(Summary *summary, json_t *value, Run *run);

/* A CSV file with a row for each object and a column for each key; NULL ends the keys. A `comment`
 * stands above them. */
Status write_json_table(const char *folder, const char *name, const char *comment,
                        const json_t *rows, const char *const *keys, Run *run);

/* The same of the points. */
Status summary_write_table(const Summary *summary, const char *name, const char *const *keys,
                           Run *run);

/* parts.csv, with a row for each part of each point, unless the body is one part. */
Status summary_write_parts(const Summary *summary, const char *const *keys, Run *run);

/* In profile.c. */
Status summary_add_profile(Summary *summary, double total, Run *run);

/* Writes the summary, and returns FUDO_NOT_CONVERGED if any point is not converged. */
Status summary_finish(Summary *summary, Run *run);

void summary_free(Summary *summary);
