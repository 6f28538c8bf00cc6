/* fudo, a numerical wind tunnel: make a case, set its options, run it, and read its results.
 *
 *     FudoCase *fudo = fudo_create();
 *     fudo_choose_job(fudo, "wing");
 *     fudo_add_input(fudo, "naca0012");
 *     fudo_set(fudo, "alpha", "2");
 *     if (fudo_run(fudo, NULL, NULL) == FUDO_OK) printf("%g\n", fudo_result(fudo, 0, "cl"));
 *     fudo_destroy(fudo);
 *
 * The library never prints and never exits. A call that fails returns a status other than FUDO_OK,
 * and fudo_error() then says what went wrong, where, and what to do about it. NULL for a case, a
 * name or an array is FUDO_BAD_INPUT.
 *
 * A case belongs to one thread at a time. Several cases may run at once, each with its own `out`.
 */
#ifndef FUDO_H
#define FUDO_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* The first four are also the exit statuses of the command. */
typedef enum {
    FUDO_OK = 0,
    FUDO_FAILED = 1,
    FUDO_BAD_INPUT = 2,
    FUDO_NOT_CONVERGED = 3, /* the results so far are written */
    FUDO_STOPPED = 4        /* as asked; the option `resume` goes on from there */
} FudoStatus;

typedef struct FudoCase FudoCase;

const char *fudo_version(void);

/* Returns NULL only when memory has run out. */
FudoCase *fudo_create(void);
void fudo_destroy(FudoCase *fudo);
const char *fudo_error(const FudoCase *fudo);

/* ---- The case ---- */

/* Either call gives the case its job, and comes before any option. A second starts the case anew.
 */
FudoStatus fudo_choose_job(FudoCase *fudo, const char *job);
FudoStatus fudo_load(FudoCase *fudo, const char *case_file);

/* `name` is a flag without its dashes, and `value` is what follows it on the command line. */
FudoStatus fudo_set(FudoCase *fudo, const char *name, const char *value);
FudoStatus fudo_set_number(FudoCase *fudo, const char *name, double value);

/* Adds an input: a file, or the name of a built-in shape. */
FudoStatus fudo_add_input(FudoCase *fudo, const char *input);

/* Each adds a copy of an input from memory. A run saves it under that name in its folder `inputs`,
 * so that its case.yaml repeats it. */

/* x and y of each point round a section. */
FudoStatus fudo_add_outline(FudoCase *fudo, const char *name, const double *points, size_t count);

/* x, y and z of the three corners of each triangle. They keep an STL file's seven digits. */
FudoStatus fudo_add_triangles(FudoCase *fudo, const char *name, const double *corners,
                              size_t count);

/* A frame for piv: nx by ny of each, row by row, in SI. A missing vector is NaN. */
FudoStatus fudo_add_plane(FudoCase *fudo, const char *name, size_t nx, size_t ny, const double *x,
                          const double *y, const double *u, const double *v);

/* Any vectors for piv: planes, volumes, series or particles. `headings` names the columns as a CSV
 * file would, as in "x [m],y [m],u [m/s],v [m/s]". Each column's `rows` numbers follow the last
 * one's. `row_length` is that of a curved grid's rows, or else may be 0. */
FudoStatus fudo_add_vectors(FudoCase *fudo, const char *name, const char *headings,
                            const double *columns, size_t rows, size_t row_length);

/* ---- The run ---- */

typedef enum {
    FUDO_NOTE,    /* what the run assumed or did */
    FUDO_WARNING, /* a reason to doubt the answer */
    FUDO_STEP,    /* the state of an iteration, which the next step outdates */
    FUDO_RESULT
} FudoEvent;

/* Receives one line of text, without its newline, on the thread that called fudo_run(). */
typedef void FudoProgress(void *user, FudoEvent event, const char *line);

/* Is asked while meshing and between iterations, on any of the run's threads. Once it returns true,
 * the run writes a checkpoint and ends with FUDO_STOPPED. */
