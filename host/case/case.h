/* A case is a job, its inputs and the values of its options. */
#pragma once

#include "case/options.h"
#include "io/text/file.h"

enum { CASE_FORMAT = 2, SUMMARY_FORMAT = 1 };

typedef enum { SHARE_CELLS, SHARE_POINTS } Sharing;

/* The first member of every job's settings. */
typedef struct {
    const char *out, *measured;
    int device, precision, threads, share;
    double checkpoint_every;
    bool resume, overwrite, quiet, profile;
} CommonSettings;

typedef struct Case Case;

typedef struct {
    const char *name, *summary;
    const char *input_key;   /* in a case file; NULL if it takes no input */
    const char *input_usage; /* on the command line */
    const char *input_help;
    const Option *options; /* a NULL name ends them */
    size_t settings_size;
    bool (*is_built_in)(const char *input); /* may be NULL */
    /* Is given its own copy of the settings, in which it resolves those left to it. */
    Status (*run)(Case *task, Run *run);
    bool solves_nothing;
    bool
        splits_cells; /* a steady flow: a resumed run may also have other limits of its iteration */
} Job;

struct Case {
    const Job *job;
    void *settings;
    const void *asked;  /* during a run: the settings before the job resolved any */
    uint64_t inherited; /* a bit for each option that may be one that an earlier run resolved */
    const char **inputs;
    FileBytes *in_memory; /* by input: its bytes, if it came from memory */
    int input_count;
    const char *file;                         /* that it was loaded from, or NULL */
    const char *taken_input, *original_input; /* of a moved case, if one of its paths fits both */
    const char *saved_as;                     /* where fudo wrote that file, or NULL */
    struct Results *results;                  /* that a run fills in */
    FudoMemory memory;
    FudoCancel *cancel;
    void *user;
};

extern const Job *const JOBS[]; /* in jobs/registry.c; NULL ends them */

/* The job's own options, then those of every job; NULL past the last. */
const Option *job_option(const Job *job, int place);

/* -1 if the job has no option of that very name. */
int option_place(const Job *job, const char *name);

int own_option_count(const Job *job);

/* An underscore may stand for a dash. `dashes` goes before the names in the error. */
Status job_find_option(const Job *job, const char *name, const char *dashes, const Option **option,
                       Run *run);

Status case_start(Case *task, const char *job, Arena *arena, Run *run);
Status case_add_input(Case *task, const char *input, Arena *arena, Run *run);

/* Its first input, or the --mesh that stands for one; NULL if it has neither. */
const char *case_subject(const Case *task);

/* --out, or its default; NULL when memory has run out. */
const char *case_folder(const Case *task, Arena *arena);

/* The --mesh that it has in place of inputs, or NULL. */
const char *case_mesh(const Case *task);

/* False if the job has no such switch. */
bool case_switch(const Case *task, const char *name);

/* The default with which an option was first released. Stored cases and their keys hold that one.
 */
const char *first_preset(const Job *job, const Option *option);

/* Unless `applies`, warns of each of these options, as in "samples seed", that the user has given
 * another value than its default: "--seed has no effect " and then `reason`. */
void warn_if_unused(const Case *task, bool applies, const char *options, const char *reason,
                    Run *run);

/* In case_file.c. A path in a case file starts from that file's folder. */
Status case_load(Case *task, const char *path, Arena *arena, Run *run);
Status case_save(const Case *task, Run *run);
bool is_saved_case(const char *folder); /* whether it holds a case.yaml that a run wrote */

/* In help.c. With no job, the list of jobs. */
const char *help_text(const Job *job, Arena *arena);
const char *manual_text(const char *form, Arena *arena);
