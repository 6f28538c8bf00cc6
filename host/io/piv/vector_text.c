/* The rows of a text file of vectors. */
#include "io/piv/vector_table.h"

#include <math.h>
#include <string.h>

static void store(VectorTable *table, int row, ColumnRole role, double value)
{
    if (role < VALUE_COLUMNS)
        table->values[role][row] = value;
    else if (role != COLUMN_UNUSED)
        table->flagged[row] |= is_flag_set(role, value);
}

/* The next row of this zone; its count is 0 after the last. */
static Status next_row(Lines *lines, int columns, Row *row, char **line, Run *run)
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
static bool marks_a_gap(const char *line)
{
    static const char *const MARKS[] = {"nan", "n/a", "na", "null", "none", "#ind", "#inf", "--"};
    for (int k = 0; k < COUNT_OF(MARKS); ++k)
        if (strcasestr(line, MARKS[k])) return true;
    return false;
}

static int count_of(const char *line, char mark)
{
    int count = 0;
    for (; *line; ++line) count += *line == mark;
    return count;
}

/* Adds the empty cells at the end of a row, and refuses a row that does not fit the layout. */
static Status check_row(Row *row, const char *line, const Text *text, const TableLayout *layout,
                        Run *run)
{
    const int marks = layout->count - 1;
    if (row->count < layout->count && (count_of(line, strchr(line, ';') ? ';' : ',') == marks ||
                                       count_of(line, '\t') + text->end_tabs == marks))
        for (; row->count < layout->count; ++row->count) {
            row->at[row->count] = NAN;
            row->empty |= (uint64_t)1 << row->count;
        }
    if (row->count != layout->count &&
        !(layout->count == MOST_CELLS_IN_ROW && row->count > layout->count))
        return BAD_INPUT(run,
                         "%s:%d: this row has %d values, and the table has %d columns: \"%.60s\"",
                         text->path, text->line, row->count, layout->count, line);
    for (int k = 0; k < layout->count; ++k) {
        if (isfinite(row->at[k]) || layout->role[k] == COLUMN_UNUSED) continue;
        if (layout->role[k] <= COLUMN_Z || layout->role[k] == COLUMN_FRAME)
            return BAD_INPUT(
                run, "%s:%d: column %d is a coordinate, and must be a finite number: \"%.60s\"",
                text->path, text->line, k + 1, line);
        if (!(row->words >> k & 1)) continue;
        if (layout->role[k] >= VALUE_COLUMNS &&
            (strcasestr(line, "true") || strcasestr(line, "false")) &&
            !(strcasestr(line, "true") && strcasestr(line, "false")))
            row->at[k] = strcasestr(line, "true") != NULL;
        else if (!marks_a_gap(line))
            return BAD_INPUT(run, "%s:%d: column %d is not a number: \"%.60s\"", text->path,
                             text->line, k + 1, line);
    }
    return FUDO_OK;
}

static Status read_rows(Lines *lines, Row *row, char *line, VectorTable *table, Run *run)
{
    const TableLayout *layout = &table->layout;
    for (int room = 0; row->count;) {
        TRY(check_row(row, line, &lines->text, layout, run));
        if (table->count == room) {
            if (room > INT_MAX / 8 || 800.0 * room > memory_available())
                return BAD_INPUT(run, "%s: the plane would not fit in memory", table->path);
            room = room ? 4 * room : 1 << 14;
            TRY(table_reserve(table, room, run));
        }
        for (int k = 0; k < layout->count; ++k)
            store(table, table->count, layout->role[k], row->at[k]);
        table->lines[table->count++] = lines->text.line;
        TRY(next_row(lines, layout->count, row, &line, run));
    }
    if (!layout->row_count || table->count == layout->row_count) return FUDO_OK;
    return BAD_INPUT(run, "%s:%d: the header announces %d vectors, and %d follow%s", table->path,
                     table->lines[table->count - 1], layout->row_count, table->count,
                     table->count < layout->row_count ? "; is the file cut short?" : "");
}

