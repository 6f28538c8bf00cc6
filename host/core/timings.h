/* Where a run's time goes, by name, for --profile. */
#pragma once

#include <string.h>

enum { MOST_TIMINGS = 64 };

typedef struct {
    const char *name; /* a static string */
    double seconds, calls, items;
    double cpu_seconds; /* of a phase, over all threads */
} Timing;

typedef struct Timings {
    int count;
    Timing of[MOST_TIMINGS];
} Timings;

static inline void add_timing(Timings *timings, Timing spent)
{
    int k = 0;
    while (k < timings->count && timings->of[k].name != spent.name &&
           strcmp(timings->of[k].name, spent.name) != 0)
        ++k;
    if (k == MOST_TIMINGS) return;
    if (k == timings->count) timings->of[timings->count++].name = spent.name;
    timings->of[k].seconds += spent.seconds;
    timings->of[k].calls += spent.calls;
    timings->of[k].items += spent.items;
    timings->of[k].cpu_seconds += spent.cpu_seconds;
}
