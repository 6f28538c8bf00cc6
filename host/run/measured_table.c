#include "run/measured_table.h"

#include "io/text/table.h"
#include "report/figure.h"

static bool is_known(const Heading *heading)
{
    return quantity_named(heading->name + (*heading->name == '-'));
}

/* NaN for a unit that is not known. */
static double factor_of(const char *unit)
{
    static const struct {
        const char *names;
        double factor;
    } UNITS[] = {{"- 1 deg deg. degree degrees ° m m/s n n/m", 1},
                 {"rad radian radians", 180 / M_PI},
                 {"mm", 1e-3},
                 {"cm %", 1e-2},
                 {"km/h kph", 1 / 3.6},
                 {"mph", 0.44704}};
    for (int k = 0; k < COUNT_OF(UNITS) && *unit; ++k)
        if (is_listed(unit, strlen(unit), UNITS[k].names)) return UNITS[k].factor;
    return *unit ? NAN : 1;
}

/* The pressures of the second side of a section follow those of the first, in rows of their own. */
static void add_second_side(json_t *columns, json_t *pressures)
{
    const char *key;
    json_t *values;
    json_object_foreach(columns, key, values)
        for (size_t row = 0; row < json_array_size(pressures); ++row)
            json_array_append(values, !strcmp(key, "cp") ? json_array_get(pressures, row)
                                      : is_listed(key, strlen(key), "cl cd cm cf")
                                          ? json_null()
                                          : json_array_get(values, row));
}

static Status add_column(const char *path, const Table *table, int k, json_t *columns, Run *run)
{
    SCRATCH(scratch);
    const Heading *heading = &table->headings[k];
    const bool is_negated = *heading->name == '-';
    const char *key = quantity_named(heading->name + is_negated), *unit;
    NEED(unit = as_utf8(&scratch, heading->unit));
    const double factor = (is_negated ? -1 : 1) * factor_of(unit);
    if (!key)
        return run_say(run, FUDO_WARNING, "%s: the column \"%s\" is not known, and is left out",
                       path, heading->text),
               FUDO_OK;
    if (json_object_get(columns, key))
        return BAD_INPUT(run, "%s:%d: two columns hold %s; keep one", path, table->heading_line,
                         key);
    if (isnan(factor))
        return BAD_INPUT(run,
                         "%s:%d: the unit \"%s\" of %s is not known; give SI units and degrees",
                         path, table->heading_line, unit, key);
    json_t *values = json_array();
    NEED(!json_object_set_new(columns, key, values));
    for (int row = 0; row < table->rows; ++row) {
        const double value = factor * table->values[k][row];
        NEED(!json_array_append_new(values, isfinite(value) ? json_real(value) : json_null()));
    }
    return FUDO_OK;
}

/* Words between the rows start another block, whose conditions no column holds. Words straight
 * under the headings are their units. */
static Status read_words(const char *path, Table *table, Run *run)
{
    SCRATCH(scratch);
    FileBytes bytes;
    Text text;
    int first_words = 0, numbers = 0;
    TRY(file_read(path, &bytes, &scratch, run));
    TRY(text_open(&bytes, &text, &scratch, run));
    for (const char *line; (line = text_next_line(&text));) {
        Row row;
        Heading units[MOST_CELLS_IN_ROW];
        row_read(line, 0, &row);
        const bool has_numbers = !is_comment(line) && is_mostly_numbers(&row);
        if (has_numbers && first_words)
            return BAD_INPUT(run,
                             "%s:%d: another block starts here; give one table, with a column for "
                             "each condition, such as Mach or alpha",
                             path, first_words);
        if (row.count && !has_numbers && numbers && !first_words && (row.words || is_comment(line)))
            first_words = text.line;
        numbers += has_numbers;
        if (has_numbers || !table->rows || text.line != *table->lines || !row.words) continue;
        if (row_headings(line, units) != table->columns)
            return BAD_LINE(run, &text,
                            "give a unit for each column, with - for none; or put them in the "
                            "headings, as in alpha [deg]");
        for (int k = 0; k < table->columns; ++k)
            snprintf(table->headings[k].unit, sizeof units->unit, "%.23s",
                     *units[k].unit ? units[k].unit : units[k].name);
    }
    return FUDO_OK;
}

Status read_measured_table(const char *path, json_t **columns, Run *run)
{
    enum { MOST_MEASURED = 100000 };
    SCRATCH(scratch);
    Table table;
    NEED(*columns = json_object());
    TRY(table_find(path, is_known, &table, &scratch, run));
    if (table.rows > MOST_MEASURED)
        return BAD_INPUT(run, "%s: --measured takes at most %d rows", path, MOST_MEASURED);
    TRY(read_words(path, &table, run));
    for (int row = 0; row < table.rows; ++row)
        if (table.is_ragged[row])
            return BAD_INPUT(run, "%s:%d: this row does not have the %d cells of the headings",
                             path, table.lines[row], table.columns);
    for (int k = 0; k < table.columns; ++k) TRY(add_column(path, &table, k, *columns, run));
    json_t *second = json_incref(json_object_get(*columns, "cp_lower"));
    json_object_del(*columns, "cp_lower");
    if (second && !json_object_get(*columns, "cp"))
        json_object_set(*columns, "cp", second);
    else
        add_second_side(*columns, second);
    json_decref(second);
    if (json_object_size(*columns) > 1 && table.rows) return FUDO_OK;
    return BAD_INPUT(
        run,
        "%s: --measured needs rows of numbers under headings such as alpha, CL, CD, or x/c, Cp",
        path);
}