typedef bool FudoCancel(void *user);

/* For later runs; `cancel` may be NULL. */
void fudo_set_cancel(FudoCase *fudo, FudoCancel *cancel, void *user);

/* From any thread: the run that is under way ends as if it were cancelled. */
void fudo_stop(FudoCase *fudo);

/* What later runs do if no `out` is given: write to the default folder, or write nothing. Those in
 * memory have no checkpoints, and a deck has only its mean flow. */
typedef enum { FUDO_FILES, FUDO_MEMORY, FUDO_MEMORY_WITH_REPORT } FudoMemory;
void fudo_set_memory(FudoCase *fudo, FudoMemory memory);

/* Solves the case and writes its results to the folder `out`. `progress` may be NULL. */
FudoStatus fudo_run(FudoCase *fudo, FudoProgress *progress, void *user);

/* Under mpirun, this makes each later run one of all the ranks, and returns this one's number. They
 * must then make the same runs, one at a time, on the thread that called it. Only rank 0 hears the
 * progress and has the results. It starts MPI unless the program has. Elsewhere it returns 0. */
int fudo_start_ranks(void);
void fudo_end_ranks(void);

/* ---- The results of the last run, if it had any. Points count from 0. ---- */

/* Takes those of a stored run in their place. */
FudoStatus fudo_open(FudoCase *fudo, const char *folder);

/* One of their files, such as "summary.json" or "polar.csv". A run in memory has all but those of
 * fudo_field(). The case owns the bytes until its next run. */
FudoStatus fudo_file(FudoCase *fudo, const char *name, const char **bytes, size_t *size);

int fudo_point_count(const FudoCase *fudo);

/* `key` is one of a point's in summary.json, such as "cl" or "parts.0.cd". For the point -1 it is
 * one of the summary's own, such as "flutter.critical_speed". True is 1, and what is not there is
 * NaN. */
double fudo_result(const FudoCase *fudo, int point, const char *key);

/* `name` is a column of the point's CSV file, such as "x" and "cp" on a wall or "p" in a plane. Or
 * it is a field of its CGNS file, such as "VelocityX", whose places are "CentreX", "CentreY" and
 * "CentreZ". A deck's fields are its mean ones. The case owns the values until its next run. */
FudoStatus fudo_field(FudoCase *fudo, int point, const char *name, const double **values,
                      size_t *count);

/* The names that fudo_field() knows for the point, after a comma each. */
FudoStatus fudo_field_names(FudoCase *fudo, int point, const char **names);

/* Of a wing or a car that was solved in memory. The fields of its wall's faces have "Wall" before
 * their names, as in "WallCoefPressure". */
typedef struct {
    int dimensions, node_count, face_count, wall_count;
    const double *nodes;    /* x, y and z of each */
    const int *face_starts; /* face f has the `face_nodes` from [f] up to [f + 1] */
    const int *face_nodes;
    const int *face_cells; /* two of each face: its normal leaves the first; the second may be -1 */
    const int *wall_faces;
} FudoMesh;

FudoStatus fudo_mesh(FudoCase *fudo, int point, FudoMesh *mesh);

/* For later runs: the most memory that they keep fields in, which is never over a quarter of what
 * is free. fudo_field() reads the rest from their files, and also those of resumed points and of
 * points that other ranks solved. */
void fudo_limit_fields(FudoCase *fudo, size_t bytes);

/* ---- For a command line ---- */

/* Whether the option `name` is a switch, which is "true" or "false". */
bool fudo_is_switch(const FudoCase *fudo, const char *name);

/* The use and options of the case's job, or the list of jobs. The case owns the text. */
const char *fudo_help(FudoCase *fudo);

/* All jobs and options as "man", "markdown", the functions of "python", or completion for "bash",
 * "zsh" or "fish"; else NULL. */
const char *fudo_manual(FudoCase *fudo, const char *form);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
