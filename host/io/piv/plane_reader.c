#include "io/piv/plane_reader.h"

#include "mesh/structured/block_fit.h"

static double range_of(const double *values, int count)
{
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < count; ++i) low = lesser(low, values[i]), high = greater(high, values[i]);
    return high - low;
}

/* The plane's normal: the axis whose coordinate is absent or constant, or else changes least often.
 */
static int find_normal(const VectorTable *table)
{
    int normal = 2, fewest = INT_MAX;
    for (int axis = 2; axis >= 0; --axis) {
        const double *at = table->values[COLUMN_X + axis];
        int changes = at ? 0 : -1;
        for (int i = 1; at && i < table->count; ++i) changes += at[i] != at[i - 1];
        if (changes < fewest) fewest = changes, normal = axis;
    }
    for (int axis = 2; axis >= 0 && fewest > 0; --axis) {
        const double others = range_of(table->values[COLUMN_X + (axis + 1) % 3], table->count);
        if (range_of(table->values[COLUMN_X + axis], table->count) < 1e-4 * others) return axis;
    }
    return normal;
}

static void plane_axes(int normal, int axes[3])
{
    axes[0] = normal == 0, axes[1] = normal == 2 ? 1 : 2, axes[2] = normal;
}

static double level_tolerance(const VectorTable *table, const int axes[3])
{
    return 1e-4 * range_of(table->values[COLUMN_X + axes[0]], table->count);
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
static void warn_of_sizes(const TableUnits *units, const Plane *plane, Run *run)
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
    if (units->assumes_speed && plane_speed(plane) > FASTEST)
        run_say(run, FUDO_WARNING,
                "the velocities have no unit and are taken as m/s, but speeds of %s "
                "of m/s are unlikely; give --velocity-unit",
                plane_speed(plane) > 1000 ? "thousands" : "hundreds");
}

static Status check_table(PlaneReader *reader, Run *run)
{
    VectorTable *table = &reader->table;
    int axes[3];
    reader->normal = reader->files.normal >= 0 ? reader->files.normal : find_normal(table);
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
    reader->fastest = 0;
    for (int i = 0; i < table->count; ++i)
        if (u[i] != v[i] && fabs(u[i]) + fabs(v[i]) < 1e9)
            reader->fastest = greater(reader->fastest, greater(fabs(u[i]), fabs(v[i])));
    reader->is_volume = level && range_of(level, table->count) > level_tolerance(table, axes);

    static const char *const RENAMINGS[] = {"; the CSV files call y and z \"x\" and \"y\"",
                                            "; the CSV files call z \"y\"", ""};
    run_say(run, FUDO_NOTE, "Read as %s: %s%s", table->layout.format, reader->units.description,
            RENAMINGS[reader->normal]);
    return FUDO_OK;
}

void plane_reader_close(PlaneReader *reader)
{
    lines_close(&reader->lines);
    close_cgns_cursor(&reader->cgns);
    arena_free(&reader->table.arena);
    reader->table = (VectorTable){0};
}

bool plane_reader_has_more(const PlaneReader *reader)
{
    return reader->first_unread < reader->table.count || reader->lines.put_back ||
           reader->cgns.zone;
}

/* Passes over the rest of a zone that has failed. */
static void skip_to_header(PlaneReader *reader)
{
    Run silent = {0};
    char *line;
    while (reader->lines.text.rest && lines_next(&reader->lines, &line, &silent) == FUDO_OK && line)
        if (starts_header(line)) return lines_put_back(&reader->lines, line);
    plane_reader_close(reader);
}

