#include "io/piv/vector_units.h"

#include <math.h>

enum { PIXEL = 6 }; /* in LENGTH_UNITS */

/* Interrogation windows are centred on whole or half pixels, 4 or more apart. */
static bool looks_like_pixels(const VectorTable *table)
{
    const double *x = table->values[COLUMN_X];
    if (!table->layout.may_be_pixels || !x) return false;
    for (int i = 0; i < table->count; ++i)
        if (2 * x[i] != floor(2 * x[i]) || x[i] < 0 || (x[i] != x[0] && fabs(x[i] - x[0]) < 4))
            return false;
    return true;
}

static Unit listed_unit(const char *list, int choice, UnitKind kind)
{
    char text[16];
    while (choice--) list = strchr(list, '|') + 1;
    snprintf(text, sizeof text, "%.*s", (int)strcspn(list, "|"), list);
    return parse_unit(text, kind);
}

static bool has_physical_velocity(const TableLayout *layout)
{
    const Column *first = column_of(layout, has_column(layout, COLUMN_U) ? COLUMN_U : COLUMN_V);
    return first && !first->is_ratio;
}

/* A column without a unit takes that of the other coordinates, or of the velocity; and else
 * the one that a comment or a title gives it. */
static Status choose_unit(const VectorTable *table, const UnitOptions *options, ColumnRole role,
                          Unit *unit, bool *is_assumed, Run *run)
{
    const bool is_velocity = role >= COLUMN_U;
    const UnitKind kind = unit_kind(role);
    const char *quantity = is_velocity ? "velocities" : "positions",
               *option = is_velocity ? "velocity" : "length";
    const int choice = is_velocity ? options->velocity : options->length;
    const char *text = unit_of(&table->layout, role), *usual = table->layout.usual_length_unit;
    for (int d = 0; d < 3 && !*text; ++d)
        text = unit_of(&table->layout, (is_velocity ? COLUMN_U : COLUMN_X) + d);
    const StatedUnit *stated = &table->layout.stated[is_velocity];
    if (choice < 0 && !*text && stated->is_clear) {
        text = stated->text;
        run_say(run, FUDO_NOTE, "The unit of the %s, \"%s\", is from a comment or a title",
                quantity, text);
    }
    *is_assumed = choice < 0 && !*text;
    if (choice >= 0) {
        *unit = listed_unit(is_velocity ? VELOCITY_UNITS : LENGTH_UNITS, choice, kind);
    } else if (*text) {
        *unit = parse_unit(text, kind);
    } else {
        const bool in_pixels =
            options->length == PIXEL ||
            (options->length < 0 && (!isnan(options->scale) || looks_like_pixels(table)));
        *unit = parse_unit(in_pixels ? "px" : is_velocity ? "m/s" : usual ? usual : "m", kind);
        const Unit named = parse_unit(stated->text, kind);
        if (named.word && (named.word != unit->word || named.per != unit->per))
            run_say(run, FUDO_WARNING,
                    "a comment or a title names the unit \"%s\", which is not used, since it is "
                    "not clearly that of the %s; --%s-unit settles it",
                    stated->text, quantity, option);
    }
    const Column *column = column_of(&table->layout, role);
    if (column->is_ratio && choice < 0 && unit->word && role <= COLUMN_W)
        run_say(run, FUDO_WARNING,
                "the %s are ratios, or in a unit that is not known, and are taken as %s%s",
                quantity, unit->word->name, is_velocity ? "/s" : "");
    if (column->is_ratio && unit->word && role > COLUMN_W && role <= COLUMN_W_RMS &&
        has_physical_velocity(&table->layout))
        run_say(
            run, FUDO_WARNING,
            "the Reynolds stresses are ratios and the velocities are not, yet both are taken in "
            "%s/%s. Multiply the stresses by their reference, or skip them with - in --columns",
            unit->word->name, unit->per->name);
    if (unit->word) return FUDO_OK;
    if (kind == UNIT_STRESS)
        return BAD_INPUT(run,
                         "%s: the unit \"%s\" of \"%s\" is not the square of a speed; give it in "
                         "--columns, as in uu[m2/s2], or skip the stresses there",
                         table->path, text, column->heading);
    return BAD_INPUT(run, "%s: the unit \"%s\" is not known; give --%s-unit", table->path, text,
                     option);
}

