/* The results of a finished run, read back from its folder. */
#pragma once

#include "io/cgns/cgns_field.h"
#include "io/text/table.h"

#include <jansson.h>

typedef struct {
    const char *folder;
    json_t *summary;
    Arena arena;
} Results;

/* results_free() follows, whatever the result. */
Status results_open(const char *folder, Results *results, Run *run);
void results_free(Results *results);

static inline json_t *results_points(const Results *results)
{
    return json_object_get(results->summary, "points");
}

/* By a path of keys and places, as in "parts.0.cl"; NULL if there is none. */
const json_t *value_at_path(const json_t *value, const char *path);

/* The file that a point names by this key. The table has no rows if it names none. */
Status results_table(Results *results, int point, const char *key, Table *table, Run *run);

/* A column of the point's CSV file, or else a field of its CGNS file. */
Status results_field(Results *results, int point, const char *name, Values *field, Run *run);