/* Tecplot's numbers run on from line to line: by column in a BLOCK zone, else by point. */
static Status read_stream(Lines *lines, Row *row, char *line, VectorTable *table, Run *run)
{
    const TableLayout *layout = &table->layout;
    const long rows = layout->row_count, total = rows * layout->count;
    long taken = 0;
    if (200.0 * (double)rows > memory_available())
        return BAD_INPUT(run, "%s: the plane would not fit in memory", table->path);
    TRY(table_reserve(table, layout->row_count, run));
    while (row->count) {
        if (row->words || row->count > MOST_CELLS_IN_ROW)
            return BAD_INPUT(run, "%s:%d: expected up to %d numbers, not \"%.60s\"", table->path,
                             lines->text.line, MOST_CELLS_IN_ROW, line);
        for (int k = 0; k < row->count; ++k, ++taken) {
            if (taken >= total) continue;
            const int at = (int)(layout->is_block ? taken % rows : taken / layout->count);
            store(table, at, layout->role[layout->is_block ? taken / rows : taken % layout->count],
                  row->at[k]);
            if (!table->lines[at]) table->lines[at] = lines->text.line;
        }
        TRY(next_row(lines, 0, row, &line, run));
    }
    table->count = layout->row_count;
    if (taken == total) return FUDO_OK;
    return BAD_INPUT(run, "%s:%d: the zone needs %ld numbers, and has %ld%s", table->path,
                     lines->text.line, total, taken,
                     taken < total ? "; is the file cut short?" : "");
}

static bool is_whole(const double *values, int count, double low, double high)
{
    for (int i = 0; values && i < count; ++i)
        if (values[i] != floor(values[i]) || values[i] < low || values[i] > high) return false;
    return true;
}

/* Without a header the columns are OpenPIV's: x, y, u, v, then a signal-to-noise ratio or flags,
 * then a mask. They were read as x, y, u, v, uu, vv, so that their values can show whether that is
 * so. */
static Status confirm_unnamed(VectorTable *table, Run *run)
{
    const double *u = table->values[COLUMN_U], *fifth = table->values[COLUMN_UU],
                 *sixth = table->values[COLUMN_VV];
    bool varies = false, is_ratio = fifth && !is_whole(fifth, table->count, -1e9, 1e9);
    for (int i = 0; i < table->count; ++i) {
        varies |= u[i] != u[0];
        is_ratio &= !(fifth && fifth[i] < 0);
    }
    const bool is_clear = sixth ? varies && is_whole(sixth, table->count, 0, 1) &&
                                      (is_ratio || is_whole(fifth, table->count, 0, 2))
                                : !fifth || is_ratio || is_whole(fifth, table->count, 0, 0);
    if (table->layout.count > 6 || !is_clear)
        return BAD_INPUT(run,
                         "%s:%d: no header says what these %d columns are; name them, as in "
                         "--columns x,y,u,v,valid or --columns x,y,z,u,v,w",
                         table->path, table->lines[0], table->layout.count);
    for (int i = 0; fifth && sixth && i < table->count; ++i)
        table->flagged[i] = sixth[i] != 0 || (!is_ratio && fifth[i] != 0);
    table->values[COLUMN_UU] = table->values[COLUMN_VV] = NULL;
    return FUDO_OK;
}

Status read_text_table(Lines *lines, const char *columns, VectorTable *table, Run *run)
{
    TableLayout *layout = &table->layout;
    Row row;
    char *line;
    TRY(read_header(lines, layout, run));
    TRY(next_row(lines, layout->count, &row, &line, run));
    if (!row.count) return FUDO_OK;
    const bool is_unnamed = !layout->is_named && !columns;
    if (!layout->is_named) {
        layout->may_be_pixels = !columns;
        if (is_unnamed && row.count < 4)
            return BAD_INPUT(run, "%s:%d: a row needs x, y, u and v, and this has %d values",
                             table->path, lines->text.line, row.count);
        name_columns(layout, (Heading[MOST_CELLS_IN_ROW]){0},
                     row.count < MOST_CELLS_IN_ROW ? row.count : MOST_CELLS_IN_ROW);
    }
    if (is_unnamed) {
        layout->format = "x, y, u, v without a header";
        impose_columns(layout, row.count == 4   ? "x,y,u,v"
                               : row.count == 5 ? "x,y,u,v,uu"
                                                : "x,y,u,v,uu,vv");
    }
    if (columns) impose_columns(layout, columns);
    const bool runs_on =
        layout->is_block || (layout->row_length && row.count < layout->count && !strchr(line, ','));
    TRY((runs_on ? read_stream : read_rows)(lines, &row, line, table, run));
    layout->is_named = !is_unnamed;
    return is_unnamed ? confirm_unnamed(table, run) : FUDO_OK;
}
