/* The vectors that a program gives from memory, as a run saves them: a line of headings; a line
 * with the number of rows and the length of a grid's row, or 0; and then each column as doubles. */
#include "core/limits.h"
#include "io/piv/vector_table.h"

#include <stdlib.h>

Status read_doubles_table(NativeCursor *cursor, VectorTable *table, Run *run)
{
    SCRATCH(scratch);
    FileBytes file;
    Heading headings[MOST_CELLS_IN_ROW];
    if (cursor->is_read) return FUDO_OK;
    cursor->is_read = true;
    TRY(file_read(table->path, &file, &scratch, run));
    char *at = strchr(file.data, '\n');
    if (!at) return BAD_INPUT(run, "%s: fudo did not write this file", table->path);
    *at++ = '\0';
    const int columns = row_headings(file.data, headings);
    const long rows = strtol(at, &at, 10), row_length = strtol(at, &at, 10);
    if (*at++ != '\n' || rows < 0 || rows > MOST_ROWS || row_length < 0 || row_length > rows ||
        file.data + file.size - at != rows * columns * (long)sizeof(double))
        return BAD_INPUT(run, "%s: it is cut short or damaged", table->path);
    table->layout = (TableLayout){.format = "arrays", .row_length = (int)row_length};
    name_columns(&table->layout, headings, columns);
    TRY(table_reserve(table, table->count = (int)rows, run));
    for (int row = 0; row < rows; ++row) table->lines[row] = row + 1;
    for (int k = 0; k < columns; ++k)
        for (int row = 0; row < rows; ++row, at += sizeof(double)) {
            double value;
            memcpy(&value, at, sizeof value);
            table_store(table, row, table->layout.role[k], value);
        }
    return FUDO_OK;
}
