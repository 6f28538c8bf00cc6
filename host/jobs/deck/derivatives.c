/* The flutter derivatives of a deck job: from the responses of its tests to its tables. */
#include "io/text/csv.h"
#include "jobs/deck/deck.h"

#include <string.h>

const char *const DERIVATIVE_KEYS[] = {"reduced_velocity",
                                       "h1",
                                       "h2",
                                       "h3",
                                       "h4",
                                       "a1",
                                       "a2",
                                       "a3",
                                       "a4",
                                       "h5",
                                       "h6",
                                       "a5",
                                       "a6",
                                       "p1",
                                       "p2",
                                       "p3",
                                       "p4",
                                       "p5",
                                       "p6"};

const char DERIVATIVE_CONVENTION[] =
    "K = ωB/U. Heave h and lift L are positive downward, pitch α and moment M nose up, and sway p "
    "and drag D downwind. "
    "L = ½ρU²B (K H1 h′/U + K H2 Bα′/U + K² H3 α + K² H4 h/B + K H5 p′/U + K² H6 p/B); "
    "M = ½ρU²B² times the same in A1 to A6; "
    "D = ½ρU²B (K P1 p′/U + K P2 Bα′/U + K² P3 α + K² P4 p/B + K P5 h′/U + K² P6 h/B).";

double *derivative_at(Derivatives *row, int key)
{
    const char *name = DERIVATIVE_KEYS[key];
    return key == 0 ? &row->reduced_velocity
                    : &(*name == 'h'   ? row->h
                        : *name == 'a' ? row->a
                                       : row->p)[name[1] - '1'];
}

typedef struct {
    char text[32];
} Key;

static Key interval_key(const char *name)
{
    Key key;
    snprintf(key.text, sizeof key.text, "%s_ci", name);
    return key;
}

static Status add_value(json_t *to, const char *name, double value, double interval, Run *run)
{
    NEED(!json_object_update_new(to, json_pack("{so* so*}", name, real_if(true, value),
                                               interval_key(name).text, real_if(true, interval))));
    return FUDO_OK;
}

/* The record has heave and lift upward, and Scanlan has both downward. A gust's responses are left
 * as they are, for the admittance. */
static Status add_row(const WindRecord *record, double period, json_t *row, Run *run)
{
    static const char *const NAMES[][LOADS][2] = {
        /* with the displacement, and with its rate */
        [HEAVING] = {{"p6", "p5"}, {"h4", "h1"}, {"a4", "a1"}},
        [PITCHING] = {{"p3", "p2"}, {"h3", "h2"}, {"a3", "a2"}},
        [SWAYING] = {{"p4", "p1"}, {"h6", "h5"}, {"a6", "a5"}},
        [IN_GUST] = {{"cd_real", "cd_imag"}, {"cl_real", "cl_imag"}, {"cm_real", "cm_imag"}}};
    const MotionKind motion = record->test.motion;
    for (int load = 0; load < LOADS; ++load) {
        const double scale = motion == IN_GUST ? 1
                                               : ((load == LIFT) == (motion == HEAVING) ? 1 : -1) *
                                                     pow(period / (2 * M_PI), 2);
        Response response;
        TRY(response_at(record, load, period, &response, run));
        for (int part = 0; part < 2; ++part)
            TRY(add_value(row, NAMES[motion][load][part],
                          scale * (part ? cimag(response.gain) : creal(response.gain)),
                          fabs(scale) * response.confidence[part], run));
    }
    return FUDO_OK;
}

Status add_responses(const Deck *deck, const WindRecord *record, json_t *point, Run *run)
{
    if (record->trouble) return FUDO_OK;
    if (!is_broadband(&record->test)) return add_row(record, record->test.period, point, run);
    json_t *rows = json_array();
    NEED(!json_object_set_new(point, "responses", rows));
    for (int k = 0; k < deck->velocities.count; ++k) {
        json_t *row = json_pack("{sf}", "reduced_velocity", deck->velocities.at[k]);
        NEED(!json_array_append_new(rows, row));
        TRY(add_row(record, deck->velocities.at[k], row, run));
    }
    return FUDO_OK;
}

const json_t *responses_at(const json_t *point, double reduced_velocity)
{
    const json_t *rows = json_object_get(point, "responses");
    for (size_t k = 0; k <= json_array_size(rows); ++k) {
        const json_t *row = k ? json_array_get(rows, k - 1) : point;
        if (number_at(row, "reduced_velocity") == reduced_velocity) return row;
    }
    return NULL;
}

/* Each motion gives six of the eighteen. */
static void gather_row(const Deck *deck, double alpha, Derivatives *row, Derivatives *intervals)
{
    for (int key = 1; key < DERIVATIVE_KEY_COUNT; ++key)
        *derivative_at(row, key) = *derivative_at(intervals, key) = NAN;
    for (size_t p = 0; p < json_array_size(deck->summary.points); ++p) {
        const json_t *point = json_array_get(deck->summary.points, p),
                     *found = responses_at(point, row->reduced_velocity);
        if (fabs(number_at(point, "alpha") - alpha) > 1e-9) continue;
        for (int key = 1; key < DERIVATIVE_KEY_COUNT; ++key) {
            const char *name = DERIVATIVE_KEYS[key];
            if (!json_object_get(found, name)) continue;
            *derivative_at(row, key) = number_at(found, name);
            *derivative_at(intervals, key) = number_at(found, interval_key(name).text);
        }
    }
}

