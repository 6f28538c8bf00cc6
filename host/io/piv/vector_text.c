/* The rows of a text file of vectors. */
#include "core/limits.h"
#include "io/piv/vector_table.h"

#include <math.h>

Status next_row(Lines *lines, int columns, Row *row, char **line, Run *run)
{
    for (;;) {
        row->count = 0;
        TRY(lines_next(lines, line, run));
        if (!*line) return FUDO_OK;
        row_read(*line, columns, row);
        if (row->words && starts_header(*line)) {
            lines_put_back(lines, *line);
            row->count = 0;
            return FUDO_OK;
        }
        if (row->count && !is_comment(*line)) return FUDO_OK;
    }
}

/* The words that programs write in place of a missing number. */
static bool has_missing_value_word(const char *line)
{
    static const char BETWEEN[] = ",;\" \t";
    for (size_t length; (length = strcspn(line += strspn(line, BETWEEN), BETWEEN)); line += length)
        if (is_listed(line, length,
                      "n/a #n/a na <na> n.a. null #null! #div/0! #num! #value! #name? none missing "
                      "masked -- --- nanq qnan") ||
            memmem(line, length, "#IN", 3) || memmem(line, length, "#QNAN", 5))
            return true;
    return false;
}

static int count_of(const char *line, char mark)
{
    int count = 0;
    for (; *line; ++line) count += *line == mark;
    return count;
}

bool fill_row(Row *row, const char *line, const Text *text, int columns)
{
    if (row->count < columns && (count_of(line, strchr(line, ';') ? ';' : ',') == columns - 1 ||
                                 count_of(line, '\t') + text->end_tabs == columns - 1))
        for (; row->count < columns; ++row->count) {
            row->at[row->count] = NAN;
            row->empty |= (uint64_t)1 << row->count;
        }
    return row->count == columns;
}

Status check_row(Row *row, const char *line, const Text *text, const TableLayout *layout, Run *run)
{
    if (!fill_row(row, line, text, layout->count) &&
        !(layout->count == MOST_CELLS_IN_ROW && row->count > layout->count))
        return BAD_LINE(run, text,
                        "this row has %d values, and the table has %d columns: \"%.60s\"",
                        row->count, layout->count, line);
    for (int k = 0; k < layout->count; ++k) {
        if (isfinite(row->at[k]) || layout->role[k] == COLUMN_UNUSED) continue;
        if (layout->role[k] <= COLUMN_Z || layout->role[k] == COLUMN_FRAME ||
            layout->role[k] == COLUMN_TIME)
            return BAD_LINE(run, text,
                            "column %d is a coordinate, and must be a finite number: \"%.60s\"",
                            k + 1, line);
        if (!(row->words >> k & 1)) continue;
        const bool has_true = strcasestr(line, "true"), has_false = strcasestr(line, "false");
        if (layout->role[k] >= VALUE_COLUMNS && has_true != has_false)
            row->at[k] = has_true;
        else if (!has_missing_value_word(line))
            return BAD_LINE(run, text, "column %d is not a number: \"%.60s\"", k + 1, line);
    }
    return FUDO_OK;
}

uint64_t columns_with_gaps(const TableLayout *layout)
{
    uint64_t bits = 0;
    for (int k = 0; k < layout->count; ++k)
        bits |= (uint64_t)(layout->role[k] > COLUMN_Z && layout->role[k] != COLUMN_FRAME &&
                           layout->role[k] != COLUMN_TIME)
                << k;
    return bits;
}

enum { MOST_AT_ONCE = 1 << 15 }; /* rows */

