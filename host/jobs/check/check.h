/* What the parts of the check job share. */
#pragma once

#include "case/case.h"
#include "solve/device.h"

enum { MOST_QUANTITIES = 3 };

typedef struct {
    const char *key;         /* in a point of summary.json */
    double known, tolerance; /* the latter over the former */
} KnownValue;

typedef struct {
    double values[MOST_QUANTITIES];
    double cells, seconds;
    double cell_iterations, iteration_seconds;
} Measurement;

typedef struct CheckCase CheckCase;

/* `how` gives the device, the precision, the threads and a folder for scratch files. */
typedef Status CheckSolver(const CheckCase *which, const Case *check, const CommonSettings *how,
                           Measurement *measured, Run *run);

struct CheckCase {
    const char *job, *input, *options; /* the last as "name=value name=value" */
    bool is_large;
    const char *source; /* of the known values */
    KnownValue quantities[MOST_QUANTITIES];
    double agreement; /* between devices and precisions, over the value */
    double bytes;     /* from memory for a cell and iteration, in single precision; 0 if in cache */
    CheckSolver *solve;
};

/* In check_cases.c. A NULL job ends them. */
extern const CheckCase CHECK_CASES[];