/* Leaves the table without rows after the last file. */
static Status next_table(PlaneReader *reader, Run *run)
{
    VectorTable *table = &reader->table;
    if (reader->is_midway) skip_to_header(reader);
    reader->is_midway = true;
    for (;; plane_reader_close(reader)) {
        if (!table->path) {
            if (reader->next_path == reader->files.path_count) return FUDO_OK;
            table->path = reader->files.paths[reader->next_path++];
            reader->tables_in_file = 0;
            if (!has_suffix(table->path, ".cgns"))
                TRY(lines_open(&reader->lines, table->path, run));
        }
        arena_free(&table->arena);
        *table = (VectorTable){.path = table->path, .layout = table->layout};
        TRY(has_suffix(table->path, ".cgns")
                ? add_path_to_error(table->path, read_cgns_table(&reader->cgns, table, run), run)
                : read_text_table(&reader->lines, reader->files.columns, table, run));
        if (table->count) break;
        if (!reader->tables_in_file)
            return BAD_INPUT(run, "%s: it holds no rows of vectors", table->path);
    }
    ++reader->tables_in_file;
    reader->first_unread = 0;
    ALLOCATE(&table->arena, reader->is_read, table->count);
    TRY(check_table(reader, run));
    reader->is_midway = false;
    return FUDO_OK;
}

