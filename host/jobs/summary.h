/* What every job leaves in its folder: case.yaml first, and summary.json last. */
#pragma once

#include "jobs/case.h"
#include "jobs/drawing.h"
#include "mesh/quality.h"
#include "solve/device.h"

#include <jansson.h>

typedef struct {
    const char *folder;
    Device device;
    json_t *root, *points;
    FILE *figures; /* for the report */
    char *figures_text;
    size_t figures_size;
    double start, mesh_seconds, solve_seconds;
    int unconverged;
    Timings phases, kernels;
} Summary;

/* Opens the device. summary_free() follows, whatever the result. */
Status summary_start(Case *task, Summary *summary, Run *run);

/* Once the input has proved good: makes the folder, and saves the case as resolved. */
Status summary_open_folder(const Case *task, Summary *summary, Run *run);

/* NULL if the value is not wanted or not finite; json_pack's "o*" then leaves its key out. */
static inline json_t *real_if(bool wanted, double value)
{
    return wanted && isfinite(value) ? json_real(value) : NULL;
}

json_t *mesh_facts(const PolyMesh *mesh, const MeshQuality *quality, double resolution);

/* Takes `point` from a given --ref-point, or else gives the option that point. The option is in the
 * drawing's axes, and `point` in the tunnel's. */
Status resolve_ref_point(List *given, const Drawing *drawing, Vec3 *point, Run *run);

Status summary_set_reference(Summary *summary, double area, double length, const List *point,
                             Run *run);

/* Adds an entry with its names to the `parts` of a point, which owns it. */
Status add_part(json_t *point, const Patch *patch, json_t **part, Run *run);

/* The forces on one mesh; of no cells if there was none. */
typedef struct {
    int cells;
    double cl_cd_cm[3];
    bool converged;
} Weighing;

/* Adds to a point its `cl`, `cd` and `cm` on a coarser mesh, and how much they changed from there.
 */
Status add_coarser(json_t *point, const Weighing *weighing, Run *run);

/* Each takes over `value`, which may be NULL if memory has run out. */
Status summary_set(Summary *summary, const char *key, json_t *value, Run *run);
Status summary_add_point(Summary *summary, json_t *value, Run *run);

/* A CSV file with a row for each point and a column for each key; NULL ends the keys. */
Status summary_write_table(const Summary *summary, const char *name, const char *const *keys,
                           Run *run);

/* In profile.c. */
Status summary_add_profile(Summary *summary, double total, Run *run);

/* Writes the summary, and returns FUDO_NOT_CONVERGED if any point is not converged. */
Status summary_finish(Summary *summary, Run *run);

void summary_free(Summary *summary);
