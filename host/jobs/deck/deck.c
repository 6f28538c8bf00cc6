/* What a section-model test gives, from the outline of a bridge deck. */
#include "jobs/deck/deck.h"
#include "geometry/built_in/sections.h"

#include <string.h>

/* Roughly what one CPU core takes for a cell of one point, for --device auto. */
static const double CORE_SECONDS_PER_CELL = 500e-6;

typedef struct {
    SweepPoint base;
    WindRecord record;
} DeckPoint;

static Status solve_point(void *job, void *own, Run *run)
{
    Deck *deck = job;
    DeckPoint *point = own;
    WindTest test = deck->tests[point->base.index];
    test.checkpoint = flow_checkpoint(&deck->summary.checkpoints, point->base.index, 0);
    return run_wind_test(&deck->summary.device, &deck->grids, &test, &point->record, run);
}

static Status describe_point(void *job, void *point, Run *run)
{
    return write_deck_point(job, &((DeckPoint *)point)->record, run);
}

static json_t *conditions(void *job, void *point, PointTitle title)
{
    return deck_conditions(job, &((Deck *)job)->tests[((SweepPoint *)point)->index], title);
}

static void release_point(void *job, void *point)
{
    (void)job;
    arena_free(&((DeckPoint *)point)->record.arena);
}

static const Sweep DECK_SWEEP = {sizeof(DeckPoint), .solve = solve_point,
                                 .describe = describe_point, conditions, release_point};

static Status solve_tests(Deck *deck, Run *run)
{
    TRY(sweep_run(&DECK_SWEEP, deck, &deck->summary, side_by_side(&deck->summary), run));
    static const char *const KEYS[] = {"alpha",    "reduced_velocity",
                                       "cd",       "cl",
                                       "cm",       "cd_depth",
                                       "cd_ci",    "cl_ci",
                                       "cm_ci",    "cl_rms",
                                       "strouhal", "converged",
                                       "static",   NULL};
    TRY(summary_write_parts(&deck->summary, (const char *[]){"cl", "cd", "cm", NULL}, run));
    return summary_write_table(&deck->summary, "polar.csv", KEYS, run);
}

static Status conclude(Deck *deck, Run *run)
{
    const DeckSettings *settings = deck->settings;
    if (deck->test_count) TRY(solve_tests(deck, run));
    TRY(conclude_slopes(deck, run));
    if (deck->set_count) TRY(conclude_derivatives(deck, run));
    if (settings->admittance && deck->test_count) TRY(conclude_admittance(deck, run));
    if (settings->vortex_scan && deck->test_count) TRY(conclude_vortex_scan(deck, run));
    if (!checks_stability(settings)) return FUDO_OK;
    TRY(conclude_flutter(deck, run));
    return conclude_stability(deck, run);
}

static Status run_steps(Case *task, Deck *deck, Run *run)
{
    const DeckSettings *settings = deck->settings;
    OGridPlan plan;
    TRY(summary_start(task, &deck->summary, run));
    TRY(load_section(task, deck, run));
    TRY(resolve_deck_options(deck, &plan, run));
    TRY(settings->derivatives ? load_derivatives(deck, run) : plan_tests(deck, run));
    warn_of_unused_options(task, deck, run);
    TRY(mesh_section(task, deck, plan, run));
    TRY(summary_open_folder(task, &deck->summary, settings->mesh_only ? 0 : deck->test_count,
                            48.0 * block_size(&deck->mesh.block), run));
    choose_device(&deck->summary, block_size(&deck->mesh.block),
                  settings->mesh_only ? 0 : deck->test_count, true, CORE_SECONDS_PER_CELL, run);
    TRY(settings->mesh_only ? write_deck_mesh(deck, run) : conclude(deck, run));
    TRY(judge_deck(task, deck, run));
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
    .summary = "Static coefficients, vortex shedding and the stability of a bridge section",
    .input_key = "shapes",
    .input_usage = "SECTION...",
    .input_help = "A SECTION is rows of x,y, a DXF drawing, great-belt, cylinder, square, "
                  "rectangle:RATIO or plate. Outlines that lie apart are separate bodies.",
    .options = DECK_OPTIONS,
    .settings_size = sizeof(DeckSettings),
    .is_built_in = is_built_in,
    .run = run_deck,
};
