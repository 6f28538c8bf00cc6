#include "io/piv/plane_reader.h"

#include "core/limits.h"
#include "mesh/structured/block_fit.h"

static void forget_frame(PlaneReader *reader)
{
    arena_free(&reader->frame.arena);
    reader->frame = (TableFrame){0};
}

void plane_reader_close(PlaneReader *reader)
{
    forget_frame(reader);
    close_native_cursor(&reader->native);
    reader->frames = (RowGroups){0};
    lines_close(&reader->lines);
    close_cgns_cursor(&reader->cgns);
    arena_free(&reader->table.arena);
    reader->table = (VectorTable){0};
}

static bool has_unread_rows(const PlaneReader *reader)
{
    return reader->frame.levels.next < reader->frame.levels.count ||
           reader->frames.next < reader->frames.count;
}

bool plane_reader_has_more(const PlaneReader *reader)
{
    return has_unread_rows(reader) || reader->lines.put_back || reader->cgns.zone ||
           reader->native.has_more;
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

static Status read_table(PlaneReader *reader, Run *run)
{
    VectorTable *table = &reader->table;
    if (has_suffix(table->path, ".cgns"))
        return add_path_to_error(table->path, read_cgns_table(&reader->cgns, table, run), run);
    if (has_suffix(table->path, ".vc7")) return read_davis_table(&reader->native, table, run);
    if (has_suffix(table->path, ".vectors")) return read_doubles_table(&reader->native, table, run);
    if (has_array_suffix(table->path)) return read_array_table(&reader->native, table, run);
    if (!reader->lines.text.path) TRY(lines_open(&reader->lines, table->path, run));
    return read_text_table(&reader->lines, reader->files.columns, table, run);
}

/* Leaves the table without rows after the last file. */
static Status next_table(PlaneReader *reader, Run *run)
{
    VectorTable *table = &reader->table;
    if (reader->is_midway) skip_to_header(reader);
    reader->is_midway = true;
    forget_frame(reader);
    for (;; plane_reader_close(reader)) {
        if (!table->path) {
            if (reader->next_path == reader->files.path_count) return FUDO_OK;
            table->path = reader->files.paths[reader->next_path++];
            reader->tables_in_file = 0;
        }
        arena_free(&table->arena);
        *table = (VectorTable){.path = table->path, .layout = table->layout};
        TRY(read_table(reader, run));
        if (table->count) break;
        if (!reader->tables_in_file)
            return BAD_INPUT(run, "%s: it holds no rows of vectors", table->path);
    }
    ++reader->tables_in_file;
    TRY(check_table(reader, run));
    int *rows;
    ALLOCATE(&table->arena, rows, table->count);
    for (int row = 0; row < table->count; ++row) rows[row] = row;
    const RowKey key = {
        .values = table->values[table->values[COLUMN_FRAME] ? COLUMN_FRAME : COLUMN_TIME]};
    TRY(group_rows(key, rows, table->count, &reader->frames, &table->arena, run));
    reader->is_midway = false;
    return FUDO_OK;
}

static PlaneRows rows_of(const RowGroups *all, int group)
{
    return (PlaneRows){group_size(&all->groups, group), .rows = group_items(&all->groups, group)};
}

/* If they lie on no grid, nx is 0. */
static Status fit_grid(const PlaneReader *reader, const int axes[3], const Block *known,
                       PlaneRows *selected, Block *block, Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const VectorTable *table = &reader->table;
    double *at[2];
    for (int d = 0; d < 2; ++d) {
        const double *values = table->values[COLUMN_X + axes[d]],
                     factor = reader->units.to_si[COLUMN_X + axes[d]];
        ALLOCATE(&scratch, at[d], selected->count);
        for (int p = 0; p < selected->count; ++p) at[d][p] = values[selected->rows[p]] * factor;
    }
    const bool has_grid = reader->frame.grid.nx;
    const PointList points = {selected->count,
                              at[0],
                              at[1],
                              selected->count == table->count ? table->layout.row_length : 0,
                              has_grid ? &reader->frame.grid : known,
                              has_grid};
    return fit_block(&points, block, selected->nodes, arena, run);
}

/* Along the plane's axes, in SI. */
static double vector_factor(const PlaneReader *reader, ColumnRole first, const int axes[3], int d)
{
    return reader->units.to_si[first + axes[d]] *
           (d == 1 && first != COLUMN_X && reader->files.flip_v ? -1 : 1);
}

static Status gather_tracks(PlaneReader *reader, const int axes[3], const PlaneRows *selected,
                            Run *run)
{
    const VectorTable *table = &reader->table;
    Tracks *tracks = &reader->frame.tracks;
    Arena *arena = &reader->frame.arena;
    bool *is_valid;
    *tracks = (Tracks){0};
    ALLOCATE(arena, is_valid, selected->count);
    ALLOCATE(arena, tracks->points, selected->count);
    mark_valid_rows(reader, axes, selected, is_valid);
    for (int p = 0; p < selected->count && table->values[COLUMN_AX + axes[0]]; ++p)
        is_valid[p] &= !has_no_acceleration(table, selected->rows[p]);
    for (int k = 0; k < 9; ++k) {
        static const ColumnRole FIRSTS[] = {COLUMN_X, COLUMN_U, COLUMN_AX};
        const double *values = table->values[FIRSTS[k / 3] + axes[k % 3]],
                     factor = vector_factor(reader, FIRSTS[k / 3], axes, k % 3);
        double **field = (k < 6 ? tracks->velocity : tracks->acceleration) + k % 3;
        if (!values) continue;
        if (k >= 3) ALLOCATE(arena, *field, selected->count);
        tracks->count = 0;
        for (int p = 0; p < selected->count; ++p)
            if (is_valid[p])
                *(k < 3 ? &tracks->points[tracks->count++].at[k] : &(*field)[tracks->count++]) =
                    factor * values[selected->rows[p]];
    }
    return FUDO_OK;
}

static Status open_tracks(PlaneReader *reader, const int axes[3], const PlaneRows *selected,
                          Run *run)
{
    const VectorTable *table = &reader->table;
    const int line = table->lines[selected->rows[0]], *size = reader->track_grid.size;
    Tracks *tracks = &reader->frame.tracks;
    TRY(gather_tracks(reader, axes, selected, run));
    Block swapped = {0}; /* velocities that lie on a grid are positions */
    int *places;
    ALLOCATE(&reader->frame.arena, places, tracks->count);
    if (tracks->count >= LEAST_PARTICLES && !tracks->velocity[2])
        TRY(fit_block(&(PointList){tracks->count, tracks->velocity[0], .y = tracks->velocity[1]},
                      &swapped, places, &reader->frame.arena, run));
    const bool is_swapped = swapped.nx > 2 && swapped.ny > 2 &&
                            block_size(&swapped) == tracks->count &&
                            swapped.x[0] == swapped.x[swapped.nx];
    if (tracks->count >= LEAST_PARTICLES && !is_swapped)
        TRY(tracks_prepare(tracks, reader->files.outlier_threshold, &reader->frame.arena, run));
    if (!(tracks->spacing > 0 && tracks->error < 0.7 * tracks->variation))
        return BAD_INPUT(
            run,
            "%s:%d: the %d points from here on lie on no grid, and as scattered vectors %s. A "
            "curved grid needs all of its points, row by row. Are these the right columns?",
            table->path, line, selected->count,
            tracks->count < LEAST_PARTICLES ? "they are too few"
            : is_swapped                    ? "their velocities do"
                                            : "they fit no flow that conserves mass");
    lay_out_track_grid(tracks, reader->files.spacing, &reader->track_grid);
    const double nodes = (double)size[0] * size[1] * size[2];
    if (nodes > lesser(1000.0 * tracks->count, MOST_ROWS))
        return BAD_INPUT(run,
                         "%s:%d: a grid over these %d scattered vectors would have %.3g nodes; "
                         "remove stray points, or give a larger --spacing",
                         table->path, line, tracks->count, nodes);
    run_say(run, FUDO_NOTE,
            "The vectors are scattered, and are fitted under continuity to a grid of %d x %d x %d",
            size[0], size[1], size[2]);
    if (tracks->error > 0.2 * tracks->variation)
        run_say(run, FUDO_WARNING,
                "the scattered vectors differ from their fit by over a fifth of the flow's "
                "variation: they are noisy, or too sparse for its detail, or v is reversed");
    if (reader->files.spacing > 4 * tracks->spacing)
        run_say(run, FUDO_WARNING,
                "--spacing is in metres, and is over four times that of the particles");
    if (table->values[COLUMN_UU + axes[0]])
        run_say(run, FUDO_WARNING, "the Reynolds stresses of scattered vectors are not used");
    return FUDO_OK;
}

/* Levels of a volume may leave out their masked vectors, and then lie on the fullest one's grid. If
 * that has none, the whole frame is scattered. */
static Status start_frame(PlaneReader *reader, const int axes[3], Run *run)
{
    enum { MOST_SHEETS = 50 }; /* of scattered vectors, that count as planes */
    forget_frame(reader);
    TableFrame *frame = &reader->frame;
    const PlaneRows all = rows_of(&reader->frames, reader->frames.next++);
    const RowKey key = {reader->is_volume ? reader->table.values[COLUMN_X + axes[2]] : NULL,
                        reader->level_tolerance, true};
    RowGroups levels;
    TRY(group_rows(key, all.rows, all.count, &levels, &frame->arena, run));
    PlaneRows fullest = rows_of(&levels, 0);
    for (int k = 1; k < levels.count; ++k)
        if (rows_of(&levels, k).count > fullest.count) fullest = rows_of(&levels, k);
    if (fullest.count >= 9 && (double)fullest.count * levels.count > all.count) {
        Block grid;
        ALLOCATE(&frame->arena, fullest.nodes, fullest.count);
        TRY(fit_grid(reader, axes, NULL, &fullest, &grid, &frame->arena, run));
        if (block_size(&grid) <= 1.5 * fullest.count) frame->grid = grid;
    }
    const bool is_cloud =
        levels.count > 1 && all.count >= LEAST_PARTICLES &&
        (all.count < 5.0 * levels.count || (levels.count > MOST_SHEETS && !frame->grid.nx &&
                                            (double)fullest.count * levels.count > all.count));
    if (is_cloud) TRY(open_tracks(reader, axes, &all, run));
    frame->levels = is_cloud ? (RowGroups){.count = reader->track_grid.size[2]} : levels;
    frame->rows = all, frame->is_cloud = is_cloud;
    return FUDO_OK;
}

static Status fill_field(const PlaneReader *reader, const PlaneRows *selected, ColumnRole role,
                         double sign, Plane *plane, double **field, Run *run)
{
    const double *values = reader->table.values[role], factor = sign * reader->units.to_si[role];
    if (!values) return FUDO_OK;
    ALLOCATE(&plane->arena, *field, block_size(&plane->block));
    const int *rows = selected->rows, *nodes = selected->nodes;
    const uint8_t *known = plane->known;
    double *to = *field;
    for (int p = 0; p < selected->count; ++p)
        if (known[nodes[p]]) to[nodes[p]] = factor * values[rows[p]];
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
    bool *is_valid;
    ALLOCATE(&scratch, is_valid, selected->count);
    mark_valid_rows(reader, plane->axes, selected, is_valid);
    ALLOCATE(&scratch, row_at_node, block_size(&plane->block));
    ALLOCATE(&plane->arena, plane->known, block_size(&plane->block));
    for (int p = 0; p < selected->count; ++p) {
        const int row = selected->rows[p], node = selected->nodes[p], other = row_at_node[node] - 1;
        const bool known = is_valid[p];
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

static Status fill_plane(const PlaneReader *reader, const PlaneRows *selected, Plane *plane,
                         Run *run)
{
    const int *axes = plane->axes;
    const double signs[] = {1, reader->files.flip_v ? -1 : 1, 1};
    TRY(mark_valid_nodes(reader, selected, plane, run));
    for (int b = 0, k = 0; b < 3; ++b) {
        TRY(fill_field(reader, selected, COLUMN_U + axes[b], signs[b], plane, &plane->velocity[b],
                       run));
        TRY(fill_field(reader, selected, COLUMN_AX + axes[b], signs[b], plane,
                       &plane->acceleration[b], run));
        TRY(fill_field(reader, selected, COLUMN_U_ERROR + axes[b], 1, plane, &plane->uncertainty[b],
                       run));
        for (int n = 0; plane->uncertainty[b] && n < block_size(&plane->block); ++n)
            if (!(fabs(plane->uncertainty[b][n]) < 1e9)) plane->uncertainty[b][n] = 0;
        for (int a = 0; a <= b && (b < 2 || plane->velocity[2]); ++a, ++k)
            TRY(fill_field(reader, selected,
                           a == b ? COLUMN_UU + axes[a] : COLUMN_VW + axes[3 - a - b],
                           signs[a] * signs[b], plane, &plane->stress[k], run));
    }
    return fill_field(reader, selected, COLUMN_P, 1, plane, &plane->pressure, run);
}

static void take_time(const PlaneReader *reader, int row, Plane *plane)
{
    const VectorTable *table = &reader->table;
    const double *time = table->values[COLUMN_TIME];
    plane->time = time ? time[row] * reader->units.to_si[COLUMN_TIME] : table->layout.time;
    if ((time || table->layout.has_time) && isfinite(plane->time))
        plane->clock = *unit_of(&table->layout, COLUMN_TIME) ? TIME_IN_SECONDS : TIME_WITHOUT_UNIT;
}

Status read_plane(PlaneReader *reader, const Block *known, Plane *plane, Run *run)
{
    SCRATCH(scratch);
    const VectorTable *table = &reader->table;
    TableFrame *frame = &reader->frame;
    *plane = (Plane){0};
    if (reader->is_midway || !has_unread_rows(reader)) TRY(next_table(reader, run));
    if (!table->count) return FUDO_OK;

    int *axes = plane->axes;
    plane_axes(reader->normal, axes);
    plane->path = table->path;
    if (frame->levels.next == frame->levels.count) TRY(start_frame(reader, axes, run));
    const int layer = frame->levels.next++;
    PlaneRows selected = frame->is_cloud ? frame->rows : rows_of(&frame->levels, layer);
    take_time(reader, *selected.rows, plane);
    if (!frame->is_cloud) {
        ALLOCATE(&scratch, selected.nodes, selected.count);
        TRY(fit_grid(reader, axes, known, &selected, &plane->block, &plane->arena, run));
        if (plane->block.nx ? plane->block.nx < 3 || plane->block.ny < 3 ||
                                  (selected.count < 9 && !frame->grid.nx)
                            : selected.count < 9)
            return BAD_INPUT(run, "%s:%d: the plane that starts here has fewer than 3 by 3 vectors",
                             table->path, table->lines[*selected.rows]);
        if (!plane->block.nx) TRY(open_tracks(reader, axes, &selected, run));
    }
    TRY(plane->block.nx ? fill_plane(reader, &selected, plane, run)
                        : fit_tracks(&frame->tracks, &reader->track_grid,
                                     frame->is_cloud ? layer : 0, plane, run));
    if (!frame->is_cloud) {
        const double *level = table->values[COLUMN_X + axes[2]];
        plane->level =
            level ? level[*selected.rows] * reader->units.to_si[COLUMN_X + axes[2]] : NAN;
        plane->is_slice = reader->is_volume;
    }
    return check_plane(reader, plane, run);
}

void skip_file(PlaneReader *reader)
{
    plane_reader_close(reader);
    reader->is_midway = false, ++reader->next_path;
}
