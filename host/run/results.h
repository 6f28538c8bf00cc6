/* The results of a run: its summary, and the fields of its points. */
#pragma once

#include "io/cgns/cgns_field.h"
#include "io/text/memory_files.h"
#include "io/text/table.h"

#include <jansson.h>

typedef struct {
    int point;
    char name[40];
    Values values;
} ResultField;

typedef struct {
    int first_point; /* it serves until the next one's */
    uint64_t key;
    FudoMesh mesh;
} ResultMesh;

typedef struct Results {
    const char *folder; /* NULL for a run in memory, which has `files` and `meshes` */
    MemoryFiles files;
    ResultMesh *meshes;
    int mesh_count;
    json_t *summary; /* NULL until the run has finished */
    ResultField *fields;
    int field_count;
    size_t room;        /* the bytes that more fields may take */
    bool has_run_short; /* of room */
    Arena arena;
} Results;

/* Of a stored run. results_free() follows, whatever the result. */
Status results_open(const char *folder, Results *results, Run *run);
void results_free(Results *results);

static inline json_t *results_points(const Results *results)
{
    return json_object_get(results->summary, "points");
}

/* By a path of keys and places, as in "parts.0.cl"; NULL if there is none. */
const json_t *value_at_path(const json_t *value, const char *path);

Status results_file(Results *results, const char *name, FileBytes *file, Run *run);

/* The file that a point names by this key. The table has no rows if it names none. */
Status results_table(Results *results, int point, const char *key, Table *table, Run *run);

/* A column of the point's CSV file, or else a field of its CGNS file. The file itself is read only
 * if the field is not in memory: for a stored or resumed point, one of another rank, or past the
 * room. */
Status results_field(Results *results, int point, const char *name, Values *field, Run *run);

/* Their names, after a comma each. */
Status results_field_names(Results *results, int point, const char **names, Run *run);

/* A number of the reference state of the point's flow, such as Density; NaN if it has none. */
Status results_reference(const Results *results, int point, const char *name, double *value,
                         Run *run);