/* `flags` has room for MOST_AT_ONCE of each column that is one. */
static void add_plain_rows(Lines *lines, PlainRows rows, double *const *flags, int room,
                           VectorTable *table)
{
    const TableLayout *layout = &table->layout;
    double *to[MOST_CELLS_IN_ROW];
    for (int k = 0; k < layout->count; ++k)
        to[k] = layout->role[k] < VALUE_COLUMNS ? table->values[layout->role[k]] + table->count
                                                : flags[k];
    rows.to = to;
    const int first_line = lines->text.line + 1,
              count = lines_plain_rows(lines, &rows, room < MOST_AT_ONCE ? room : MOST_AT_ONCE);
    for (int k = 0; k < layout->count; ++k)
        for (int r = 0; flags[k] && r < count; ++r)
            table_store(table, table->count + r, layout->role[k], flags[k][r]);
    int *numbers = table->lines + table->count;
    for (int r = 0; r < count; ++r) numbers[r] = first_line + r;
    table->count += count;
}

/* A long table whose frames come in order ends with one of them, so that a series of any length
 * fits in memory. */
static void end_at_a_frame(const VectorTable *table, PlainRows *rows)
{
    const TableLayout *layout = &table->layout;
    const ColumnRole role = table->values[COLUMN_FRAME] ? COLUMN_FRAME : COLUMN_TIME;
    const double *frames = table->values[role];
    if (!frames || layout->row_count || !layout->is_named) return;
    for (int r = 1; r < table->count; ++r)
        if (frames[r] < frames[r - 1]) return;
    rows->steady_column = 1 + (int)(column_of(layout, role) - layout->columns);
    rows->steady_value = frames[table->count - 1];
}

static Status read_rows(Lines *lines, Row *row, char *line, VectorTable *table, Run *run)
{
    SCRATCH(scratch);
    enum { LONG_TABLE = 1 << 18 };
    const TableLayout *layout = &table->layout;
    PlainRows plain = {layout->count, NULL, 1, .may_be_nan = columns_with_gaps(layout)};
    double *flags[MOST_CELLS_IN_ROW] = {0};
    for (int k = 0; k < layout->count; ++k)
        if (layout->role[k] >= VALUE_COLUMNS && layout->role[k] != COLUMN_UNUSED)
            ALLOCATE(&scratch, flags[k], MOST_AT_ONCE);
    for (int capacity = 0; row->count;) {
        TRY(check_row(row, line, &lines->text, layout, run));
        if (table->count == capacity && capacity == LONG_TABLE) end_at_a_frame(table, &plain);
        if (plain.steady_column && row->at[plain.steady_column - 1] != plain.steady_value)
            return lines_put_back(lines, line), FUDO_OK;
        if (table->count == capacity) {
            if (capacity) TRY(check_fits(800.0 * capacity, "the plane", table->path, run));
            capacity = capacity ? 4 * capacity : 1 << 14;
            TRY(table_reserve(table, capacity, run));
        }
        for (int k = 0; k < layout->count; ++k)
            table_store(table, table->count, layout->role[k], row->at[k]);
        table->lines[table->count++] = lines->text.line;
        add_plain_rows(lines, plain, flags, capacity - table->count, table);
        TRY(next_row(lines, layout->count, row, &line, run));
    }
    if (!layout->row_count || table->count == layout->row_count) return FUDO_OK;
    return BAD_INPUT(run, "%s:%d: the header announces %d vectors, and %d follow%s", table->path,
                     table->lines[table->count - 1], layout->row_count, table->count,
                     table->count < layout->row_count ? "; is the file cut short?" : "");
}

static bool are_integers_within(const double *values, int count, double low, double high)
{
    for (int i = 0; values && i < count; ++i)
        if (values[i] != floor(values[i]) || values[i] < low || values[i] > high) return false;
    return true;
}

/* A file without a header is taken as OpenPIV's: x, y, u, v, then a signal-to-noise ratio or flags,
 * then a mask. The last two were stored as uu and vv, so that their values can be checked here. */
