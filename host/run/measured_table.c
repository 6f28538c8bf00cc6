#include "run/measured_table.h"

#include "io/text/table.h"
#include "report/figure.h"

static bool is_known(const Heading *heading) { return quantity_named(heading->name); }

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

static Status add_column(const char *path, const Table *table, int k, json_t *columns, Run *run)
{
    const Heading *heading = &table->headings[k];
    const char *key = quantity_named(heading->name);
    const double factor = factor_of(heading->unit);
    if (!key)
        return run_say(run, FUDO_WARNING, "%s: the column \"%s\" is not known, and is left out",
                       path, heading->text),
               FUDO_OK;
    if (json_object_get(columns, key))
        return BAD_INPUT(run, "%s:%d: two columns hold %s; keep one", path, table->heading_line,
                         key);
    if (isnan(factor))
        return BAD_INPUT(run, "%s:%d: the unit of \"%s\" is not known; give SI units and degrees",
                         path, table->heading_line, heading->text);
    json_t *values = json_array();
    NEED(!json_object_set_new(columns, key, values));
    for (int row = 0; row < table->rows; ++row) {
        const double value = factor * table->values[k][row];
        NEED(!json_array_append_new(values, isfinite(value) ? json_real(value) : json_null()));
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
    for (int row = 0; row < table.rows; ++row)
        if (table.is_ragged[row])
            return BAD_INPUT(run, "%s:%d: this row does not have the %d cells of the headings",
                             path, table.lines[row], table.columns);
    for (int k = 0; k < table.columns; ++k) TRY(add_column(path, &table, k, *columns, run));
    if (json_object_size(*columns) > 1 && table.rows) return FUDO_OK;
    return BAD_INPUT(
        run,
        "%s: --measured needs rows of numbers under headings such as alpha, CL, CD, or x/c, Cp",
        path);
}