/* Selects the unread rows with the same level and frame as the first of them. Returns how many. */
static int select_plane_rows(PlaneReader *reader, const int axes[3], int *rows)
{
    const VectorTable *table = &reader->table;
    const double *level = table->values[COLUMN_X + axes[2]],
                 *frame = table->values[table->values[COLUMN_FRAME] ? COLUMN_FRAME : COLUMN_TIME];
    const double tolerance = level ? level_tolerance(table, axes) : 0;
    const int first = reader->first_unread;
    int count = 0;
    for (int row = first; row < table->count; ++row)
        if (!reader->is_read[row] && (!level || fabs(level[row] - level[first]) <= tolerance) &&
            (!frame || frame[row] == frame[first]))
            reader->is_read[rows[count++] = row] = 1;
    while (reader->first_unread < table->count && reader->is_read[reader->first_unread])
        ++reader->first_unread;
    return count;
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
static bool is_valid_vector(const PlaneReader *reader, const int axes[3], int row)
{
    const VectorTable *table = &reader->table;
    const double u = table->values[COLUMN_U + axes[0]][row],
                 v = table->values[COLUMN_U + axes[1]][row];
    if (table->flagged[row] ||
        (u == v && (is_code(u, reader->fastest) || (u == 0 && table->layout.zero_is_invalid))))
        return false;
    for (ColumnRole role = COLUMN_U; role <= COLUMN_UV; ++role)
        if (table->values[role] && !(fabs(table->values[role][row]) < 1e9)) return false;
    return true;
}

typedef struct {
    int count;
    int *rows, *nodes;
} PlaneRows;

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

static Status fit_grid(const PlaneReader *reader, const Block *known, PlaneRows *selected,
                       Plane *plane, Run *run)
{
    SCRATCH(scratch);
    const VectorTable *table = &reader->table;
    double *at[2];
    for (int d = 0; d < 2; ++d) {
        const ColumnRole role = COLUMN_X + plane->axes[d];
        ALLOCATE(&scratch, at[d], selected->count);
        for (int p = 0; p < selected->count; ++p)
            at[d][p] = table->values[role][selected->rows[p]] * reader->units.to_si[role];
    }
    const PointList points = {selected->count, at[0], at[1],
                              selected->count == table->count ? table->layout.row_length : 0,
                              known};
    TRY(fit_block(&points, &plane->block, selected->nodes, &plane->arena, run));
    const int line = table->lines[selected->rows[0]];
    if (selected->count < 9 || (plane->block.nx && (plane->block.nx < 3 || plane->block.ny < 3)))
        return BAD_INPUT(run, "%s:%d: the plane that starts here has fewer than 3 by 3 vectors",
                         table->path, line);
    if (!plane->block.nx)
        return BAD_INPUT(
            run,
            "%s:%d: the %d points from here on lie on no grid. Scattered vectors, as of particle "
            "tracking, must be interpolated to one first, and a curved grid needs "
            "all of its points, row by row. Are these the right columns?",
            table->path, line, selected->count);
    return FUDO_OK;
}

static Status fill_field(const PlaneReader *reader, const PlaneRows *selected, ColumnRole role,
                         double sign, Plane *plane, double **field, Run *run)
{
    const double *values = reader->table.values[role], factor = sign * reader->units.to_si[role];
    if (!values) return FUDO_OK;
    ALLOCATE(&plane->arena, *field, block_size(&plane->block));
    for (int p = 0; p < selected->count; ++p)
        if (plane->known[selected->nodes[p]])
            (*field)[selected->nodes[p]] = factor * values[selected->rows[p]];
    return FUDO_OK;
}

/* A point may be listed twice, but only with the same vector. */
static Status mark_valid_nodes(const PlaneReader *reader, const PlaneRows *selected, Plane *plane,
                               Run *run)
{
    SCRATCH(scratch);
    const VectorTable *table = &reader->table;
    const double *u = table->values[COLUMN_U + plane->axes[0]],
                 *v = table->values[COLUMN_U + plane->axes[1]];
    int *row_at_node; /* 1 + the row */
    ALLOCATE(&scratch, row_at_node, block_size(&plane->block));
    ALLOCATE(&plane->arena, plane->known, block_size(&plane->block));
    for (int p = 0; p < selected->count; ++p) {
        const int row = selected->rows[p], node = selected->nodes[p], other = row_at_node[node] - 1;
        const bool known = is_valid_vector(reader, plane->axes, row);
        if (other >= 0 &&
            (known != plane->known[node] || (known && (u[row] != u[other] || v[row] != v[other]))))
            return BAD_INPUT(run,
                             "%s:%d: line %d has another vector at the same point; give each frame "
                             "its own file or zone, or a column \"frame\"",
                             table->path, table->lines[row], table->lines[other]);
        row_at_node[node] = row + 1;
        plane->known[node] = known;
    }
    return FUDO_OK;
}

Status read_plane(PlaneReader *reader, const Block *known, Plane *plane, Run *run)
{
    SCRATCH(scratch);
    const VectorTable *table = &reader->table;
    *plane = (Plane){0};
    if (reader->is_midway || reader->first_unread >= table->count) TRY(next_table(reader, run));
    if (!table->count) return FUDO_OK;

    int *axes = plane->axes;
    plane_axes(reader->normal, axes);
    plane->path = table->path;
    PlaneRows selected;
    ALLOCATE(&scratch, selected.rows, table->count - reader->first_unread);
    selected.count = select_plane_rows(reader, axes, selected.rows);
    ALLOCATE(&scratch, selected.nodes, selected.count);
    const double *level = table->values[COLUMN_X + axes[2]];
    plane->level = level ? level[selected.rows[0]] * reader->units.to_si[COLUMN_X + axes[2]] : NAN;
    plane->is_slice = reader->is_volume;
    const double *time = table->values[COLUMN_TIME];
    plane->time =
        time ? time[selected.rows[0]] * reader->units.to_si[COLUMN_TIME] : table->layout.time;
    if ((time || table->layout.has_time) && isfinite(plane->time))
        plane->clock = *unit_of(&table->layout, COLUMN_TIME) ? TIME_IN_SECONDS : TIME_WITHOUT_UNIT;
    TRY(fit_grid(reader, known, &selected, plane, run));
    TRY(mark_valid_nodes(reader, &selected, plane, run));

    const double flip = reader->files.flip_v ? -1 : 1;
    const ColumnRole stresses[3] = {COLUMN_UU + axes[0], COLUMN_VW + axes[2], COLUMN_UU + axes[1]};
    for (int d = 0; d < 3; ++d) {
        TRY(fill_field(reader, &selected, COLUMN_U + axes[d], d == 1 ? flip : 1, plane,
                       &plane->velocity[d], run));
        TRY(fill_field(reader, &selected, stresses[d], d == 1 ? flip : 1, plane, &plane->stress[d],
                       run));
    }
    TRY(check_stress_signs(reader, plane, run));
    warn_of_flags(table, &selected, axes, run);
    warn_of_sizes(&reader->units, plane, run);
    return fill_field(reader, &selected, COLUMN_P, 1, plane, &plane->pressure, run);
}
