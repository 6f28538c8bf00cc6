/* What each column of a table of vectors holds, from its name. */
#include "core/limits.h"
#include "io/piv/vector_table.h"

#include <ctype.h>
#include <math.h>

/* The names of each column, in lower case, without blanks or punctuation. */
static const char *const NAMES[COLUMN_UNUSED] = {
    [COLUMN_X] = " x coordinatex positionx xposition xpos posx points0 ",
    [COLUMN_Y] = " y coordinatey positiony yposition ypos posy points1 ",
    [COLUMN_Z] = " z coordinatez positionz zposition zpos posz points2 ",
    [COLUMN_U] = " u vx ux velocityx xvelocity velocityu uvelocity velocity0 u0 umean meanu ",
    [COLUMN_V] = " v vy uy velocityy yvelocity velocityv vvelocity velocity1 u1 vmean meanv ",
    [COLUMN_W] = " w vz uz velocityz zvelocity velocityw wvelocity velocity2 u2 wmean meanw ",
    [COLUMN_UU] = " uu rxx reynoldsstressxx reynoldsstressrxx ",
    [COLUMN_VV] = " vv ryy reynoldsstressyy reynoldsstressryy ",
    [COLUMN_WW] = " ww rzz reynoldsstresszz reynoldsstressrzz ",
    [COLUMN_VW] = " vw ryz reynoldsstressyz reynoldsstressryz ",
    [COLUMN_UW] = " uw rxz reynoldsstressxz reynoldsstressrxz ",
    [COLUMN_UV] = " uv rxy reynoldsstressxy reynoldsstressrxy ",
    [COLUMN_P] = " p pressure ",
    [COLUMN_FRAME] = " frame t time ",
    [COLUMN_VALID] = " valid isvalid chc vectortype typevector vtkvalidpointmask ",
    [COLUMN_MASK] = " mask masked flag flags invalid ",
    [COLUMN_STATUS] = " status ",
};

/* "u/U_in" is u, and so is "Velocity:0". But "du/dx" is not, nor is "u'" or "|V|". */
ColumnRole role_of(const char *name)
{
    char word[64] = " "; /* between blanks, as in NAMES */
    size_t length = 1;
    for (const char *c = name; *c && *c != '/' && length + 2 < sizeof word; ++c)
        if (isalnum((unsigned char)*c)) word[length++] = (char)tolower((unsigned char)*c);
    const bool is_derived = strchr(name, '|') || (length == 2 && strchr(name, '\''));
    const bool is_numbered = length == 3 && isdigit((unsigned char)word[2]) && !strchr(name, ':');
    word[length] = ' ';
    for (ColumnRole role = 0; role < COLUMN_UNUSED && !is_derived && !is_numbered; ++role)
        if (strstr(NAMES[role], word)) return role;
    return COLUMN_UNUSED;
}

static int column_of(const TableLayout *layout, ColumnRole role)
{
    for (int k = 0; k < layout->count; ++k)
        if (layout->role[k] == role) return k;
    return -1;
}

bool has_column(const TableLayout *layout, ColumnRole role) { return column_of(layout, role) >= 0; }

static bool is_in_pixels(const char *unit)
{
    return strcasestr(unit, "px") || strcasestr(unit, "pix");
}

/* Of two columns with one name the first counts, unless only the second is in physical units. */
void name_columns(TableLayout *layout, const Heading *headings, int count)
{
    memset(layout->unit, 0, sizeof layout->unit);
    layout->is_named = true;
    for (layout->count = 0; layout->count < count; ++layout->count) {
        const Heading *heading = &headings[layout->count];
        ColumnRole role = role_of(heading->name);
        const int earlier = role < VALUE_COLUMNS ? column_of(layout, role) : -1;
        if (earlier >= 0 && is_in_pixels(layout->unit[role]) && !is_in_pixels(heading->unit))
            layout->role[earlier] = COLUMN_UNUSED;
        else if (earlier >= 0)
            role = COLUMN_UNUSED;
        layout->role[layout->count] = role;
        if (role < VALUE_COLUMNS) memcpy(layout->unit[role], heading->unit, sizeof heading->unit);
    }
}

Status check_columns(const char *names, Run *run)
{
    Heading headings[MOST_CELLS_IN_ROW];
    const int count = row_headings(names, headings);
    for (int k = 0; k < count; ++k) {
        const char *name = headings[k].name;
        const ColumnRole role = role_of(name);
        if (role == COLUMN_UNUSED && *name && !is_listed(name, strlen(name), "- _ skip"))
            return BAD_INPUT(run,
                             "--columns: \"%s\" is none of x y z, u v w, uu vv ww uv uw vw, p, "
                             "frame, valid, mask, or - to skip",
                             name);
        for (int other = 0; other < k && role < VALUE_COLUMNS; ++other)
            if (role_of(headings[other].name) == role)
                return BAD_INPUT(run, "--columns: %s is given twice", name);
    }
    return FUDO_OK;
}

void impose_columns(TableLayout *layout, const char *names)
{
    Heading headings[MOST_CELLS_IN_ROW] = {0};
    const int named = row_headings(names, headings);
    for (int k = 0; k < named && k < layout->count; ++k) /* the file may know the unit */
        if (!*headings[k].unit && layout->role[k] < VALUE_COLUMNS)
            memcpy(headings[k].unit, layout->unit[layout->role[k]], sizeof headings[k].unit);
    name_columns(layout, headings, named > layout->count ? named : layout->count);
}

void set_units(TableLayout *layout, const char *length, const char *velocity)
{
    for (int d = 0; d < 3; ++d) {
        snprintf(layout->unit[COLUMN_X + d], sizeof layout->unit[0], "%.23s", length);
        snprintf(layout->unit[COLUMN_U + d], sizeof layout->unit[0], "%.23s", velocity);
    }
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
