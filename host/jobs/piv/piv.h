/* What the parts of the piv job share. */
#pragma once

#include "analysis/measured_flow.h"
#include "geometry/outline.h"
#include "io/piv/plane_reader.h"
#include "run/point_fields.h"
#include "run/sweep.h"
#include "solve/pressure.h"

typedef struct {
    CommonSettings common;
    double density, viscosity, frame_rate, outliers, omega, tolerance, scale, dt, spacing,
        free_stream;
    List reference;
    const char *noise, *columns, *plane, *convection, *body;
    int method, edge, solver, max_iterations, samples, seed, length_unit, velocity_unit;
    bool average, flip_v, loads;
} PivSettings;

enum { NAME_SIZE = 64, FARTHEST_PLANE = 8 }; /* the latter from its neighbour, in cells */

/* A volume or a plane, which owns its frames. */
typedef struct {
    Volume volume;
    Arena arena;
} Gathered;

/* What a frame adds to its CGNS file. */
typedef struct {
    Block block;
    int axes[3], layer, layers;
    double level, last_level, time; /* the second is of its volume's last layer */
    double *values[8]; /* the velocity, pressure, validity, region, deviation and Cp; or NULL */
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
    struct EarlyFile *early; /* that have been read ahead, from number `first_early` */
    int first_early, early_count;
    PressureSolver solver, volume_solver; /* the first also cleans a volume's levels */
    Noise noise;
    bool has_noise, has_convection;
    Vec3 convection; /* along the file's axes; NaN if it is to be found */
    Outlines body;
    Box body_bounds;
    Gathered mean;       /* for --average, or that carries the fluctuations */
    double wanted_level; /* of --plane, in the file's unit; else NaN */
    int frames_read, gathered_frames, steps, points; /* so far */
    Frame ahead;       /* read, to see whether it is the next level of a volume; else nx is 0 */
    double last_level; /* of the last plane that was none */
    bool is_series, has_folder, has_times, is_averaging;
    bool is_fatal;    /* the last error is no fault of one frame */
    bool skips_files; /* each has one frame, and this rank reads only those that it needs */
    int first_good;   /* the first point that is no bad frame */
    BadFrame *bad;
    int bad_count, bad_points; /* the first `bad_points` of them have their points */

    /* Frames that wait for a batch to fill. The first `solved` of them are only neighbours. */
    Frame *window;
    int waiting, solved;
    Gathered volumes[3]; /* likewise: the one to solve, between those before and after it */
    FrameFields fields;  /* of the frame that is being described */

    CgnsSeries *cgns; /* of the frames so far that share a grid and a level */
    char cgns_name[NAME_SIZE];
    FrameFields cgns_grid; /* of its first frame, without the values */
    json_t *cgns_names;    /* of the frames that were collected from checkpoints */
    Arena arena;
} Piv;

/* In options.c: fills in the reader, the solver's settings and the noise. */
extern const Option PIV_OPTIONS[];
Status resolve_piv_options(Piv *piv, Run *run);

/* In frames.c. Frames that cannot be read are noted and passed over. After the last, nx is 0. A
 * frame may lie on a part of the grid `known`, unless that is NULL. */
Status read_good_frame(Piv *piv, const Block *known, Frame *frame, Run *run);
Status open_solver(Piv *piv, const Plane *plane, Run *run); /* unless it is open */
Status clean_frames(Piv *piv, Frame *frames, int count, Run *run);
bool is_wanted(const Piv *piv, const Plane *plane); /* by --plane */
void choose_share_of_files(Piv *piv, Volume first);
bool is_file_needed(const Piv *piv, int file); /* by this rank */

/* From a to b: by --frame-rate, else by the times in the files. 0 if it is not known. */
double time_between(const Piv *piv, const Frame *a, const Frame *b, Run *run);
void link_in_time(Frame *before, Frame *after, double offset, Run *run);
void link_neighbours(const Piv *piv, Frame *frames, int count, Run *run);

/* In read_ahead.c: as read_plane(). */
Status read_next_plane(Piv *piv, const Block *known, Plane *plane, Run *run);
void forget_early_files(Piv *piv);

/* In volumes.c: the next volume or lone plane; after the last, one of no levels. It is to be freed,
 * whatever the result. */
Status gather_frames(Piv *piv, Gathered *gathered, Run *run);
void free_gathered(Gathered *gathered);
bool have_one_grid(Volume a, Volume b);
void link_volumes(const Piv *piv, Volume before, Volume after, Run *run);

/* In average.c. The first two may read all frames for their `mean`. */
Status read_average(Piv *piv, Run *run);
Status prepare_convection(Piv *piv, Run *run);
Status add_convection(Piv *piv, Volume volume, Run *run);

/* In body.c. */
bool is_in_body(const Piv *piv, Vec3 at);
Status mask_body(Piv *piv, Plane *plane, Run *run);
Status solve_round_body(const Piv *piv, PressureSolver *solver, Frame **frames, int count,
                        Run *run); /* or with none */

/* In body_loads.c. */
Status find_loads_and_noise(Piv *piv, PressureSolver *solver, Volume volume, Run *run);
Status add_body_loads(const Piv *piv, const Frame *frame, json_t *point, Run *run);

/* In wall_pressure.c. */
Status write_body_wall(Piv *piv, const Frame *frame, json_t *point, Run *run);

/* NaN without --free-stream. */
static inline double dynamic_pressure(const Piv *piv)
{
    return piv->settings->density * piv->settings->free_stream * piv->settings->free_stream / 2;
}

/* In results.c. */
void name_piv_file(const Piv *piv, const char *stem, int point, const char *suffix, char *name);
Status open_piv_folder(Piv *piv, const Frame *first, Run *run);
Status write_tables(const Piv *piv, Frame *const *frames, int count, Run *run);
Status write_frame(Piv *piv, const Frame *frame, Run *run);
Status pressure_coefficients(const Piv *piv, const Frame *frame, double **cp, Arena *arena,
                             Run *run); /* NaN outside the main region */
Status write_bad_frame(Piv *piv, const BadFrame *bad, Run *run);

/* At z = 0, or with no z at all. */
static inline bool is_xy_plane(const Plane *plane)
{
    return plane->axes[2] == 2 && !(fabs(plane->level) > 0);
}

static inline double time_of(const Piv *piv, const Frame *frame)
{
    if (frame->plane.clock && isnan(piv->settings->frame_rate)) return frame->plane.time;
    return frame->step / (isnan(piv->settings->frame_rate) ? 1 : piv->settings->frame_rate);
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

void warn_of_quality(const Frame *frame, const FlowQuality *quality, Run *run);

/* In report.c. */
bool is_examined(const Frame *frame);

Status draw_frame(const Piv *piv, const Frame *frame, const FlowQuality *quality, const char *name,
                  Run *run);
Status write_piv_report(Piv *piv, Run *run);

/* In verdict.c. */
Status judge_piv(Piv *piv, Run *run);
