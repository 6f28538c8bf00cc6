/* What the parts of the compare job share. */
#pragma once

#include "io/text/csv.h"
#include "run/report_file.h"

enum { MOST_RUNS = 16 };

typedef struct {
    CommonSettings common;
    List offset;
    double scale;
    int frame, point;
} CompareSettings;

typedef struct {
    int count;
    Results runs[MOST_RUNS];
    const char *names[MOST_RUNS], *job;
    Summary summary; /* its points are those of all runs */
    Columns plane;   /* of a measurement beside a simulation; else of no rows */
    Arena arena;
} Comparison;

static inline const char *job_of(const Results *results)
{
    return json_string_value(json_object_get(results->summary, "job"));
}

/* In measured.c: of two runs, of which one is piv's. */
Status compare_with_measurement(Case *task, Comparison *all, Run *run);

/* In compare.c: the point of a run whose conditions are nearest to the target's. */
int nearest_point(const Results *results, const json_t *target);

/* In differences.c: of each run of a car from the first. They do nothing for another job. */
Status find_differences(Comparison *all, Run *run);
Status write_differences(const Comparison *all, Run *run);

/* In wall_difference.c: maps of the change in Cp from a point of the first run to one of run r. */
Status draw_wall_difference(Comparison *all, int first_point, int r, int point, Run *run);