/* The chosen angle is the one nearest to level. */
static Status gather_sets(Deck *deck, Run *run)
{
    const List *velocities = &deck->velocities;
    for (int a = 0; a < deck->set_count; ++a) {
        DerivativeSet *set = &deck->sets[a];
        set->alpha = deck->settings->alpha.at[a], set->count = velocities->count;
        ALLOCATE(&deck->arena, set->rows, set->count);
        ALLOCATE(&deck->arena, set->intervals, set->count);
        for (int k = 0; k < set->count; ++k) {
            set->rows[k].reduced_velocity = velocities->at[k];
            gather_row(deck, set->alpha, &set->rows[k], &set->intervals[k]);
        }
        if (!a || fabs(set->alpha) < fabs(deck->chosen->alpha)) deck->chosen = set;
    }
    return FUDO_OK;
}

static bool was_measured(const Deck *deck, int key)
{
    for (const DerivativeSet *set = deck->sets; set < deck->sets + deck->set_count; ++set)
        for (int k = 0; k < set->count && set->intervals; ++k)
            if (!isnan(*derivative_at(&set->rows[k], key))) return true;
    return false;
}

static Status add_table(const Deck *deck, const DerivativeSet *set, json_t *to, Run *run)
{
    json_t *rows = json_array();
    NEED(!json_object_set_new(to, "derivatives", rows));
    for (int k = 0; k < set->count; ++k) {
        json_t *row = json_object();
        NEED(!json_array_append_new(rows, row));
        for (int pass = 0; pass < (set->intervals ? 2 : 1); ++pass)
            for (int key = pass; key < DERIVATIVE_KEY_COUNT; ++key)
                if (key < CLASSIC_KEY_COUNT || was_measured(deck, key))
                    NEED(!json_object_set_new(
                        row, pass ? interval_key(DERIVATIVE_KEYS[key]).text : DERIVATIVE_KEYS[key],
                        real_or_null(
                            *derivative_at(&(pass ? set->intervals : set->rows)[k], key))));
    }
    return FUDO_OK;
}

static Status write_classic_table(const Deck *deck, Run *run)
{
    Output csv;
    TRY(csv_open(&csv, deck->summary.folder, "derivatives.csv",
                 "reduced_velocity,h1,h2,h3,h4,a1,a2,a3,a4", run));
    for (const Derivatives *row = deck->chosen->rows;
         row < deck->chosen->rows + deck->chosen->count; ++row)
        CSV_ROW(&csv, row->reduced_velocity, row->h[0], row->h[1], row->h[2], row->h[3], row->a[0],
                row->a[1], row->a[2], row->a[3]);
    return output_close(&csv, run);
}

/* Every angle and every derivative that was measured, under their convention. */
static Status write_whole_table(const Deck *deck, Run *run)
{
    SCRATCH(scratch);
    Output csv;
    int keys[DERIVATIVE_KEY_COUNT], count = 0;
    const char *header = arena_print(&scratch, "# %s\nalpha", DERIVATIVE_CONVENTION);
    for (int key = 0; key < DERIVATIVE_KEY_COUNT; ++key)
        if (was_measured(deck, key)) {
            NEED(header);
            header = arena_print(&scratch, "%s,%s", header, DERIVATIVE_KEYS[keys[count++] = key]);
        }
    NEED(header);
    TRY(csv_open(&csv, deck->summary.folder, "all_derivatives.csv", header, run));
    for (const DerivativeSet *set = deck->sets; set < deck->sets + deck->set_count; ++set)
        for (int k = 0; k < set->count; ++k) {
            double values[1 + DERIVATIVE_KEY_COUNT] = {set->alpha};
            for (int c = 0; c < count; ++c) values[1 + c] = *derivative_at(&set->rows[k], keys[c]);
            csv_row(&csv, values, 1 + count);
        }
    return output_close(&csv, run);
}

Status conclude_derivatives(Deck *deck, Run *run)
{
    const bool is_measured = !deck->settings->derivatives;
    json_t *flutter = json_pack("{ss}", "convention", DERIVATIVE_CONVENTION), *angles = NULL;
    TRY(summary_set(&deck->summary, "flutter", flutter, run));
    if (is_measured) TRY(gather_sets(deck, run));
    TRY(add_table(deck, deck->chosen, flutter, run));
    if (deck->set_count > 1 && (is_measured || has_structure(deck->settings))) {
        NEED(!json_object_set_new(flutter, "angles", angles = json_array()));
        NEED(!json_object_set_new(flutter, "alpha", json_real(deck->chosen->alpha)));
    }
    for (int a = 0; a < deck->set_count && angles; ++a) {
        json_t *angle = json_pack("{sf}", "alpha", deck->sets[a].alpha);
        NEED(!json_array_append_new(angles, angle));
        TRY(add_table(deck, &deck->sets[a], angle, run));
    }
    TRY(write_classic_table(deck, run));
    return is_measured ? write_whole_table(deck, run) : FUDO_OK;
}
