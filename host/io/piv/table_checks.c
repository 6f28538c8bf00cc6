/* What a table of vectors means, which of its rows are good, and what looks wrong in it. */
#include "io/piv/plane_reader.h"

static double range_of(const double *values, int count)
{
    if (!values) return 0;
    double low = INFINITY, high = -INFINITY;
#pragma omp simd reduction(min : low) reduction(max : high)
    for (int i = 0; i < count; ++i) low = lesser(low, values[i]), high = greater(high, values[i]);
    return high - low;
}

/* The plane's normal: the axis whose coordinate is absent or constant, or else changes least often.
 * With `prefers_z` a volume's levels are across z, in whatever order it is stored.
 */
static int find_normal(const VectorTable *table, bool prefers_z)
{
    int normal = 2, fewest = INT_MAX;
    for (int axis = 2; axis >= 0; --axis) {
        const double *at = table->values[COLUMN_X + axis];
        int changes = at ? 0 : -1;
        for (int i = 1; at && i < table->count; ++i) changes += at[i] != at[i - 1];
        if (changes < (fewest > table->count / 2 && fewest < INT_MAX ? fewest / 2 : fewest))
            fewest = changes, normal = axis;
    }
    for (int axis = 2; axis >= 0 && fewest > 0; --axis) {
        const double others = range_of(table->values[COLUMN_X + (axis + 1) % 3], table->count);
        if (range_of(table->values[COLUMN_X + axis], table->count) < 1e-4 * others) return axis;
    }
    return prefers_z && fewest > 0 ? 2 : normal;
}

/* Some stresses without the others would give a pressure that only looks complete. */
static Status check_stresses(VectorTable *table, TableUnits *units, const int axes[3], Run *run)
{
    static const char *const NAMES[] = {"uu", "vv", "ww", "vw", "uw", "uv"};
    for (int d = 0; d < 3; ++d) {
        double *rms = table->values[COLUMN_U_RMS + d];
        if (!rms) continue;
        for (int i = 0; i < table->count; ++i) rms[i] *= rms[i];
        table->values[COLUMN_UU + d] = rms;
        units->to_si[COLUMN_UU + d] = pow(units->to_si[COLUMN_U_RMS + d], 2);
    }
    const ColumnRole needed[3] = {COLUMN_UU + axes[0], COLUMN_UU + axes[1], COLUMN_VW + axes[2]};
    for (int k = 0; k < 3; ++k)
        if (table->values[needed[k]] && !table->values[needed[(k + 1) % 3]])
            return BAD_INPUT(
                run,
                "%s:%d: the table has the Reynolds stress %s but not %s; with --columns, "
                "name all three of the plane, or skip them with -",
                table->path, table->lines[0], NAMES[needed[k] - COLUMN_UU],
                NAMES[needed[(k + 1) % 3] - COLUMN_UU]);
    return FUDO_OK;
}

/* Data in mm or mm/s that do not say so look like a huge plane, or a flow too fast to be of
 * constant density. */
static void warn_of_sizes(const TableUnits *units, double fastest, const Plane *plane, Run *run)
{
    enum { WIDEST = 10, FASTEST = 200 }; /* m, m/s */
    if (units->assumes_length) {
        const Vec3 size = box_size(block_bounds(&plane->block));
        if (greater(size.x, size.y) > WIDEST)
            run_say(run, FUDO_WARNING,
                    "the positions have no unit and are taken as metres, but a plane "
                    "over %d m wide is unlikely; give --length-unit",
                    WIDEST);
    }
    if (units->assumes_speed && (fastest > FASTEST / 2.0 || fastest == 0) &&
        plane_speed(plane) > FASTEST)
        run_say(run, FUDO_WARNING,
                "the velocities have no unit and are taken as m/s, but speeds of %s "
                "of m/s are unlikely; give --velocity-unit",
                plane_speed(plane) > 1000 ? "thousands" : "hundreds");
}

bool has_no_acceleration(const VectorTable *table, int row)
{
    bool is_zero = true;
    for (ColumnRole role = COLUMN_AX; role < COLUMN_P; ++role)
        is_zero &= !table->values[role] || table->values[role][row] == 0;
    return is_zero;
}

