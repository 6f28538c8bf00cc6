#include "io/piv/vector_units.h"

#include <math.h>

enum { PIXEL = 6, UNKNOWN = -1 };

static const struct {
    const char *name, *spellings;
    double metres;
} LENGTHS[] = {{"m", "m meter metre meters metres", 1},
               {"mm", "mm", 1e-3},
               {"cm", "cm", 1e-2},
               {"um", "um \xc2\xb5m \xce\xbcm \xb5m micron", 1e-6},
               {"in", "in inch inches", 0.0254},
               {"ft", "ft feet", 0.3048},
               [PIXEL] = {"px", "px pix pixel pixels", NAN}};

typedef struct {
    int length;
    bool per_pulse;     /* a displacement between the pulses, not a speed */
    const char *remark; /* " (assumed)", or empty */
} Unit;

static Unit parse_unit(const char *text, bool is_velocity)
{
    const size_t length = strcspn(text, "/ .*");
    const char *time = text + length + strspn(text + length, "/ .*");
    const bool per_pulse = !*time || strcasestr(" frame dt deltat ", time);
    const bool fits =
        is_velocity ? per_pulse || is_listed(time, strlen(time), "s sec s-1 s^-1") : !*time;
    Unit unit = {UNKNOWN, is_velocity && per_pulse, ""};
    for (int k = 0; fits && k < COUNT_OF(LENGTHS); ++k)
        if (is_listed(text, length, LENGTHS[k].spellings)) unit.length = k;
    return unit;
}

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

static Status choose_unit(const VectorTable *table, const UnitOptions *options, ColumnRole role,
                          Unit *unit, Run *run)
{
    const bool is_velocity = role >= COLUMN_U;
    const int choice = is_velocity ? options->velocity : options->length;
    const char *text = table->layout.unit[role], *usual = table->layout.usual_length_unit;
    for (int d = 0; d < 3 && !*text; ++d)
        text = table->layout.unit[(is_velocity ? COLUMN_U : COLUMN_X) + d];
    if (choice >= 0) {
        *unit = (Unit){choice < PIXEL ? choice : PIXEL, is_velocity && choice == PIXEL, ""};
    } else if (*text && strcmp(text, "-") != 0) {
        *unit = parse_unit(text, is_velocity);
        if (unit->length == UNKNOWN)
            return BAD_INPUT(run, "%s: the unit \"%s\" is not known; give --%s-unit", table->path,
                             text, is_velocity ? "velocity" : "length");
    } else {
        const bool in_pixels =
            options->length == PIXEL ||
            (options->length < 0 && (!isnan(options->scale) || looks_like_pixels(table)));
        const char *assumed = is_velocity ? "m/s" : usual ? usual : "m";
        *unit = in_pixels ? (Unit){PIXEL, is_velocity, ""} : parse_unit(assumed, is_velocity);
        unit->remark = " (assumed)";
    }
    return FUDO_OK;
}

Status find_units(const VectorTable *table, const UnitOptions *options, TableUnits *units, Run *run)
{
    const TableLayout *layout = &table->layout;
    const double scale = isnan(options->scale) ? layout->pixel_metres : options->scale;
    const double dt = isnan(options->dt) ? layout->pulse_seconds : options->dt;
    Unit shown[2] = {0};
    bool needs_scale = false, needs_dt = false;
    for (int role = COLUMN_W; role >= COLUMN_X; --role) {
        if (!table->values[role]) continue;
        Unit *unit = &shown[role >= COLUMN_U];
        TRY(choose_unit(table, options, role, unit, run));
        needs_scale |= unit->length == PIXEL;
        needs_dt |= unit->per_pulse;
        units->to_si[role] = (unit->length == PIXEL ? scale : LENGTHS[unit->length].metres) /
                             (unit->per_pulse ? dt : 1);
        for (int stress = COLUMN_UU; stress <= COLUMN_UV && role >= COLUMN_U; ++stress)
            units->to_si[stress] = pow(units->to_si[role], 2);
    }
    units->to_si[COLUMN_P] = strcasecmp(layout->unit[COLUMN_P], "kPa") ? 1 : 1000;
    const bool lacks_scale = needs_scale && !(scale > 0), lacks_dt = needs_dt && !(dt > 0);
    if (lacks_scale || lacks_dt)
        return BAD_INPUT(
            run, "%s: it %s in %s; give %s%s%s%s", table->path,
            *shown[0].remark ? "seems to be" : "is", needs_scale ? "pixels" : "displacements",
            lacks_scale ? "--scale (metres a pixel)" : "", lacks_scale && lacks_dt ? " and " : "",
            lacks_dt ? "--dt (seconds between the pulses)" : "",
            *shown[0].remark ? ", or else --length-unit" : "");
    if ((!isnan(options->scale) && !needs_scale) || (!isnan(options->dt) && !needs_dt))
        run_say(run, FUDO_WARNING, "--%s is not used, since the data are not in pixels%s",
                needs_scale || isnan(options->scale) ? "dt" : "scale",
                needs_scale || isnan(options->scale) ? " a frame; a series takes --frame-rate"
                                                     : "");
    char *at = units->description;
    at += sprintf(at, "positions in %s%s, velocities in %s/%s%s", LENGTHS[shown[0].length].name,
                  shown[0].remark, LENGTHS[shown[1].length].name,
                  shown[1].per_pulse ? "frame" : "s", shown[1].remark);
    if (needs_scale) at += sprintf(at, ", %g m a pixel", scale);
    if (needs_dt) sprintf(at, ", %g s between pulses", dt);
    return FUDO_OK;
}
