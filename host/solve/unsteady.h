/* One test of a section in the wind: held, shaken, in a gust, or on springs. Lengths are in B and
 * times in B / U. */
#pragma once

#include "layout/line_grids.h"
#include "solve/march.h"
#include "solve/multisine.h"
#include "solve/springs.h"

typedef enum { HELD, HEAVING, PITCHING, SPRUNG, SWAYING, IN_GUST } MotionKind;

static inline bool is_forced(MotionKind motion) { return motion != HELD && motion != SPRUNG; }

enum { MOST_BODIES = 16 };

typedef struct {
    double alpha; /* radians, nose up */
    double reynolds, time_step, tolerance;
    int order, most_iterations;
    double usual_period;      /* of the shedding, roughly */
    double end, average_from; /* NaN: until the averages have settled, and after the transient */
    int frames;               /* how many fields to keep from the end of the run */
    MotionKind motion;
    double period;   /* of a forced test's longest wave; on springs, of the one that names it */
    Multisine waves; /* of the forced motion, or of the gust at the centre of moments */
    Springs springs;

    /* Above 0, only `free_mode` is on its spring, and its limit cycle is sought from this
     * amplitude.
     */
    double first_amplitude;
    int free_mode;

    double pseudocompressibility; /* 0 sets it face by face */
    double ambient[2];            /* k and omega of the wind */
    bool is_kato_launder;
    FlowCheckpoint checkpoint;
} WindTest;

static inline bool is_broadband(const WindTest *test) { return test->waves.count > 1; }
static inline bool seeks_limit_cycle(const WindTest *test) { return test->first_amplitude > 0; }

/* Heave is upward, pitch nose up and sway downwind. Drag and lift are along and across the wind. */
enum { DRAG, LIFT, MOMENT, HEAVE, PITCH, DIVERGENCE, SIGNALS, LOADS = HEAVE };

/* Fields are by cell, row by row, with velocities on the axes of the section at rest. */
enum { FLOW_U, FLOW_V, FLOW_CP, FLOW_VORTICITY, FLOW_K, FLOW_EDDY_VISCOSITY };

/* Of a wall face. */
enum { WALL_CP_SQUARED, WALL_Y_PLUS };

typedef struct {
    double time, heave, pitch;
    float *fields; /* one after another */
} Snapshot;

typedef struct {
    WindTest test;
    int steps, first_averaged;
    double *signals[SIGNALS]; /* after each step */
    Average averages[SIGNALS];
    int body_count; /* 0 for a lone body */
    double *body_loads[MOST_BODIES][LOADS];
    double frequency; /* of the lift; NaN if it is steady, noise or a transient */
    double growth;    /* of the amplitude of an unstable free motion, as exp(growth t) */
    bool is_unstable;
    bool is_firm; /* its averages, or its broadband responses */
    long iterations;
    const char *trouble; /* why it did not converge, or NULL */

    int cells, around, field_count; /* the last two fields need a turbulence model, as does y+ */
    double *mean;                   /* of the fields, and then of the wall's values */
    Snapshot *kept;                 /* oldest first */
    int kept_count;
    Arena arena;
} WindRecord;

static inline bool has_turbulence(const WindRecord *record) { return record->field_count > FLOW_K; }

static inline double wall_mean(const WindRecord *record, int value, int face)
{
    return record->mean[record->field_count * record->cells + value * record->around + face];
}

Status run_wind_test(Device *device, const LineGrids *grids, const WindTest *test,
                     WindRecord *record, Run *run);

/* In wind_record.c. */

static inline bool is_out_of_bounds(double heave, double pitch)
{
    return fabs(heave) > 1 || fabs(pitch) > radians(20);
}

/* Averages over whole periods after the transient, and returns whether that is good enough to stop.
 */
bool average_signals(WindRecord *record);

/* Once the test has ended: its averages, its frequency, and whether a free motion is stable. */
void conclude_signals(WindRecord *record);

/* Of the free mode's motion from that step on, over the frequency of its spring. */
double frequency_ratio(const WindRecord *record, int first);

/* Of a load to a forced test's motion or gust, at one period. */
Status response_at(const WindRecord *record, int load, double period, Response *response, Run *run);

/* The mean Cp of a wall face, and its rms. */
Vec3 wall_pressure(const WindRecord *record, int face);
