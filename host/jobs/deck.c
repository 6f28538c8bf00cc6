/* What a section-model test gives, from the outline of a bridge deck. */
#include "jobs/deck.h"
#include "geometry/sections.h"

#include <omp.h>
#include <string.h>

/* A thread takes whole tests; on a GPU, each has its own stream. Only the caller's thread speaks.
 */
static Status solve_batch(Deck *deck, const WindTest *tests, int count, WindRecord *records,
                          Run *run)
{
    PHASE("iterating");
    SCRATCH(scratch);
    const Device *device = &deck->summary.device;
    if (count == 1) return run_wind_test(device, &deck->grids, tests, records, run);
    Run *runs;
    int failed = -1;
    ALLOCATE(&scratch, runs, count);
#pragma omp parallel for schedule(dynamic) num_threads(threads_for_batch(device, count))           \
    reduction(max                                                                                  \
              : failed)
    for (int t = count - 1; t >= 0; --t) {
        if (omp_get_thread_num() == 0) runs[t].progress = run->progress, runs[t].user = run->user;
        if (run_wind_test(device, &deck->grids, &tests[t], &records[t], &runs[t]) != FUDO_OK)
            failed = t > failed ? t : failed;
    }
    return failed < 0 ? FUDO_OK : FAILURE(run, "%s", runs[failed].error);
}

static Status solve_tests(Deck *deck, Run *run)
{
    SCRATCH(scratch);
    const int batch = 4 * deck->settings->common.threads;
    WindRecord *records;
    ALLOCATE(&scratch, records, batch);
    for (int first = 0; first < deck->test_count; first += batch) {
        const int count = (int)lesser(batch, deck->test_count - first);
        const double start = clock_seconds();
        Status status = solve_batch(deck, deck->tests + first, count, records, run);
        deck->summary.solve_seconds += clock_seconds() - start;
        for (int t = 0; t < count; ++t) {
            if (status == FUDO_OK) status = write_deck_point(deck, &records[t], run);
            arena_free(&records[t].arena);
        }
        TRY(status);
    }
    static const char *const KEYS[] = {
        "alpha", "reduced_velocity", "cd",       "cl",        "cm", "cd_depth", "cd_ci", "cl_ci",
        "cm_ci", "cl_rms",           "strouhal", "converged", NULL};
    return summary_write_table(&deck->summary, "polar.csv", KEYS, run);
}

static Status run_steps(Case *task, Deck *deck, Run *run)
{
    const DeckSettings *settings = deck->settings;
    OGridPlan plan;
    TRY(summary_start(task, &deck->summary, run));
    TRY(load_section(task, deck, run));
    TRY(resolve_deck_options(deck, &plan, run));
    TRY(settings->derivatives ? load_derivatives(deck, run) : plan_tests(deck, run));
    TRY(mesh_section(task, deck, plan, run));
    TRY(summary_open_folder(task, &deck->summary, run));
    if (settings->mesh_only) TRY(write_deck_mesh(deck, run));
    if (!settings->mesh_only && deck->test_count) TRY(solve_tests(deck, run));
    if (!settings->mesh_only && deck->derivative_count) TRY(conclude_flutter(deck, run));
    TRY(write_deck_report(task, deck, run));
    return summary_finish(&deck->summary, run);
}

static Status run_deck(Case *task, Run *run)
{
    Deck deck = {.settings = task->settings};
    const Status status = run_steps(task, &deck, run);
    arena_free(&deck.grids.arena);
    arena_free(&deck.arena);
    summary_free(&deck.summary);
    return status;
}

static bool is_built_in(const char *name)
{
    return is_section_name(name) || !strcmp(name, "railings") || !strcmp(name, "theodorsen");
}

const Job DECK_JOB = {
    .name = "deck",
    .summary = "Static coefficients, vortex shedding and flutter of a bridge section",
    .input_key = "shapes",
    .input_usage = "SECTION",
    .input_help = "A SECTION is rows of x,y, a DXF polyline, great-belt, cylinder, square, "
                  "rectangle:RATIO or plate.",
    .options = DECK_OPTIONS,
    .settings_size = sizeof(DeckSettings),
    .is_built_in = is_built_in,
    .run = run_deck,
};
