#include "io/text/table.h"

#include "core/limits.h"

#include <math.h>
#include <string.h>

/* The brackets of a divisor, as in U/(fB), hold no unit. */
static void unbracket_divisors(char *line)
{
    char *to = line;
    bool is_open = false;
    for (char before = 0; *line; ++line) {
        const bool is_dropped = is_open ? *line == ')' : *line == '(' && before == '/';
        if (*line != ' ') before = *line;
        is_open ^= is_dropped;
        if (!is_dropped) *to++ = *line;
    }
    *to = '\0';
}

/* Starts the table again at this line, if it has `most_known` headings or more. */
static Status consider_headings(const char *line, int line_number,
                                bool (*is_known)(const Heading *), int *most_known, Table *table,
                                Arena *arena, Run *run)
{
    SCRATCH(scratch);
    Heading headings[MOST_CELLS_IN_ROW];
    char *text;
    NEED(text = arena_print(&scratch, "%s", line));
    unbracket_divisors(text);
    const int count = row_headings(text, headings);
    int known = 0;
    for (int k = 0; k < count; ++k) known += !is_known || is_known(&headings[k]);
    if (known < *most_known) return FUDO_OK;
    *most_known = known;
    *table = (Table){.columns = count, .heading_line = line_number};
    for (int k = 0; k < count; ++k) {
        const char *name = (table->headings[k] = headings[k]).name;
        char *written = strcasestr(text, name);
        NEED(table->labels[k] =
                 arena_print(arena, "%.*s", (int)strlen(name), written ? written : name));
        if (written) text = written + strlen(name);
    }
    return FUDO_OK;
}

static Status add_row(const char *line, int line_number, Table *table, Arena *arena, Run *run)
{
    Row row;
    row_read(line, table->columns, &row);
    if (!row.count) return FUDO_OK;
    MAKE_ROOM(arena, table->lines, table->rows);
    MAKE_ROOM(arena, table->is_ragged, table->rows);
    for (int k = 0; k < table->columns; ++k) {
        MAKE_ROOM(arena, table->values[k], table->rows);
        table->values[k][table->rows] = k < row.count ? row.at[k] : NAN;
    }
    /* A remark may follow the last column. Only a separator shows which cell is empty. */
    table->is_ragged[table->rows] =
        row.count > table->columns
            ? table->columns < MOST_CELLS_IN_ROW && !isnan(row.at[table->columns])
            : row.count < table->columns && !strpbrk(line, ",;\t");
    table->lines[table->rows++] = line_number;
    return FUDO_OK;
}

Status table_find(const char *path, bool (*is_known)(const Heading *heading), Table *table,
                  Arena *arena, Run *run)
{
    enum { MOST_KNOWN_IN_TITLE = 3 };
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    int most_known = 1;
    *table = (Table){0};
    TRY(file_read(path, &bytes, &scratch, run));
    TRY(text_open(&bytes, &text, &scratch, run));
    for (const char *line; (line = text_next_line(&text));) {
        if (is_known ? !table->rows || most_known <= MOST_KNOWN_IN_TITLE
                     : !table->heading_line && !is_comment(line))
            TRY(consider_headings(line, text.line, is_known, &most_known, table, arena, run));
        if (!table->heading_line || table->heading_line == text.line) continue;
        TRY(check_limit(table->rows, MOST_ROWS, "rows", path, run));
        if (is_comment(line))
            ++table->comments;
        else
            TRY(add_row(line, text.line, table, arena, run));
    }
    return FUDO_OK;
}

Status table_read(const char *path, Table *table, Arena *arena, Run *run)
{
    return table_find(path, NULL, table, arena, run);
}

const double *table_column(const Table *table, const char *name)
{
    for (int k = 0; k < table->columns; ++k)
        if (!strcmp(table->headings[k].name, name)) return table->values[k];
    return NULL;
}
