/* What every step of a run shares: a place for its error, its warnings and its progress. */
#pragma once

#include "fudo/fudo.h"

#include <stdio.h>

typedef FudoStatus Status;

/* Ends a job early, and is no failure. */
#define NOTHING_LEFT ((Status)7)

enum { MESSAGE_SIZE = 1024, MOST_WARNINGS = 32 };

typedef struct {
    char error[MESSAGE_SIZE];
    char warnings[MOST_WARNINGS][MESSAGE_SIZE];
    char notes[MOST_WARNINGS][MESSAGE_SIZE];
    int warning_count, note_count;
    FudoProgress *progress;
    void *user;
    FILE *log; /* if not NULL, gets all but steps: the event as a digit, the line and a zero */
    struct MemoryFiles *files; /* NULL unless the run has no folder */
    struct Team *team;         /* NULL unless there are other ranks */
    struct Timings *phases;    /* only for --profile */
    struct Phase *phase;       /* the innermost that has begun */
} Run;

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const Status tried = (call);                                                               \
        if (tried != FUDO_OK) return tried;                                                        \
    } while (0)

/* Each records a message and has the value of its status. */
#define BAD_INPUT(run, ...) (run_set_error(run, __VA_ARGS__), FUDO_BAD_INPUT)
#define FAILURE(run, ...) (run_set_error(run, __VA_ARGS__), FUDO_FAILED)

void run_set_error(Run *run, const char *format, ...) PRINTF_LIKE(2);

/* Puts the place of the error, such as "case.yaml:3", in front of its message. */
void run_locate_error(Run *run, const char *format, ...) PRINTF_LIKE(2);

/* Tells the caller. A note or a warning is given once, and is also kept for the results. */
void run_say(Run *run, FudoEvent event, const char *format, ...) PRINTF_LIKE(3);

/* Says again the notes and warnings of a run that nobody heard. */
void run_pass_on(const Run *silent, Run *run);

/* Whom this thread asks whether to stop, at each allocation inside a PHASE. So reading and meshing
 * stop soon, without a check of their own. It is off, with no `cancel`, while there is work to
 * save. */
typedef struct {
    FudoCancel *cancel;
    void *user;
} Interrupt;

/* Returns the one that it replaces. */
Interrupt set_interrupt(Interrupt interrupt);

/* FUDO_STOPPED if the caller has asked for that. */
Status check_interrupt(Interrupt interrupt, Run *run);
Status poll_interrupt(Run *run);

/* Seconds on a clock that never steps back. */
double clock_seconds(void);

/* That all threads of this process have run for. */
double cpu_seconds(void);

typedef struct Phase {
    Run *run;
    const char *name;
    double start, cpu_start;
    struct Phase *outer;
} Phase;

void phase_end(Phase *phase);

/* Counts the rest of this scope under that name, but for any phase inside it. */
#define PHASE(name)                                                                                \
    __attribute__((cleanup(phase_end)))                                                            \
    Phase phase = {run, name, clock_seconds(), run->phases ? cpu_seconds() : 0, run->phase};       \
    run->phase = &phase
