/* Which columns of a table of vectors are used, and as what. */
#include "core/limits.h"
#include "io/piv/vector_table.h"

#include <math.h>

static const char *const ROLES[] = {
    "x",  "y",  "z",  "u",     "v",     "w",     "uu",      "vv",      "ww",
    "vw", "uw", "uv", "u_rms", "v_rms", "w_rms", "u_error", "v_error", "w_error",
    "ax", "ay", "az", "p",     "frame", "time",  "valid",   "mask",    "status"};

const Column *column_of(const TableLayout *layout, ColumnRole role)
{
    for (int k = 0; k < layout->count; ++k)
        if (layout->role[k] == role) return &layout->columns[k];
    return NULL;
}

bool has_column(const TableLayout *layout, ColumnRole role) { return column_of(layout, role); }

const char *unit_of(const TableLayout *layout, ColumnRole role)
{
    const Column *column = column_of(layout, role);
    return column && strcmp(column->unit, "-") != 0 ? column->unit : "";
}

static bool is_physical(const Column *column)
{
    const UnitWord *word = parse_unit(column->unit, unit_kind(column->role)).word;
    return !column->is_ratio && !(word && isnan(word->si));
}

/* A "t" in another unit than time's is a temperature, or else only counts the frames. */
static ColumnRole role_by_unit(const Column *column)
{
    if (column->role != COLUMN_TIME || (!*column->unit && !column->is_ratio)) return column->role;
    const UnitWord *word = parse_unit(column->unit, UNIT_TIME).word;
    if (word && !isnan(word->si)) return COLUMN_TIME;
    char plain[sizeof column->unit];
    plain_spelling(column->unit, plain);
    const char *unit = plain + strspn(plain, " ");
    return is_listed(unit, strlen(unit), "k c f degc degf kelvin celsius") ? COLUMN_UNUSED
                                                                           : COLUMN_FRAME;
}

/* Of two columns with one meaning the first counts, unless only the second is in physical units.
 * Root mean squares stand in for missing normal stresses, where there is a shear stress. */
void choose_columns(TableLayout *layout, int count)
{
    layout->is_named = true;
    for (layout->count = 0; layout->count < count; ++layout->count) {
        const Column *column = &layout->columns[layout->count];
        ColumnRole role = role_by_unit(column);
        const Column *earlier = role < VALUE_COLUMNS ? column_of(layout, role) : NULL;
        if (earlier && !is_physical(earlier) && is_physical(column))
            layout->role[earlier - layout->columns] = COLUMN_UNUSED;
        else if (earlier)
            role = COLUMN_UNUSED;
        layout->role[layout->count] = role;
    }
    const Column *v = column_of(layout, COLUMN_V);
    for (int k = 0; k < count;
         ++k) { /* accelerations and uncertainties must have a unit like its */
        const Column *column = &layout->columns[k];
        if (layout->role[k] < COLUMN_U_ERROR || layout->role[k] >= COLUMN_P || !v) continue;
        if (*column->unit ? !parse_unit(column->unit, unit_kind(column->role)).word ||
                                is_physical(column) != is_physical(v)
                          : column->is_ratio)
            layout->role[k] = COLUMN_UNUSED;
    }
    const bool has_shear = has_column(layout, COLUMN_UV) || has_column(layout, COLUMN_UW) ||
                           has_column(layout, COLUMN_VW);
    for (int d = 0; d < 3; ++d) {
        const Column *rms = column_of(layout, COLUMN_U_RMS + d);
        if (rms && (!has_shear || has_column(layout, COLUMN_UU + d)))
            layout->role[rms - layout->columns] = COLUMN_UNUSED;
    }
}

void name_columns(TableLayout *layout, const Heading *headings, int count)
{
    for (int k = 0; k < count; ++k) layout->columns[k] = column_named(&headings[k]);
    choose_columns(layout, count);
}

