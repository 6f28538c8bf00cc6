#include "io/text/table.h"

#include "core/limits.h"

#include <math.h>
#include <string.h>

static int names_among(const Heading *headings, int count)
{
    int names = 0;
    for (int k = 0; k < count; ++k) names += *headings[k].name != 0;
    return names;
}

/* Titles and units may stand above the numbers too. The headings are the line with most names. */
static void consider_headings(Table *table, const char *line, int line_number)
{
    Heading headings[MOST_CELLS_IN_ROW];
    const int count = row_headings(line, headings);
    if (table->heading_line &&
        names_among(headings, count) <= names_among(table->headings, table->columns))
        return;
    table->heading_line = line_number;
    table->columns = count;
    memcpy(table->headings, headings, count * sizeof *headings);
}

Status table_read(const char *path, Table *table, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    *table = (Table){0};
    TRY(file_read(path, &bytes, &scratch, run));
    TRY(text_open(&bytes, &text, &scratch, run));
    for (const char *line; (line = text_next_line(&text));) {
        Row row;
        row_read(line, 0, &row);
        if (!row.count || is_comment(line)) continue;
        if (!table->heading_line ||
            (!table->rows && (row.words | row.empty) & 1 && !is_mostly_numbers(&row))) {
            consider_headings(table, line, text.line);
            continue;
        }
        TRY(check_limit(table->rows, MOST_ROWS, "rows", path, run));
        MAKE_ROOM(arena, table->lines, table->rows);
        for (int k = 0; k < table->columns; ++k) {
            MAKE_ROOM(arena, table->values[k], table->rows);
            table->values[k][table->rows] = k < row.count ? row.at[k] : NAN;
        }
        table->lines[table->rows++] = text.line;
    }
    return FUDO_OK;
}

const double *table_column(const Table *table, const char *name)
{
    for (int k = 0; k < table->columns; ++k)
        if (!strcmp(table->headings[k].name, name)) return table->values[k];
    return NULL;
}
