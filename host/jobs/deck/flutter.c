/* The flutter derivatives of a deck job, and the critical speed that follows from them. */
#include "io/text/csv.h"
#include "io/text/table.h"
#include "jobs/deck/deck.h"

#include <stdlib.h>
#include <string.h>

static const char *const KEYS[] = {
    "reduced_velocity", "h1", "h2", "h3", "h4", "a1", "a2", "a3", "a4"};

static const char *const INTERVAL_KEYS[] = {"",      "h1_ci", "h2_ci", "h3_ci", "h4_ci",
                                            "a1_ci", "a2_ci", "a3_ci", "a4_ci"};

static double *value_of(Derivatives *row, int key)
{
    return key == 0 ? &row->reduced_velocity : key <= 4 ? &row->h[key - 1] : &row->a[key - 5];
}

/* "H1*" is h1, and "U/fB" or "Ur" the reduced velocity. */
static bool is_heading_of(int key, const char *name)
{
    return key ? !strncmp(name, KEYS[key], 2)
               : *name == 'u' || !strncmp(name, "reduced", strlen("reduced"));
}

static Status read_derivatives(Deck *deck, const char *path, Run *run)
{
    SCRATCH(scratch);
    Table table;
    TRY(table_read(path, &table, &scratch, run));
    ALLOCATE(&deck->arena, deck->derivatives, deck->derivative_count = table.rows);
    for (int key = 0; key < COUNT_OF(KEYS); ++key) {
        int k = 0;
        while (k < table.columns && !is_heading_of(key, table.headings[k].name)) ++k;
        if (k == table.columns)
            return BAD_INPUT(run, "%s:%d: the heading has no column %s", path, table.heading_line,
                             KEYS[key]);
        for (int row = 0; row < table.rows; ++row) {
            const double value = *value_of(&deck->derivatives[row], key) = table.values[k][row];
            if (!isfinite(value) || (key == 0 && value <= 0))
                return BAD_INPUT(run, "%s:%d: %s must be a%s number", path, table.lines[row],
                                 KEYS[key], key ? "" : " positive");
        }
    }
    if (deck->derivative_count < 2)
        return BAD_INPUT(run, "%s: it needs two rows of derivatives or more", path);
    qsort(deck->derivatives, deck->derivative_count, sizeof *deck->derivatives, ascending);
    return FUDO_OK;
}

Status load_derivatives(Deck *deck, Run *run)
{
    enum { ROWS = 157 };
    if (strcmp(deck->settings->derivatives, "theodorsen") != 0)
        return read_derivatives(deck, deck->settings->derivatives, run);
    ALLOCATE(&deck->arena, deck->derivatives, deck->derivative_count = ROWS);
    for (int k = 0; k < ROWS; ++k) deck->derivatives[k] = theodorsen_derivatives(1 + k / 4.0);
    return FUDO_OK;
}

/* The record has heave and lift upward, and Scanlan has both downward. */
Status add_derivatives(const WindRecord *record, json_t *point, Run *run)
{
    const WindTest *test = &record->test;
    const double K = 2 * M_PI / test->period,
                 per_motion = (test->motion == HEAVING ? -1 : 1) / (K * K * test->amplitude);
    const int with_rate = test->motion == HEAVING ? 1 : 2, with_place = 5 - with_rate;
    for (int k = 0; k < 4 && !record->trouble; ++k) {
        const bool is_lift = k < 2, is_rate = k % 2;
        const int key = (is_lift ? 0 : 4) + (is_rate ? with_rate : with_place);
        Average part;
        TRY(harmonic_of(record, is_lift ? LIFT : MOMENT, is_rate ? M_PI / 2 : 0, &part, run));
        NEED(!json_object_update_new(
            point,
            json_pack("{so* so*}", KEYS[key],
                      real_if(true, (is_lift ? -1 : 1) * per_motion * part.mean),
                      INTERVAL_KEYS[key], real_if(true, fabs(per_motion) * part.confidence))));
    }
    return FUDO_OK;
}

/* Each motion gives four of the eight. */
static void gather_derivatives(Deck *deck)
{
    for (size_t p = 0; p < json_array_size(deck->summary.points); ++p) {
        const json_t *point = json_array_get(deck->summary.points, p);
        for (int row = 0; row < deck->derivative_count; ++row)
            for (int key = 1; key < COUNT_OF(KEYS); ++key) {
                if (deck->derivatives[row].reduced_velocity != number_at(point, KEYS[0]) ||
                    !json_object_get(point, KEYS[key]))
                    continue;
                *value_of(&deck->derivatives[row], key) = number_at(point, KEYS[key]);
                *value_of(&deck->intervals[row], key) = number_at(point, INTERVAL_KEYS[key]);
            }
    }
}

static json_t *real_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static Status add_critical_speed(const Deck *deck, json_t *flutter, Run *run)
{
    const Derivatives *first = deck->derivatives, *last = first + deck->derivative_count - 1;
    bool is_whole = true;
    for (const Derivatives *row = first; row <= last; ++row)
        is_whole &= !isnan(row->h[0] + row->h[1]);
    const Flutter found =
        is_whole ? find_flutter(first, deck->derivative_count, &deck->settings->structure)
                 : (Flutter){NAN, NAN, NAN, false};
    NEED(!json_object_set_new(flutter, "critical_speed", real_or_null(found.speed)));
    NEED(!json_object_set_new(flutter, "frequency", real_or_null(found.frequency)));
    NEED(!json_object_set_new(flutter, "reduced_velocity", real_or_null(found.reduced_velocity)));
    if (isfinite(found.speed))
        run_say(run, FUDO_RESULT, "Flutter sets in at %.2f m/s and %.4f Hz (U/fB %.1f)",
                found.speed, found.frequency, found.reduced_velocity);
    else if (is_whole)
        run_say(run, FUDO_WARNING,
                found.unstable_from_start
                    ? "the deck flutters already at U/fB %g; give lower --reduced-velocity to find "
                      "where it starts"
                    : "no flutter was found up to U/fB %g; give higher --reduced-velocity",
                (found.unstable_from_start ? first : last)->reduced_velocity);
    return FUDO_OK;
}

Status conclude_flutter(Deck *deck, Run *run)
{
    json_t *flutter = json_pack("{s[]}", "derivatives");
    gather_derivatives(deck);
    Output csv;
    TRY(summary_set(&deck->summary, "flutter", flutter, run));
    for (int k = 0; k < deck->derivative_count; ++k) {
        json_t *row = json_object();
        NEED(!json_array_append_new(json_object_get(flutter, "derivatives"), row));
        for (int key = 0; key < COUNT_OF(KEYS); ++key)
            NEED(!json_object_set_new(row, KEYS[key],
                                      real_or_null(*value_of(&deck->derivatives[k], key))));
        for (int key = 1; key < COUNT_OF(KEYS) && deck->intervals; ++key)
            NEED(!json_object_set_new(row, INTERVAL_KEYS[key],
                                      real_or_null(*value_of(&deck->intervals[k], key))));
    }
    TRY(csv_open(&csv, deck->summary.folder, "derivatives.csv",
                 "reduced_velocity,h1,h2,h3,h4,a1,a2,a3,a4", run));
    for (const Derivatives *row = deck->derivatives;
         row < deck->derivatives + deck->derivative_count; ++row)
        CSV_ROW(&csv, row->reduced_velocity, row->h[0], row->h[1], row->h[2], row->h[3], row->a[0],
                row->a[1], row->a[2], row->a[3]);
    TRY(output_close(&csv, run));
    return isnan(deck->settings->structure.mass) ? FUDO_OK : add_critical_speed(deck, flutter, run);
}
