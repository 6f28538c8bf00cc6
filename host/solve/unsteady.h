/* One test of a section in the wind: held, shaken, or on springs. Lengths are in B and times in B /
 * U. */
#pragma once

#include "layout/line_grids.h"
#include "solve/march.h"
#include "solve/statistics.h"

typedef enum { HELD, HEAVING, PITCHING, SPRUNG } MotionKind;

static inline bool is_shaking(MotionKind motion) { return motion == HEAVING || motion == PITCHING; }

/* For heave and then pitch: the mass over rho B^2 or the inertia over rho B^4, and the frequency.
 */
typedef struct {
    double mass[2], frequency[2], damping;
} Springs;

typedef struct {
    double alpha; /* radians, nose up */
    double reynolds, time_step, tolerance;
    int order, most_iterations;
    double usual_period;      /* of the shedding, roughly */
    double end, average_from; /* NaN: until the averages have settled, and after the transient */
    int frames;               /* how many fields to keep from the end of the run */
    MotionKind motion;
    double period, amplitude; /* of a shaken section */
    Springs springs;
    FlowCheckpoint checkpoint;
} WindTest;

/* Heave is upward and pitch nose up. Drag and lift are along and across the wind. */
enum { DRAG, LIFT, MOMENT, HEAVE, PITCH, DIVERGENCE, SIGNALS };

/* Fields are by cell, row by row, with velocities on the axes of the section at rest. */
enum { FLOW_U, FLOW_V, FLOW_CP, FLOW_VORTICITY, FLOW_FIELDS };

typedef struct {
    double time, heave, pitch;
    float *fields; /* one after another */
} Snapshot;

typedef struct {
    WindTest test;
    int steps, first_averaged;
    double *signals[SIGNALS]; /* after each step */
    Average averages[SIGNALS];
    double frequency; /* of the lift; NaN if it is steady, noise or a transient */
    double growth;    /* of the amplitude of an unstable free motion, as exp(growth t) */
    bool is_unstable;
    long iterations;
    const char *trouble; /* why it did not converge, or NULL */

    double *mean;   /* of the fields, and then of the wall's Cp squared */
    Snapshot *kept; /* oldest first */
    int kept_count;
    Arena arena;
} WindRecord;

Status run_wind_test(Device *device, const LineGrids *grids, const WindTest *test,
                     WindRecord *record, Run *run);

/* The part of a shaken section's signal that goes with sin(omega t + lead). Its motion has no lead.
 */
Status harmonic_of(const WindRecord *record, int signal, double lead, Average *part, Run *run);

/* The mean Cp of wall face i, and its rms. */
Vec3 wall_pressure(const Block *block, const WindRecord *record, int i);
