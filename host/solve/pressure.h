/* Drives the pressure kernels for frames on one grid. A GPU takes many frames as one system; on a
 * CPU each thread takes whole frames, if they are small. */
#pragma once

#include "solve/device.h"
#include "solve/pressure_level.h"

typedef struct {
    LevelRule level;
    PoissonMethod solver;
    double omega; /* NaN for the best on a plain rectangle */
    double tolerance, density, viscosity;
    int most_iterations;
    double outlier_threshold; /* 0 keeps every vector */
} PressureSettings;

typedef struct {
    Device *device;
    PressureSettings settings;
    Block block;
    double length, speed; /* the kernels' units */
    PivProblem problem;
    int worker_count, capacity; /* the latter is how many tasks are best solved together */
    struct Worker *workers;
    Arena arena;
} PressureSolver;

/* For frames like `first`, of which about `expected` will come. pressure_close() follows. */
Status pressure_open(PressureSolver *solver, const Plane *first, int expected, Run *run);
void pressure_close(PressureSolver *solver);

/* Replaces outliers with the median of their neighbours. */
Status pressure_clean(PressureSolver *solver, Frame *frames, int count, Run *run);

typedef struct {
    Frame *frame;
    double *pressure;
    Reading reading;
} PressureTask;

/* With `noise`, the tasks are consecutive samples of one frame that has been solved without it. */
Status pressure_solve(PressureSolver *solver, PressureTask *tasks, int count, const Noise *noise,
                      Run *run);

/* In noise_study.c. */
Status study_noise(PressureSolver *solver, Frame *frame, Noise noise, int samples, Run *run);