/* Programs write zeros where a track is too short to give one. */
static void check_accelerations(VectorTable *table, Run *run)
{
    int zeros = 0;
    if (!table->values[COLUMN_AX] && !table->values[COLUMN_AX + 1]) return;
    for (int row = 0; row < table->count; ++row)
        zeros += !table->flagged[row] && has_no_acceleration(table, row);
    if (zeros > table->count / 2) {
        run_say(run, FUDO_WARNING, "most accelerations are exactly zero, so none is used");
        memset(table->values + COLUMN_AX, 0, 3 * sizeof *table->values);
    } else if (zeros > table->count / 50) {
        run_say(run, FUDO_WARNING,
                "many accelerations are exactly zero. Scattered vectors with those are left out; "
                "on a grid they are taken as measured, so make them NaN if they are not");
    }
}

Status check_table(PlaneReader *reader, Run *run)
{
    VectorTable *table = &reader->table;
    int axes[3];
    reader->normal = reader->files.normal >= 0
                         ? reader->files.normal
                         : find_normal(table, reader->files.prefers_z || reader->native.arrays);
    plane_axes(reader->normal, axes);
    say_columns(table, run);
    for (int k = 0; k < 4; ++k)
        if (!table->values[(k < 2 ? COLUMN_X : COLUMN_U) + axes[k % 2]])
            return BAD_INPUT(run,
                             "%s:%d: the table has no column %c, which a plane of %c and %c needs; "
                             "if it goes by another name, give --columns",
                             table->path, table->lines[0], (k < 2 ? "xyz" : "uvw")[axes[k % 2]],
                             "xyz"[axes[0]], "xyz"[axes[1]]);
    for (int axis = 0; axis < 3; ++axis)
        for (int i = 0; table->values[COLUMN_X + axis] && i < table->count; ++i)
            if (!(fabs(table->values[COLUMN_X + axis][i]) < 1e15))
                return BAD_INPUT(run, "%s:%d: %c is not a finite number", table->path,
                                 table->lines[i], "xyz"[axis]);
    for (ColumnRole role = COLUMN_FRAME; role <= COLUMN_TIME; ++role)
        for (int i = 0; table->values[role] && i < table->count; ++i)
            if (!isfinite(table->values[role][i]))
                return BAD_INPUT(run, "%s:%d: the frame or time is not a finite number",
                                 table->path, table->lines[i]);
    TRY(find_units(table, &reader->files.units, &reader->units, run));
    TRY(check_stresses(table, &reader->units, axes, run));
    const double *u = table->values[COLUMN_U + axes[0]], *v = table->values[COLUMN_U + axes[1]],
                 *level = table->values[COLUMN_X + axes[2]];
    double fastest = 0;
    for (int i = 0; i < table->count; ++i)
        if (u[i] != v[i] && fabs(u[i]) + fabs(v[i]) < 1e9)
            fastest = greater(fastest, greater(fabs(u[i]), fabs(v[i])));
    reader->fastest = fastest;
    for (int k = 0; k < 2; ++k) { /* each is of use only for both axes of the plane */
        double **vector = table->values + (k ? COLUMN_AX : COLUMN_U_ERROR);
        if (!vector[axes[0]] || !vector[axes[1]]) vector[0] = vector[1] = vector[2] = NULL;
    }
    check_accelerations(table, run);
    reader->level_tolerance =
        level ? 1e-4 * range_of(table->values[COLUMN_X + axes[0]], table->count) : 0;
    reader->is_volume = level && range_of(level, table->count) > reader->level_tolerance;

    static const char *const RENAMINGS[] = {"; the CSV files call y and z \"x\" and \"y\"",
                                            "; the CSV files call z \"y\"", ""};
    run_say(run, FUDO_NOTE, "Read as %s: %s%s", table->layout.format, reader->units.description,
            RENAMINGS[reader->normal]);
    return FUDO_OK;
}

/* A code is all nines, as -999 or 9999.99 is, or else far beyond the real components. */
static bool is_code(double value, double fastest)
{
    if (!(fabs(value) >= 999)) return false;
    char digits[32];
    snprintf(digits, sizeof digits, "%g", fabs(value));
    return !digits[strspn(digits, "9.")] || (fastest > 0 && fabs(value) > 2 * fastest);
}

