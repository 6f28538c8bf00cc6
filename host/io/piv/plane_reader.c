#include "io/piv/plane_reader.h"

#include "mesh/structured/block_fit.h"

#include <string.h>

static double spread_of(const double *values, int count)
{
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < count; ++i) low = lesser(low, values[i]), high = greater(high, values[i]);
    return high - low;
}

/* The axis that has no coordinate, or none that varies, or else the one that changes least often.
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
        const double others = spread_of(table->values[COLUMN_X + (axis + 1) % 3], table->count);
        if (spread_of(table->values[COLUMN_X + axis], table->count) < 1e-4 * others) return axis;
    }
    return normal;
}

static void axes_about(int normal, int axes[3])
{
    axes[0] = normal == 0, axes[1] = normal == 2 ? 1 : 2, axes[2] = normal;
}

static Status check_table(PlaneReader *reader, Run *run)
{
    const VectorTable *table = &reader->table;
    int axes[3];
    axes_about(reader->normal =
                   reader->files.normal >= 0 ? reader->files.normal : find_normal(table),
               axes);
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
    TRY(find_units(table, &reader->files.units, &reader->units, run));

    static const char *const RENAMINGS[] = {"; the CSV files call y and z \"x\" and \"y\"",
                                            "; the CSV files call z \"y\"", ""};
    run_say(run, FUDO_NOTE, "Read as %s: %s%s", table->layout.format, reader->units.account,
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
    return reader->first_left < reader->table.count || reader->lines.again || reader->cgns.zone;
}

/* Leaves the table without rows after the last file. */
static Status next_table(PlaneReader *reader, Run *run)
{
    VectorTable *table = &reader->table;
    for (;; plane_reader_close(reader)) {
        if (!table->path) {
            if (reader->next_path == reader->files.path_count) return FUDO_OK;
            table->path = reader->files.paths[reader->next_path++];
            reader->tables_in_file = 0;
            if (!is_cgns_file(table->path)) TRY(lines_open(&reader->lines, table->path, run));
        }
        arena_free(&table->arena);
        *table = (VectorTable){.path = table->path, .layout = table->layout};
        TRY(is_cgns_file(table->path)
                ? read_cgns_table(&reader->cgns, table, run)
                : read_text_table(&reader->lines, reader->files.columns, table, run));
        if (table->count) break;
        if (!reader->tables_in_file)
            return BAD_INPUT(run, "%s: it holds no rows of vectors", table->path);
    }
    ++reader->tables_in_file;
    reader->first_left = 0;
    ALLOCATE(&table->arena, reader->taken, table->count);
    return check_table(reader, run);
}

/* The rows, not yet taken, that share the first one's level and frame. Returns how many. */
static int take_rows(PlaneReader *reader, const int axes[3], int *rows)
{
    const VectorTable *table = &reader->table;
    const double *level = table->values[COLUMN_X + axes[2]], *frame = table->values[COLUMN_FRAME];
    const double slack =
        level ? 1e-4 * spread_of(table->values[COLUMN_X + axes[0]], table->count) : 0;
    const int first = reader->first_left;
    int count = 0;
    for (int row = first; row < table->count; ++row)
        if (!reader->taken[row] && (!level || fabs(level[row] - level[first]) <= slack) &&
            (!frame || frame[row] == frame[first]))
            reader->taken[rows[count++] = row] = 1;
    while (reader->first_left < table->count && reader->taken[reader->first_left])
        ++reader->first_left;
    return count;
}

/* Programs mark a missing vector with NaN, with 9.99e9, or with a code such as -999 in both
 * components. */
static bool is_known(const VectorTable *table, const int axes[3], int row)
{
    const double u = table->values[COLUMN_U + axes[0]][row],
                 v = table->values[COLUMN_U + axes[1]][row];
    if (table->flagged[row] ||
        (u == v && (fabs(u) >= 999 || (u == 0 && table->layout.zero_is_invalid))))
        return false;
    for (ColumnRole role = COLUMN_U; role <= COLUMN_UV; ++role)
        if (table->values[role] && !(fabs(table->values[role][row]) < 1e9)) return false;
    return true;
}

typedef struct {
    int count;
    int *rows, *nodes;
} Placing;