static Status check_openpiv_columns(VectorTable *table, Run *run)
{
    const double *u = table->values[COLUMN_U], *fifth = table->values[COLUMN_UU],
                 *sixth = table->values[COLUMN_VV];
    bool varies = false, is_ratio = fifth && !are_integers_within(fifth, table->count, -1e9, 1e9);
    for (int i = 0; i < table->count; ++i) {
        varies |= u[i] != u[0];
        is_ratio &= !(fifth && fifth[i] < 0);
    }
    const bool is_openpiv =
        sixth ? varies && are_integers_within(sixth, table->count, 0, 1) &&
                    (is_ratio || are_integers_within(fifth, table->count, 0, 2))
              : !fifth || is_ratio || are_integers_within(fifth, table->count, 0, 0);
    if (table->layout.count > 6 || !is_openpiv)
        return BAD_INPUT(run,
                         "%s:%d: no header says what these %d columns are; name them, as in "
                         "--columns x,y,u,v,valid or --columns x,y,z,u,v,w",
                         table->path, table->lines[0], table->layout.count);
    for (int i = 0; fifth && sixth && i < table->count; ++i)
        table->flagged[i] = sixth[i] != 0 || (!is_ratio && fifth[i] != 0);
    table->values[COLUMN_UU] = table->values[COLUMN_VV] = NULL;
    if (fifth) table->layout.role[4] = sixth && !is_ratio ? COLUMN_MASK : COLUMN_UNUSED;
    if (sixth) table->layout.role[5] = COLUMN_MASK;
    return FUDO_OK;
}

/* The columns are taken as x, y, u and v, unless a name that is known says otherwise. */
static Status assume_columns(const VectorTable *table, TableLayout *layout, Run *run)
{
    static const ColumnRole USUAL[] = {COLUMN_X, COLUMN_Y, COLUMN_U, COLUMN_V};
    for (int k = 0; layout->unknown_line && k < layout->count; ++k)
        if (k < 4 ? layout->role[k] != COLUMN_UNUSED && layout->role[k] != USUAL[k]
                  : layout->role[k] <= COLUMN_W)
            return BAD_INPUT(run,
                             "%s:%d: the header \"%s\" has names that are not known; name the "
                             "columns, as in --columns y,x,u,v",
                             table->path, layout->unknown_line, layout->unknown_header);
    if (layout->unknown_line)
        run_say(run, FUDO_WARNING,
                "the header \"%s\" does not name the columns in known words, and they "
                "are taken as x, y, u, v; if they are not, give --columns",
                layout->unknown_header);
    layout->format = "x, y, u, v without a header";
    impose_columns(layout, layout->count == 4   ? "x,y,u,v"
                           : layout->count == 5 ? "x,y,u,v,uu"
                                                : "x,y,u,v,uu,vv");
    layout->is_named = false;
    return FUDO_OK;
}

Status read_text_table(Lines *lines, const char *columns, VectorTable *table, Run *run)
{
    TableLayout *layout = &table->layout;
    Row row;
    char *line;
    TRY(read_header(lines, layout, run));
    if (layout->zone.number && layout->row_count && layout->is_named && layout->count &&
        (layout->count < MOST_CELLS_IN_ROW || layout->zone.packing == BLOCK_PACKING)) {
        if (columns) impose_columns(layout, columns);
        return read_tecplot_zone(lines, table, run);
    }
    TRY(next_row(lines, layout->count, &row, &line, run));
    if (!row.count) return FUDO_OK;
    const bool is_unnamed = !layout->is_named && !columns;
    if (!layout->is_named) {
        layout->may_be_pixels = !columns;
        if (is_unnamed && row.count < 4)
            return BAD_LINE(run, &lines->text, "a row needs x, y, u and v, and this has %d values",
                            row.count);
        if (layout->count != row.count)
            name_columns(layout, (Heading[MOST_CELLS_IN_ROW]){0},
                         row.count < MOST_CELLS_IN_ROW ? row.count : MOST_CELLS_IN_ROW);
    }
    if (is_unnamed) TRY(assume_columns(table, layout, run));
    if (columns) impose_columns(layout, columns);
    TRY(read_rows(lines, &row, line, table, run));
    return is_unnamed ? check_openpiv_columns(table, run) : FUDO_OK;
}
