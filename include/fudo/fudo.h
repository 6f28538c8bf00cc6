/* fudo, a numerical wind tunnel: make a case, set its options, run it.
 *
 * The library never prints and never exits. A call that fails returns a status other than FUDO_OK,
 * and fudo_error() then says what went wrong, where, and what to do about it. */
#ifndef FUDO_H
#define FUDO_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Also the exit statuses of the command. */
typedef enum {
    FUDO_OK = 0,
    FUDO_FAILED = 1,
    FUDO_BAD_INPUT = 2,
    FUDO_NOT_CONVERGED = 3 /* the results so far are written */
} FudoStatus;

typedef enum {
    FUDO_NOTE,    /* what the run assumed or did */
    FUDO_WARNING, /* a reason to doubt the answer */
    FUDO_STEP,    /* the state of an iteration, which the next step outdates */
    FUDO_RESULT
} FudoEvent;

/* Receives one line of text, without its newline, on the thread that called fudo_run(). */
typedef void FudoProgress(void *user, FudoEvent event, const char *line);

typedef struct FudoCase FudoCase;

const char *fudo_version(void);

/* Returns NULL only when memory has run out. */
FudoCase *fudo_create(void);
void fudo_destroy(FudoCase *fudo);
const char *fudo_error(const FudoCase *fudo);

/* Either call gives the case its job, and comes before any option. */
FudoStatus fudo_choose_job(FudoCase *fudo, const char *job);
FudoStatus fudo_load(FudoCase *fudo, const char *case_file);

/* `name` is a flag without its dashes, and `value` is what follows it on the command line. */
FudoStatus fudo_set(FudoCase *fudo, const char *name, const char *value);

/* Adds an input: a file, or the name of a built-in shape. */
FudoStatus fudo_add_input(FudoCase *fudo, const char *input);

/* Solves the case and writes its results to the folder `out`. `progress` may be NULL. */
FudoStatus fudo_run(FudoCase *fudo, FudoProgress *progress, void *user);

/* Whether the option `name` is a switch, which is "true" or "false". */
bool fudo_is_switch(const FudoCase *fudo, const char *name);

/* The use and options of the case's job, or the list of jobs. The case owns the text. */
const char *fudo_help(FudoCase *fudo);

#ifdef __cplusplus
}
#endif

#endif