static Status place_rows(const PlaneReader *reader, const Block *known, Placing *placing,
                         Plane *plane, Run *run)
{
    SCRATCH(scratch);
    const VectorTable *table = &reader->table;
    double *at[2];
    for (int d = 0; d < 2; ++d) {
        const ColumnRole role = COLUMN_X + plane->axes[d];
        ALLOCATE(&scratch, at[d], placing->count);
        for (int p = 0; p < placing->count; ++p)
            at[d][p] = table->values[role][placing->rows[p]] * reader->units.to_si[role];
    }
    const PointList points = {placing->count, at[0], at[1],
                              placing->count == table->count ? table->layout.row_length : 0, known};
    TRY(fit_block(&points, &plane->block, placing->nodes, &plane->arena, run));
    const int line = table->lines[placing->rows[0]];
    if (placing->count < 9 || (plane->block.nx && (plane->block.nx < 3 || plane->block.ny < 3)))
        return BAD_INPUT(run, "%s:%d: the plane that starts here has fewer than 3 by 3 vectors",
                         table->path, line);
    if (!plane->block.nx)
        return BAD_INPUT(run,
                         "%s:%d: the %d points from here on lie on no grid; a curved grid needs "
                         "all of its points, row by row. Are these the right columns?",
                         table->path, line, placing->count);
    return FUDO_OK;
}

static Status fill_field(const PlaneReader *reader, const Placing *placing, ColumnRole role,
                         double sign, Plane *plane, double **field, Run *run)
{
    const double *values = reader->table.values[role], factor = sign * reader->units.to_si[role];
    if (!values) return FUDO_OK;
    ALLOCATE(&plane->arena, *field, block_size(&plane->block));
    for (int p = 0; p < placing->count; ++p)
        if (plane->known[placing->nodes[p]])
            (*field)[placing->nodes[p]] = factor * values[placing->rows[p]];
    return FUDO_OK;
}

/* A row may be repeated, but not contradicted. */
static Status mark_known(const VectorTable *table, const Placing *placing, Plane *plane, Run *run)
{
    SCRATCH(scratch);
    const double *u = table->values[COLUMN_U + plane->axes[0]],
                 *v = table->values[COLUMN_U + plane->axes[1]];
    int *holder; /* 1 + the row */
    ALLOCATE(&scratch, holder, block_size(&plane->block));
    ALLOCATE(&plane->arena, plane->known, block_size(&plane->block));
    for (int p = 0; p < placing->count; ++p) {
        const int row = placing->rows[p], node = placing->nodes[p], other = holder[node] - 1;
        const bool known = is_known(table, plane->axes, row);
        if (other >= 0 &&
            (known != plane->known[node] || (known && (u[row] != u[other] || v[row] != v[other]))))
            return BAD_INPUT(run,
                             "%s:%d: line %d has another vector at the same point; give each frame "
                             "its own file or zone, or a column \"frame\"",
                             table->path, table->lines[row], table->lines[other]);
        holder[node] = row + 1;
        plane->known[node] = known;
    }
    return FUDO_OK;
}

Status read_plane(PlaneReader *reader, const Block *known, Plane *plane, Run *run)
{
    SCRATCH(scratch);
    const VectorTable *table = &reader->table;
    *plane = (Plane){0};
    if (reader->first_left >= table->count) TRY(next_table(reader, run));
    if (!table->count) return FUDO_OK;

    int *axes = plane->axes;
    axes_about(reader->normal, axes);
    plane->path = table->path;
    Placing placing;
    ALLOCATE(&scratch, placing.rows, table->count - reader->first_left);
    placing.count = take_rows(reader, axes, placing.rows);
    ALLOCATE(&scratch, placing.nodes, placing.count);
    const double *level = table->values[COLUMN_X + axes[2]];
    plane->level = level ? level[placing.rows[0]] * reader->units.to_si[COLUMN_X + axes[2]] : NAN;
    TRY(place_rows(reader, known, &placing, plane, run));
    TRY(mark_known(table, &placing, plane, run));

    const double flip = reader->files.flip_v ? -1 : 1;
    const ColumnRole stresses[3] = {COLUMN_UU + axes[0], COLUMN_VW + axes[2], COLUMN_UU + axes[1]};
    for (int d = 0; d < 3; ++d) {
        TRY(fill_field(reader, &placing, COLUMN_U + axes[d], d == 1 ? flip : 1, plane,
                       &plane->velocity[d], run));
        TRY(fill_field(reader, &placing, stresses[d], d == 1 ? flip : 1, plane, &plane->stress[d],
                       run));
    }
    return fill_field(reader, &placing, COLUMN_P, 1, plane, &plane->pressure, run);
}
