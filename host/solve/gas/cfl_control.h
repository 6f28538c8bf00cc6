/* The CFL ramp of the compressible solver, its backing off after a failed step, and its remedies
 * for a stalled residual. */
#pragma once

#include "backend.h"
#include "io/record/record.h"

#define LEAST_CFL 0.01

typedef struct {
    CompressibleStep step;
    double most_cfl;
    double limit;         /* a residual above this has diverged */
    double last_progress; /* the residual when it last fell by a fifth */
    double least;         /* residual so far */
    double rounding;      /* a residual below this has nothing left to stall on */
    int readings_since_progress, stalls;
} CflControl;

CflControl start_cfl_control(double mach, Limiter limiter, bool is_warm, double rounding);

/* Takes the residual after the last step and plans the next. False if that step must be undone. */
bool update_cfl(CflControl *control, double residual);

void serialise_cfl_control(Record *record, CflControl *control);
