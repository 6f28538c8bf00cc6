/* What the parts of the piv job share. */
#pragma once

#include "io/cgns_series.h"
#include "io/plane_reader.h"
#include "jobs/summary.h"
#include "solve/pressure.h"

typedef struct {
    CommonSettings common;
    double density, viscosity, frame_rate, outliers, omega, tolerance, scale, dt;
    List reference;
    const char *noise, *columns, *plane;
    int method, edge, solver, max_iterations, samples, seed, length_unit, velocity_unit;
    bool average, flip_v;
} PivSettings;

typedef struct {
    Case *task;
    PivSettings *settings;
    Summary summary;
    PlaneReader reader;
    PressureSolver solver;
    Noise noise;
    double wanted_level; /* of --plane, in the file's unit; else NaN */
    int frames_read;
    bool is_series, has_folder;

    /* Frames that wait for a batch to fill. The first `solved` of them are only neighbours. */
    Frame *window;
    int waiting, solved;

    CgnsSeries *cgns; /* of the frames so far that share a grid and a level */
    char cgns_name[64];
    double cgns_level;
    Arena arena;
} Piv;

/* In piv_options.c: fills in the reader, the solver's settings and the noise. */
extern const Option PIV_OPTIONS[];
Status resolve_piv_options(Piv *piv, Run *run);

/* In piv_frames.c. After the last frame, nx is 0. */
Status read_frame(Piv *piv, Frame *frame, Run *run);
Status open_solver(Piv *piv, const Plane *plane, Run *run); /* unless it is open */
Status clean_frames(Piv *piv, Frame *frames, int count, Run *run);
Status read_average(Piv *piv, Frame *mean, Run *run);
bool is_wanted(const Piv *piv, const Plane *plane); /* by --plane */
void link_neighbours(const Piv *piv, Frame *frames, int count, Run *run);

/* In piv_results.c. */
Status write_frames(Piv *piv, PressureTask *tasks, int count, Run *run);

/* In piv_doubts.c. */
void doubt_frame(const Piv *piv, const Frame *frame, Run *run);

/* In piv_report.c. */
Status draw_frame(const Piv *piv, const Frame *frame, const char *name, Run *run);
Status write_piv_report(Piv *piv, Run *run);
