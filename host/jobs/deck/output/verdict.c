/* How far a deck's answers can be trusted. The figures are those of docs/validation.md. */
#include "run/verdict.h"
#include "jobs/deck/deck.h"

#include <string.h>

static const TypicalError LAMINAR_ERRORS[] = {
    {"cd", .mesh = {0.01, 0}},     {"cd_depth", .mesh = {0.01, 0}}, {"cl", .mesh = {0.02, 0.005}},
    {"cm", .mesh = {0.02, 0.001}}, {"strouhal", .mesh = {0.01, 0}}, {0}};
static const TypicalError TURBULENT_ERRORS[] = {
    {"cd", {0.025, 0}, {0.1, 0}},         {"cd_depth", {0.025, 0}, {0.1, 0}},
    {"cl", {0.025, 0.003}, {0.05, 0.12}}, {"cm", {0.025, 0.001}, {0.05, 0.02}},
    {"strouhal", {0.025, 0}, {0.08, 0}},  {0}};

/* On the Great Belt, flutter came within 5% from derivatives that were a fifth too small. */
static Status add_speed_uncertainty(Summary *summary, Run *run)
{
    json_t *stability = json_object_get(summary->root, "stability");
    const double speed = number_at(stability, "critical_speed"),
                 interval = number_of(value_at_path(summary->root, "flutter.critical_speed_ci"));
    if (isfinite(speed))
        NEED(!json_object_set_new(stability, "critical_speed_uncertainty",
                                  json_real(hypot(0.1 * speed, fmax(interval, 0)))));
    return FUDO_OK;
}

static Status judge_table(Deck *deck, Run *run)
{
    const bool is_theory = !strcmp(deck->settings->derivatives, "theodorsen"),
               is_thin = deck->depth < 0.03;
    return add_verdict(
        &deck->summary, "validated",
        !is_theory ? UNKNOWN
        : is_thin  ? YES
                   : NO,
        is_theory ? "No flow was solved: these are the results of a thin plate, by Theodorsen's "
                    "theory, whatever the section."
                  : "No flow was solved: the results are as good as your table of derivatives.",
        is_theory && !is_thin ? "Leave out --derivatives, to solve the flow round this section."
                              : NULL,
        run);
}

Status judge_deck(const Case *task, Deck *deck, Run *run)
{
    Summary *summary = &deck->summary;
    const DeckSettings *settings = deck->settings, *asked = task->asked;
    const bool is_laminar = settings->model == NO_MODEL && settings->reynolds <= 200,
               is_own_grid = asked->grid || !isnan(asked->time_step) || !isnan(asked->y_plus) ||
                             !isnan(asked->wall_spacing);
    const json_t *stability = json_object_get(summary->root, "stability");
    const char *kind = json_string_value(json_object_get(stability, "critical_kind"));
    if (settings->mesh_only) return FUDO_OK;
    TRY(add_speed_uncertainty(summary, run));
    if (settings->derivatives) return judge_table(deck, run);
    for (size_t p = 0; p < json_array_size(summary->points); ++p)
        TRY(add_uncertainties(json_array_get(summary->points, p),
                              is_laminar ? LAMINAR_ERRORS : TURBULENT_ERRORS, 1, 0, run));
    TRY(judge_convergence(
        summary, "Read the warnings; a longer --time or a shorter --time-step may help.", run));
    TRY(add_verdict(summary, "mesh", UNKNOWN,
                    is_own_grid ? "The grid or the time step is your own, and was not checked; the "
                                  "± holds only if they are as fine as the defaults."
                                : "The grid was not checked; on the validated sections a finer one "
                                  "moved the results by 2% at most.",
                    "To check it, run again with twice the points round the section in --grid.",
                    run));
    const char *const outside[] = {
        is_laminar || settings->model == SST_MODEL
            ? NULL
            : "a Reynolds number over 200 without the SST model",
        settings->model == SST_MODEL && (settings->reynolds < 2e4 || settings->reynolds > 1e6)
            ? "a Reynolds number outside 20,000 to a million"
            : NULL,
        largest_of(summary->points, "alpha") > 10 ? "angles past 10°" : NULL,
        !is_laminar && deck->bodies.count > 1 ? "several bodies in turbulent flow" : NULL,
        settings->vortex_scan || settings->motion == SPRUNG ? "free vibration" : NULL,
        kind && !strcmp(kind, "galloping") ? "the speed of galloping" : NULL};
    return judge_range(summary,
                       is_laminar ? "laminar flow up to Re 200"
                                  : "a bluff section in turbulent flow, by the SST model",
                       outside, COUNT_OF(outside), run);
}
