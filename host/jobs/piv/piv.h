/* What the parts of the piv job share. */
#pragma once

#include "io/piv/plane_reader.h"
#include "run/point_fields.h"
#include "run/sweep.h"
#include "solve/pressure.h"

typedef struct {
    CommonSettings common;
    double density, viscosity, frame_rate, outliers, omega, tolerance, scale, dt;
    List reference;
    const char *noise, *columns, *plane;
    int method, edge, solver, max_iterations, samples, seed, length_unit, velocity_unit;
    bool average, flip_v;
} PivSettings;

enum { NAME_SIZE = 64 };

/* What a frame adds to its CGNS file. */
typedef struct {
    Block block;
    int axes[3], grid; /* the latter counts the job's grids */
    double level, time;
    double *values[7]; /* the velocity, pressure, validity, region and deviation; or NULL */
    Arena arena;
} FrameFields;

/* A frame of a series that could not be read. */
typedef struct {
    int number, point;
    const char *file, *error;
} BadFrame;

typedef struct {
    Case *task;
    PivSettings *settings;
    Summary summary;
    PlaneReader reader;
    PressureSolver solver;
    Noise noise;
    double wanted_level;            /* of --plane, in the file's unit; else NaN */
    int frames_read, points, grids; /* so far */
    bool is_series, has_folder, has_times;
    int first_good; /* the first point that is no bad frame */
    BadFrame *bad;
    int bad_count, bad_points; /* the first `bad_points` of them have their points */

    /* Frames that wait for a batch to fill. The first `solved` of them are only neighbours. */
    Frame *window;
    int waiting, solved;
    FrameFields fields; /* of the frame that is being described */

    CgnsSeries *cgns; /* of the frames so far that share a grid and a level */
    char cgns_name[NAME_SIZE];
    double cgns_level;
    int cgns_grid;
    json_t *cgns_names; /* of the frames that were collected from checkpoints */
    Arena arena;
} Piv;

/* In options.c: fills in the reader, the solver's settings and the noise. */
extern const Option PIV_OPTIONS[];
Status resolve_piv_options(Piv *piv, Run *run);

/* In frames.c. After the last frame, nx is 0. */
Status read_frame(Piv *piv, Frame *frame, Run *run);
Status open_solver(Piv *piv, const Plane *plane, Run *run); /* unless it is open */
Status clean_frames(Piv *piv, Frame *frames, int count, Run *run);
Status read_average(Piv *piv, Frame *mean, Run *run);
bool is_wanted(const Piv *piv, const Plane *plane); /* by --plane */
void link_neighbours(const Piv *piv, Frame *frames, int count, Run *run);

/* In results.c. */
void name_piv_file(const Piv *piv, int point, const char *suffix, char *name);
Status open_piv_folder(Piv *piv, const Frame *first, Run *run);
Status write_tables(const Piv *piv, const PressureTask *tasks, int count, Run *run);
Status write_frame(Piv *piv, const Frame *frame, Run *run);
Status write_bad_frame(Piv *piv, const BadFrame *bad, Run *run);

/* At z = 0, or with no z at all. */
static inline bool is_xy_plane(const Plane *plane)
{
    return plane->axes[2] == 2 && !(fabs(plane->level) > 0);
}

static inline double time_of(const Piv *piv, const Frame *frame)
{
    if (frame->plane.clock && isnan(piv->settings->frame_rate)) return frame->plane.time;
    return frame->number / (isnan(piv->settings->frame_rate) ? 1 : piv->settings->frame_rate);
}

/* In series.c. */
Status frame_fields(const Piv *piv, const Frame *frame, FrameFields *fields, Run *run);
Status add_to_series(Piv *piv, const FrameFields *fields, Run *run);
Status keep_frame_fields(Piv *piv, const FrameFields *fields, Run *run);

/* Given the Piv. A frame that is read goes into its CGNS file. */
Status serialise_frame(Record *record, void *state, Run *run);

/* In warnings.c. */
void warn_of_order(const Piv *piv, Run *run);
void warn_of_frame(const Piv *piv, const Frame *frame, Run *run);

/* In report.c. */
Status draw_frame(const Piv *piv, const Frame *frame, const char *name, Run *run);
Status write_piv_report(Piv *piv, Run *run);