void say_columns(const VectorTable *table, Run *run)
{
    const TableLayout *layout = &table->layout;
    char lists[2][MESSAGE_SIZE] = {"", ""};
    for (int k = 0; k < layout->count; ++k) {
        const Column *column = &layout->columns[k];
        const bool is_unused = layout->role[k] == COLUMN_UNUSED;
        char *list = lists[is_unused], name[HEADING_SIZE + 2];
        const size_t length = strlen(list);
        if (*column->heading)
            snprintf(name, sizeof name, "\"%s\"", column->heading);
        else
            snprintf(name, sizeof name, "column %d", k + 1);
        snprintf(list + length, MESSAGE_SIZE - length, "%s%s%s%s%s", length ? ", " : "", name,
                 is_unused ? "" : " is ", !is_unused && column->is_negated ? "-" : "",
                 is_unused ? "" : ROLES[layout->role[k]]);
        const Column *taken = column->role <= COLUMN_UV ? column_of(layout, column->role) : NULL;
        if (is_unused && taken && is_physical(column) &&
            strcmp(taken->heading, column->heading) != 0)
            run_say(run, FUDO_WARNING,
                    "\"%s\" is taken as %s, and %s is not used; --columns chooses", taken->heading,
                    ROLES[column->role], name);
    }
    run_say(run, FUDO_NOTE, "Columns: %s", lists[0]);
    if (*lists[1]) run_say(run, FUDO_NOTE, "Columns that are not used: %s", lists[1]);
}

void reversing_columns(const TableLayout *layout, ColumnRole first, ColumnRole last, char *names)
{
    *names = '\0';
    for (int k = 0; k < layout->count; ++k) {
        ColumnRole role = layout->role[k];
        const bool is_reversed = role >= first && role <= last;
        if (is_reversed && role >= VALUE_COLUMNS)
            role = role == COLUMN_VALID ? COLUMN_MASK : COLUMN_VALID;
        const size_t length = strlen(names);
        snprintf(names + length, MESSAGE_SIZE - length, "%s%s%s", k ? "," : "",
                 is_reversed && role < VALUE_COLUMNS ? "-" : "",
                 role == COLUMN_UNUSED ? "-" : ROLES[role]);
    }
}

Status check_columns(const char *names, Run *run)
{
    Heading headings[MOST_CELLS_IN_ROW];
    const int count = row_headings(names, headings);
    for (int k = 0; k < count; ++k) {
        const char *name = headings[k].text;
        const ColumnRole role = column_named(&headings[k]).role;
        if (role == COLUMN_UNUSED && *name && !is_listed(name, strlen(name), "- _ skip"))
            return BAD_INPUT(run,
                             "--columns: \"%s\" is none of x y z, u v w, uu vv ww uv uw vw, ax ay "
                             "az, u_error v_error w_error, p, "
                             "frame, time, valid, mask, or - to skip",
                             name);
        for (int other = 0; other < k && role < VALUE_COLUMNS; ++other)
            if (column_named(&headings[other]).role == role)
                return BAD_INPUT(run, "--columns: %s is given twice", name);
    }
    return FUDO_OK;
}

void impose_columns(TableLayout *layout, const char *names)
{
    Heading headings[MOST_CELLS_IN_ROW] = {0};
    const int named = row_headings(names, headings);
    const int count = named > layout->count ? named : layout->count;
    for (int k = 0; k < count; ++k) {
        Column column = column_named(&headings[k]);
        const Column own = k < layout->count ? layout->columns[k] : (Column){0};
        memcpy(column.heading, own.heading, sizeof own.heading);
        if (!*column.unit)
            memcpy(column.unit, own.unit, sizeof own.unit); /* the file may know it */
        column.is_negated |= own.is_negated && own.role == column.role;
        layout->columns[k] = column;
    }
    choose_columns(layout, count);
}

void set_units(TableLayout *layout, const char *length, const char *velocity)
{
    for (int k = 0; k < layout->count; ++k)
        if (layout->role[k] <= COLUMN_W)
            set_column_unit(&layout->columns[k], layout->role[k] <= COLUMN_Z ? length : velocity);
}

void table_store(VectorTable *table, int row, ColumnRole role, double value)
{
    if (role < VALUE_COLUMNS)
        table->values[role][row] = value;
    else if (role != COLUMN_UNUSED)
        table->flagged[row] |= is_flag_set(role, value);
}

bool is_flag_set(ColumnRole role, double value)
{
    if (role == COLUMN_VALID) return !(value > 0);
    if (role == COLUMN_STATUS) return fmod(value, 2) != 0;
    return role == COLUMN_MASK && value != 0;
}

Status table_reserve(VectorTable *table, int count, Run *run)
{
    TRY(check_limit(count - 1, MOST_ROWS, "vectors in one table", table->path, run));
    for (ColumnRole role = 0; role < VALUE_COLUMNS; ++role)
        if (has_column(&table->layout, role)) RESIZE(&table->arena, table->values[role], count);
    RESIZE(&table->arena, table->flagged, count);
    RESIZE(&table->arena, table->lines, count);
    return FUDO_OK;
}
