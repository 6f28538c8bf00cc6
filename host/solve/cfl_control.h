/* How boldly the Euler solver steps: as fast as the flow allows, and gentler when it objects. */
#pragma once

#include "backend.h"

#include <stdbool.h>

#define LEAST_CFL 0.01

typedef struct {
    EulerSteps steps;
    double most_cfl;
    double limit; /* a residual above this has blown up */
    double mark;  /* the last residual that was real progress */
    double least; /* of all so far */
    int readings_since_mark, stalls;
} CflControl;

CflControl start_cfl_control(double mach, Limiter limiter, bool is_warm);

/* Takes the residual after the last steps and plans the next. False if those must be undone. */
bool update_cfl(CflControl *pace, double residual);
