#include "core/run.h"

#include "core/timings.h"

#include <stdarg.h>
#include <string.h>
#include <time.h>

#define FORMAT_INTO(buffer, format)                                                                \
    do {                                                                                           \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        vsnprintf(buffer, sizeof(buffer), format, arguments);                                      \
        va_end(arguments);                                                                         \
    } while (0)

void run_set_error(Run *run, const char *format, ...) { FORMAT_INTO(run->error, format); }

void run_locate_error(Run *run, const char *format, ...)
{
    char place[MESSAGE_SIZE], cause[MESSAGE_SIZE];
    FORMAT_INTO(place, format);
    memcpy(cause, run->error, sizeof cause);
    run_set_error(run, "%s: %s", place, cause);
}

void run_say(Run *run, FudoEvent event, const char *format, ...)
{
    char line[MESSAGE_SIZE] = "";
    FORMAT_INTO(line, format);
    if (run->log && event != FUDO_STEP) fprintf(run->log, "%d%s%c", event, line, 0);
    if (event == FUDO_NOTE || event == FUDO_WARNING) {
        char(*kept)[MESSAGE_SIZE] = event == FUDO_NOTE ? run->notes : run->warnings;
        int *count = event == FUDO_NOTE ? &run->note_count : &run->warning_count;
        for (int i = 0; i < *count; ++i)
            if (!strcmp(line, kept[i])) return;
        if (*count < MOST_WARNINGS) memcpy(kept[(*count)++], line, sizeof line);
    }
    if (run->progress) run->progress(run->user, event, line);
}

void run_pass_on(const Run *silent, Run *run)
{
    for (int n = 0; n < silent->note_count; ++n) run_say(run, FUDO_NOTE, "%s", silent->notes[n]);
    for (int n = 0; n < silent->warning_count; ++n)
        run_say(run, FUDO_WARNING, "%s", silent->warnings[n]);
}

static _Thread_local Interrupt own_interrupt;

Interrupt set_interrupt(Interrupt interrupt)
{
    const Interrupt before = own_interrupt;
    own_interrupt = interrupt;
    return before;
}

Status check_interrupt(Interrupt interrupt, Run *run)
{
    if (!interrupt.cancel || !interrupt.cancel(interrupt.user)) return FUDO_OK;
    run_set_error(run, "stopped as asked; the same command with --resume goes on from here");
    return FUDO_STOPPED;
}

Status poll_interrupt(Run *run)
{
    return own_interrupt.cancel && run->phase ? check_interrupt(own_interrupt, run) : FUDO_OK;
}

static double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double clock_seconds(void) { return seconds_on(CLOCK_MONOTONIC); }
double cpu_seconds(void) { return seconds_on(CLOCK_PROCESS_CPUTIME_ID); }

void phase_end(Phase *phase)
{
    Timings *phases = phase->run->phases;
    const double seconds = clock_seconds() - phase->start,
                 cpu = phases ? cpu_seconds() - phase->cpu_start : 0;
    if (phases) add_timing(phases, (Timing){phase->name, seconds, 1, 0, cpu});
    phase->run->phase = phase->outer;
    for (Phase *outer = phase->outer; outer; outer = outer->outer)
        outer->start += seconds, outer->cpu_start += cpu;
}
