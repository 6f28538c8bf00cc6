/* What a section-model test gives, from the outline of a bridge deck. */
#include "jobs/deck/deck.h"
#include "geometry/sections.h"

#include <omp.h>
#include <string.h>

typedef struct {
    int index;
    WindRecord record;
    Status status;
    Run run;
} Point;

static void tell_steps(void *run, FudoEvent event, const char *line)
{
    if (event == FUDO_STEP) run_say(run, event, "%s", line);
}

/* A thread takes whole tests; on a GPU, each has its own stream. Only the caller's thread speaks.
 */
static void solve_batch(Deck *deck, Point *points, int count, Run *run)
{
    PHASE("iterating");
    Device *device = &deck->summary.device;
    for (Point *point = points; point < points + count; ++point)
        deck->tests[point->index].bookmark =
            bookmark_of(&deck->summary.checkpoints, point->index, 0);
    if (count == 1) {
        points->status =
            run_wind_test(device, &deck->grids, &deck->tests[points->index], &points->record, run);
        return;
    }
#pragma omp parallel for schedule(dynamic) num_threads(threads_for_batch(device, count))
    for (int p = count - 1; p >= 0; --p) {
        Point *point = &points[p];
        if (omp_get_thread_num() == 0) point->run.progress = tell_steps, point->run.user = run;
        point->status = run_wind_test(device, &deck->grids, &deck->tests[point->index],
                                      &point->record, &point->run);
    }
}

static Status finish_point(Deck *deck, const Point *point, Run *run)
{
    run_pass_on(&point->run, run);
    if (*point->run.error) run_set_error(run, "%s", point->run.error);
    TRY(point->status);
    TRY(summary_begin_point(&deck->summary, point->index, run));
    TRY(write_deck_point(deck, &point->record, run));
    return summary_keep_point(&deck->summary, NULL, NULL, run);
}

static Status solve_tests(Deck *deck, Run *run)
{
    const int batch = 4 * deck->settings->common.threads;
    for (int next = 0; next < deck->test_count;) {
        SCRATCH(scratch);
        Point *points;
        int count = 0;
        ALLOCATE(&scratch, points, batch);
        for (bool lacks; count < batch && next < deck->test_count; ++next) {
            TRY(summary_lacks_point(&deck->summary, next, NULL, NULL, &lacks, run));
            if (lacks) points[count++].index = next;
        }
        const double start = clock_seconds();
        if (count) solve_batch(deck, points, count, run);
        deck->summary.solve_seconds += clock_seconds() - start;
        Status status = FUDO_OK;
        for (Point *point = points; point < points + count; ++point) {
            const Status own = finish_point(deck, point, run); /* one's failure loses no other */
            if (own != FUDO_OK) status = own;
            arena_free(&point->record.arena);
        }
        TRY(status);
    }
    TRY(summary_collect(&deck->summary, NULL, NULL, run));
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
    TRY(summary_open_folder(task, &deck->summary, settings->mesh_only ? 0 : deck->test_count,
                            48.0 * block_size(&deck->block), run));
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
