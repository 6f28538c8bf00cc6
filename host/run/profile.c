/* --profile: the time by phase and by kernel, on the screen and in the summary. */
#include "run/summary.h"

#include <stdlib.h>

static int slowest_first(const void *a, const void *b)
{
    return ascending(&((const Timing *)b)->seconds, &((const Timing *)a)->seconds);
}

static Status add_table(const Timings *measured, const char *title, double total, json_t *profile,
                        Run *run)
{
    json_t *rows = json_object();
    NEED(!json_object_set_new(profile, title, rows));
    char names[MOST_TIMINGS][64]; /* without a template's arguments */
    Timings *timings = &(Timings){0};
    for (int k = 0; k < measured->count; ++k) {
        Timing spent = measured->of[k];
        snprintf(names[k], sizeof *names, "%.*s", (int)strcspn(spent.name, "<"), spent.name);
        spent.name = names[k];
        add_timing(timings, spent);
    }
    qsort(timings->of, timings->count, sizeof *timings->of, slowest_first);
    run_say(run, FUDO_RESULT, "%-24s %9s %6s %9s %10s", title, "seconds", "share", "calls",
            *title == 'k' ? "ns an item" : "busy cores");
    for (const Timing *at = timings->of; at < timings->of + timings->count; ++at) {
        const char *name = at->name;
        char per_item[16] = "";
        if (at->items > at->calls)
            snprintf(per_item, sizeof per_item, "%.1f", 1e9 * at->seconds / at->items);
        else if (at->cpu_seconds > 0)
            snprintf(per_item, sizeof per_item, "%.2f", at->cpu_seconds / at->seconds);
        if (at->seconds > 0.002 * total)
            run_say(run, FUDO_RESULT, "  %-22s %9.3f %5.1f%% %9.0f %10s", name, at->seconds,
                    100 * at->seconds / total, at->calls, per_item);
        NEED(!json_object_set_new(rows, name,
                                  json_pack("{sf sf sf}", "seconds", at->seconds, "calls",
                                            at->calls, "items", at->items)));
    }
    return FUDO_OK;
}

Status summary_add_profile(Summary *summary, double total, Run *run)
{
    if (!summary->device.timings) return FUDO_OK;
    json_t *profile = json_object();
    TRY(summary_set(summary, "profile", profile, run));
    const int threads = summary->device.threads;
    double rest = total, cpu_rest = cpu_seconds() - summary->cpu_start,
           idle = threads * total - cpu_rest;
    for (int k = 0; k < summary->phases.count; ++k) {
        const Timing *phase = &summary->phases.of[k];
        rest -= phase->seconds, cpu_rest -= phase->cpu_seconds;
        if (!strcmp(phase->name, "iterating"))
            idle -= threads * phase->seconds - phase->cpu_seconds;
    }
    add_timing(&summary->phases, (Timing){"the rest", greater(rest, 0), 1, 0, cpu_rest});
    TRY(add_table(&summary->phases, "phases", total, profile, run));
    TRY(add_table(&summary->kernels, "kernels", total, profile, run));
    if (threads < 2) return FUDO_OK;
    /* While one thread works alone, each of the others is idle. One that spins counts as busy. */
    const double serial = greater(idle, 0) / (threads - 1) / total;
    const char *policy = getenv("OMP_WAIT_POLICY");
    run_say(run, FUDO_RESULT, "Serial host work: %.1f%% of the run%s", 100 * serial,
            policy && !strcasecmp(policy, "passive")
                ? ""
                : " at least; set OMP_WAIT_POLICY=passive to measure it");
    NEED(!json_object_set_new(profile, "serial", json_real(serial)));
    return FUDO_OK;
}