/* Of the pressure or the time; SI unless the file names another. */
static double factor_of(const VectorTable *table, ColumnRole role, Run *run)
{
    const char *text = unit_of(&table->layout, role);
    const UnitWord *word = parse_unit(text, unit_kind(role)).word;
    if (*text && !word)
        run_say(run, FUDO_NOTE, "The unit \"%s\" is not known, and is taken as %s", text,
                role == COLUMN_P ? "Pa" : "s");
    const Column *column = column_of(&table->layout, role);
    return (word ? word->si : 1) * (column && column->is_negated ? -1 : 1);
}

Status find_units(const VectorTable *table, const UnitOptions *options, TableUnits *units, Run *run)
{
    const TableLayout *layout = &table->layout;
    const double scale = isnan(options->scale) ? layout->pixel_metres : options->scale;
    const double dt = isnan(options->dt) ? layout->pulse_seconds : options->dt;
    Unit shown[2] = {0};
    bool needs_scale = false, needs_dt = false, is_assumed[2] = {0};
    for (int role = COLUMN_P - 1; role >= COLUMN_X; --role) {
        if (!table->values[role]) continue;
        Unit *unit = &shown[role >= COLUMN_U];
        TRY(choose_unit(table, options, role, unit, &is_assumed[role >= COLUMN_U], run));
        const double metres = unit->word->si, seconds = unit->per ? unit->per->si : 1;
        needs_scale |= isnan(metres), needs_dt |= isnan(seconds);
        const double factor = (isnan(metres) ? scale : metres) / (isnan(seconds) ? dt : seconds);
        units->to_si[role] =
            (column_of(layout, role)->is_negated ? -factor : factor) *
            (unit_kind(role) == UNIT_STRESS         ? factor
             : unit_kind(role) == UNIT_ACCELERATION ? 1 / (isnan(seconds) ? dt : seconds)
                                                    : 1);
    }
    if (!shown[0].word || !shown[1].word)
        return BAD_INPUT(run, "%s: it holds no vectors", table->path);
    units->to_si[COLUMN_P] = factor_of(table, COLUMN_P, run);
    units->to_si[COLUMN_TIME] = factor_of(table, COLUMN_TIME, run);
    units->assumes_length = is_assumed[0] && shown[0].word->si == 1;
    units->assumes_speed = is_assumed[1] && shown[1].word->si == 1;
    const bool lacks_scale = needs_scale && !(scale > 0), lacks_dt = needs_dt && !(dt > 0);
    if (lacks_scale || lacks_dt)
        return BAD_INPUT(
            run, "%s: it %s in %s; give %s%s%s%s", table->path,
            is_assumed[0] ? "seems to be" : "is", needs_scale ? "pixels" : "displacements",
            lacks_scale ? "--scale (metres a pixel)" : "", lacks_scale && lacks_dt ? " and " : "",
            lacks_dt ? "--dt (seconds between the pulses)" : "",
            is_assumed[0] ? ", or else --length-unit" : "");
    if ((!isnan(options->scale) && !needs_scale) || (!isnan(options->dt) && !needs_dt))
        run_say(run, FUDO_WARNING, "--%s is not used, since the data are not in pixels%s",
                needs_scale || isnan(options->scale) ? "dt" : "scale",
                needs_scale || isnan(options->scale) ? " a frame; a series takes --frame-rate"
                                                     : "");
    char *at = units->description;
    at += sprintf(at, "positions in %s%s, velocities in %s/%s%s", shown[0].word->name,
                  is_assumed[0] ? " (assumed)" : "", shown[1].word->name, shown[1].per->name,
                  is_assumed[1] ? " (assumed)" : "");
    if (needs_scale) at += sprintf(at, ", %g m a pixel", scale);
    if (needs_dt) sprintf(at, ", %g s between pulses", dt);
    return FUDO_OK;
}
