/* The flutter derivatives of a deck job, and the critical speed that follows from them. */
#include "io/csv.h"
#include "io/row.h"
#include "io/text.h"
#include "jobs/deck.h"

#include <stdlib.h>
#include <string.h>

static const char *const KEYS[] = {
    "reduced_velocity", "h1", "h2", "h3", "h4", "a1", "a2", "a3", "a4"};

static double *value_of(Derivatives *row, int key)
{
    return key == 0 ? &row->reduced_velocity : key <= 4 ? &row->h[key - 1] : &row->a[key - 5];
}

/* "H1*" is h1, and "U/fB" or "Ur" the reduced velocity. */
static bool is_side_faced_by(int key, const char *name)
{
    return key ? !strncmp(name, KEYS[key], 2)
               : *name == 'u' || !strncmp(name, "reduced", strlen("reduced"));
}

static Status find_columns(const char *line, const Text *text, int *columns, Run *run)
{
    Heading headings[MOST_CELLS_IN_ROW];
    const int count = row_headings(line, headings);
    for (int key = 0; key < COUNT_OF(KEYS); ++key) {
        int k = 0;
        while (k < count && !is_side_faced_by(key, headings[k].name)) ++k;
        if (k == count)
            return BAD_INPUT(run, "%s:%d: the heading has no column %s", text->path, text->line,
                             KEYS[key]);
        columns[key] = k;
    }
    return FUDO_OK;
}

static Status read_derivatives(Deck *deck, const char *path, Run *run)
{
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    int columns[COUNT_OF(KEYS)] = {-1};
    TRY(file_read(path, &bytes, &scratch, run));
    TRY(text_open(&bytes, &text, &scratch, run));
    for (const char *line; (line = text_next_line(&text));) {
        Row row;
        row_read(line, 0, &row);
        if (!row.count || is_comment(line)) continue;
        if (columns[0] < 0) {
            TRY(find_columns(line, &text, columns, run));
            continue;
        }
        MAKE_ROOM(&deck->arena, deck->derivatives, deck->derivative_count);
        for (int key = 0; key < COUNT_OF(KEYS); ++key) {
            const double value = columns[key] < row.count ? row.at[columns[key]] : NAN;
            if (!isfinite(value) || (key == 0 && value <= 0))
                return BAD_INPUT(run, "%s:%d: %s must be a%s number: \"%.60s\"", path, text.line,
                                 KEYS[key], key ? "" : " positive", line);
            *value_of(&deck->derivatives[deck->derivative_count], key) = value;
        }
        ++deck->derivative_count;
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
Status add_derivatives(Deck *deck, const WindRecord *record, Run *run)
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
        for (int row = 0; row < deck->derivative_count; ++row) {
            if (deck->derivatives[row].reduced_velocity != test->period) continue;
            *value_of(&deck->derivatives[row], key) = (is_lift ? -1 : 1) * per_motion * part.mean;
            *value_of(&deck->intervals[row], key) = fabs(per_motion) * part.confidence;
        }
    }
    return FUDO_OK;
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
    Output csv;
    TRY(summary_set(&deck->summary, "flutter", flutter, run));
    for (int k = 0; k < deck->derivative_count; ++k) {
        json_t *row = json_object();
        NEED(!json_array_append_new(json_object_get(flutter, "derivatives"), row));
        for (int key = 0; key < COUNT_OF(KEYS); ++key)
            NEED(!json_object_set_new(row, KEYS[key],
                                      real_or_null(*value_of(&deck->derivatives[k], key))));
        for (int key = 1; key < COUNT_OF(KEYS) && deck->intervals; ++key) {
            char name[8];
            snprintf(name, sizeof name, "%.2s_ci", KEYS[key]);
            NEED(
                !json_object_set_new(row, name, real_or_null(*value_of(&deck->intervals[k], key))));
        }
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
