#include "io/table.h"

#include "core/limits.h"

#include <math.h>
#include <string.h>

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
        if (!table->heading_line) {
            table->heading_line = text.line;
            table->columns = row_headings(line, table->headings);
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
