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
    Volume volume;        /* that is being solved, set before opening; of no levels for planes */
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

/* Gives frames their pressure: planes, or all the levels of one volume in their order.
 *
 * With `noise` they are copies of a frame or a volume that has been solved without it, and become
 * its consecutive samples. With `keeps_noise` their velocities, and their neighbours', get the
 * noise. */
typedef struct {
    Frame **frames;
    int count;
    const Noise *noise;
    bool keeps_noise;
} PressureTask;

Status pressure_solve(PressureSolver *solver, PressureTask task, Run *run);

/* In noise_study.c. `measure`, which may be NULL, is shown each sample. */
typedef struct {
    Noise noise;
    int count;
    void (*measure)(void *context, Volume sample);
    void *context;
} Sampling;

Status study_noise(PressureSolver *solver, Volume volume, Sampling sampling, Run *run);