/* Programs mark a missing vector with NaN, with 9.99e9, or with a code in both components. */
static inline bool is_valid_vector(const PlaneReader *reader, const int axes[3], int row)
{
    const VectorTable *table = &reader->table;
    const double u = table->values[COLUMN_U + axes[0]][row],
                 v = table->values[COLUMN_U + axes[1]][row];
    if (table->flagged[row] ||
        (u == v && (is_code(u, reader->fastest) || (u == 0 && table->layout.zero_is_invalid))))
        return false;
    for (ColumnRole role = COLUMN_U; role <= COLUMN_UV; ++role)
        if (table->values[role] && !(fabs(table->values[role][row]) < 1e9)) return false;
    for (ColumnRole role = COLUMN_AX; role < COLUMN_P; ++role)
        if (table->values[role] && !(fabs(table->values[role][row]) < 1e9)) return false;
    return true;
}

/* A mean square is not negative, but for noise. A file with -<u'u'> may have its shear stress with
 * either sign, and a density in all three. */
static Status check_stress_signs(const PlaneReader *reader, const Plane *plane, Run *run)
{
    const VectorTable *table = &reader->table;
    for (int d = 0; d < 2 && plane->stress[0]; ++d) {
        const double *square = plane->stress[d ? 2 : 0],
                     round_off = pow(1e-3 * plane_speed(plane), 2);
        int negative = 0, positive = 0;
        for (int n = 0; n < block_size(&plane->block); ++n)
            negative += square[n]<-round_off, positive += square[n]> 0;
        if (negative <= 4 * positive) continue;
        char names[MESSAGE_SIZE];
        reversing_columns(&table->layout, COLUMN_UU, COLUMN_UV, names);
        const char letter = "uvw"[plane->axes[d]];
        return BAD_INPUT(
            run,
            "%s:%d: %c%c is negative, which a mean square cannot be. If the file has the sign of a "
            "stress, -<u'u'> and -<u'v'>, and no density in it, give --columns %s",
            table->path, table->lines[0], letter, letter, names);
    }
    return FUDO_OK;
}

/* Programs differ on whether 1 marks a good vector or a bad one. */
static void warn_of_flags(const VectorTable *table, const PlaneRows *selected, const int axes[3],
                          Run *run)
{
    if (!memchr(table->flagged, 1, table->count)) return;
    int moving[2] = {0}; /* of the vectors that are kept, and of the flagged */
    for (int p = 0; p < selected->count; ++p) {
        const int row = selected->rows[p];
        const double u = table->values[COLUMN_U + axes[0]][row],
                     v = table->values[COLUMN_U + axes[1]][row];
        moving[table->flagged[row]] +=
            fabs(u) + fabs(v) < 1e9 && (u != v || (u != 0 && !is_code(u, 0)));
    }
    if (moving[1] <= 4 * moving[0]) return;
    char names[MESSAGE_SIZE];
    reversing_columns(&table->layout, COLUMN_VALID, COLUMN_STATUS, names);
    run_say(
        run, FUDO_WARNING,
        "most vectors are flagged as invalid, and those left are %s, so the flag's sense may be "
        "reversed: \"mask\" is 0 for a good vector, and \"valid\" is 1. If so, give --columns %s",
        moving[0] ? "few" : "all zero or missing", names);
}

void mark_valid_rows(const PlaneReader *reader, const int axes[3], const PlaneRows *selected,
                     bool *is_valid)
{
#pragma omp parallel for if (selected->count > 1 << 13)
    for (int p = 0; p < selected->count; ++p)
        is_valid[p] = is_valid_vector(reader, axes, selected->rows[p]);
}

Status check_plane(const PlaneReader *reader, const Plane *plane, Run *run)
{
    TRY(check_stress_signs(reader, plane, run));
    if (reader->frame.levels.next == 1)
        warn_of_flags(&reader->table, &reader->frame.rows, plane->axes, run);
    warn_of_sizes(&reader->units, reader->fastest, plane, run);
    return FUDO_OK;
}
