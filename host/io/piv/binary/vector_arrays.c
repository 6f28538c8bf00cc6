/* Vectors from the named arrays of a MATLAB, NetCDF or HDF5 file, one frame at a time.
 *
 * Each array is a column, spread over the axes of the velocity that it lacks. The frames are the
 * elements of cell arrays, or groups, or arrays named as u_0 and u_1 are; and the slices along the
 * one axis that no coordinate has. */
#include "core/limits.h"
#include "io/arrays/module.h"
#include "io/cgns/cgns_library.h"
#include "io/piv/vector_table.h"

#include <ctype.h>
#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>

enum { NO_AXIS = -1 };

typedef struct ArrayCursor {
    ArrayFile file;
    bool is_matlab;
    Column *columns; /* by array */
    int frame, frames;
    size_t slice;
} ArrayCursor;

/* The arrays of one frame. */
typedef struct {
    int count;
    const Array *arrays[MOST_CELLS_IN_ROW], *velocity;
    int axes[MOST_CELLS_IN_ROW][MOST_RANK]; /* the velocity's axis for each of theirs */
    int time_axis;
} Selection;

bool has_array_suffix(const char *path)
{
    const char *suffix = file_suffix(path);
    return is_listed(suffix, strlen(suffix), ".mat .nc .nc4 .netcdf .cdf .h5 .hdf5 .hdf");
}

/* Cuts a frame's number, and PIVlab's stage, off its name. */
static Column column_of_array(Array *array)
{
    char *last = strrchr(array->name, '_'), text[HEADING_SIZE];
    if (last && array->frame == ALL_FRAMES && isdigit((unsigned char)last[1]) && strlen(last) < 8 &&
        !last[1 + strspn(last + 1, "0123456789")] && strncasecmp(array->name, "velocity_", 10) != 0)
        array->frame = (int)strtol(last + 1, NULL, 10), *last = '\0',
        last = strrchr(array->name, '_');
    const bool has_stage = last && is_listed(last, strlen(last), "_original _filtered");
    const Heading heading = heading_of(
        text, snprintf(text, sizeof text, "%.*s",
                       has_stage ? (int)(last - array->name) : ARRAY_NAME_SIZE, array->name));
    Column column = column_named(&heading);
    if (*array->unit) set_column_unit(&column, array->unit);
    snprintf(column.heading, sizeof column.heading, "%s", array->name);
    return column;
}

/* Groups that each have a velocity are frames, in the file's order. */
static void number_groups(ArrayCursor *cursor)
{
    Array *arrays = cursor->file.arrays;
    for (int first = 0, past = 0, frame = 0; first < cursor->file.count; first = past) {
        bool has_velocity = false;
        for (; past < cursor->file.count && arrays[past].group == arrays[first].group; ++past)
            has_velocity |=
                cursor->columns[past].role == COLUMN_V && arrays[past].frame == ALL_FRAMES;
        for (int a = first; a < past && has_velocity && arrays[a].group != cursor->file.handle; ++a)
            arrays[a].frame = frame;
        frame += has_velocity;
    }
}

static Status open_arrays(const char *path, ArrayCursor *cursor, Arena *arena, Run *run)
{
    char start[7] = "";
    FILE *stream = fopen(path, "rb");
    if (!stream) return BAD_INPUT(run, "%s: cannot open it: %s", path, strerror(errno));
    cursor->is_matlab = fread(start, 6, 1, stream) && !strcmp(start, "MATLAB");
    fclose(stream);
    void *module = dlopen(ARRAYS_MODULE, RTLD_LAZY);
    ArrayOpener *opener = module ? (ArrayOpener *)dlsym(module, ARRAYS_OPENER) : NULL;
    if (!opener)
        return BAD_INPUT(run,
                         "%s: MATLAB, NetCDF and HDF5 files need libmatio-dev and libnetcdf-dev. "
                         "Install them and build fudo again, or export text (%s)",
                         path, dlerror());
    if (!opener(path, cursor->is_matlab, &cursor->file))
        return BAD_INPUT(run, "%s: it is cut short, damaged or of another format (%s)", path,
                         cursor->file.error);
    ALLOCATE(arena, cursor->columns, cursor->file.count);
    for (int a = 0; a < cursor->file.count; ++a)
        cursor->columns[a] = column_of_array(&cursor->file.arrays[a]);
    number_groups(cursor);
    cursor->frames = 1;
    for (int a = 0; a < cursor->file.count; ++a)
        if (cursor->columns[a].role != COLUMN_UNUSED &&
            cursor->file.arrays[a].frame >= cursor->frames)
            cursor->frames = cursor->file.arrays[a].frame + 1;
    return FUDO_OK;
}

/* For each role: PIVlab's validated vectors if it has them, and else the first. */
static const Array *array_with_role(const ArrayCursor *cursor, ColumnRole role)
{
    const Array *found = NULL;
    for (int a = 0; a < cursor->file.count; ++a) {
        const Array *array = &cursor->file.arrays[a];
        if (cursor->columns[a].role != role ||
            (array->frame != ALL_FRAMES && array->frame != cursor->frame))
            continue;
        if (!found || strstr(array->name, "_filtered") ||
            (strstr(array->name, "_original") && !strstr(found->name, "_filtered")))
            found = array;
    }
    return found;
}

static int long_axes(const Array *array)
{
    int count = 0;
    for (int d = 0; d < array->rank; ++d) count += array->size[d] > 1;
    return count;
}

/* By their names, or else by their lengths from the last on. A list takes an axis that no other has
 * `taken`; where two would fit, x runs along a row, as meshgrid has it. */
static bool match_axes(const ArrayCursor *cursor, const Array *array, const Array *velocity,
                       unsigned *taken, int axes[MOST_RANK], Run *run)
{
    const bool is_list = long_axes(array) == 1;
    unsigned own = is_list ? *taken : 0;
    for (int d = array->rank - 1; d >= 0; --d) {
        axes[d] = NO_AXIS;
        for (int k = velocity->rank - 1; k >= 0 && array->size[d] > 1; --k) {
            const int axis = cursor->is_matlab && is_list && k >= velocity->rank - 2
                                 ? 2 * velocity->rank - 3 - k
                                 : k;
            if (axis < 0 || axis >= MOST_RANK) continue;
            const bool are_named = *array->dimensions[d] && *velocity->dimensions[axis];
            if (array->size[d] != velocity->size[axis] ||
                (are_named ? strcmp(array->dimensions[d], velocity->dimensions[axis]) != 0
                           : own >> axis & 1 && long_axes(velocity) > 1))
                continue;
            if (axes[d] != NO_AXIS && is_list)
                run_say(run, FUDO_WARNING,
                        "%s fits two axes of %s, and they are taken in meshgrid's order; to be "
                        "sure, save the coordinates as whole arrays",
                        array->name, velocity->name);
            if (axes[d] == NO_AXIS) axes[d] = axis;
        }
        if (array->size[d] > 1 && axes[d] == NO_AXIS) return false;
        if (axes[d] >= 0) own |= 1U << axes[d];
    }
    *taken |= own;
    return true;
}

/* Leaves no velocity if this frame has none. */
static Status select_arrays(const ArrayCursor *cursor, Selection *chosen, VectorTable *table,
                            Run *run)
{
    *chosen = (Selection){.velocity = array_with_role(cursor, COLUMN_U), .time_axis = NO_AXIS};
    if (!chosen->velocity) chosen->velocity = array_with_role(cursor, COLUMN_V);
    if (!chosen->velocity) return FUDO_OK;
    unsigned taken = 0, in_space = 0;
    for (ColumnRole role = 0; role < COLUMN_UNUSED; ++role) {
        const Array *array = array_with_role(cursor, role);
        unsigned others = role == COLUMN_TIME || role == COLUMN_FRAME ? in_space : 0;
        if (!array) continue;
        if (!match_axes(cursor, array, chosen->velocity, role <= COLUMN_Z ? &taken : &others,
                        chosen->axes[chosen->count], run))
            return BAD_INPUT(run, "%s: the shape of %s does not fit that of %s", table->path,
                             array->name, chosen->velocity->name);
        in_space = taken;
        table->layout.columns[chosen->count] = cursor->columns[array - cursor->file.arrays];
        chosen->arrays[chosen->count++] = array;
    }
    for (int d = 0; d < chosen->velocity->rank; ++d) {
        if (chosen->velocity->size[d] == 1 || in_space >> d & 1) continue;
        if (chosen->time_axis != NO_AXIS)
            return BAD_INPUT(
                run, "%s: %s has two axes with no coordinate; name the coordinates x, y and z",
                table->path, chosen->velocity->name);
        chosen->time_axis = d;
    }
    return FUDO_OK;
}

/* NaN if there is none of that name. */
static double scalar_named(ArrayCursor *cursor, const char *names)
{
    double value = NAN;
    for (const Array *array = cursor->file.arrays; array < cursor->file.arrays + cursor->file.count;
         ++array)
        if (!long_axes(array) && is_listed(array->name, strlen(array->name), names))
            cursor->file.read(&cursor->file, array, NO_AXIS, 0, &value);
    return value;
}

/* PIVlab's export states its units. Its session is in pixels, with the calibration beside them. */
static void take_pivlab_units(ArrayCursor *cursor, TableLayout *layout)
{
    char length[24], speed[24];
    const double scale = scalar_named(cursor, "calxy"),
                 per_frame = fabs(scalar_named(cursor, "calu caluv"));
    if (sscanf(cursor->file.units, "%23s respectively %23s", length, speed) == 2)
        return set_units(layout, length, speed);
    if (isnan(scale)) return;
    set_units(layout, "px", "px/frame");
    if (scale != 1 && per_frame > 0)
        layout->pixel_metres = scale, layout->pulse_seconds = scale / per_frame;
}

static Status read_column(ArrayCursor *cursor, const Selection *chosen, int k, VectorTable *table,
                          Run *run)
{
    SCRATCH(scratch);
    const Array *array = chosen->arrays[k], *velocity = chosen->velocity;
    size_t strides[MOST_RANK] = {0}, place[MOST_RANK] = {0}, count = 1, at = 0;
    int sliced = NO_AXIS;
    for (int d = array->rank - 1; d >= 0; --d) {
        if (chosen->axes[k][d] == NO_AXIS) continue;
        if (chosen->axes[k][d] == chosen->time_axis)
            sliced = d;
        else
            strides[chosen->axes[k][d]] = count, count *= array->size[d];
    }
    double *values;
    ALLOCATE(&scratch, values, count);
    if (!cursor->file.read(&cursor->file, array, sliced, cursor->slice, values))
        return BAD_INPUT(run, "%s: %s is damaged (%s)", table->path, array->name,
                         cursor->file.error);
    for (int row = 0; row < table->count; ++row) {
        table_store(table, row, table->layout.role[k], values[at]);
        for (int d = velocity->rank - 1; d >= 0; --d) {
            if (d == chosen->time_axis) continue;
            at += strides[d];
            if (++place[d] < velocity->size[d]) break;
            at -= strides[d] * place[d], place[d] = 0;
        }
    }
    return FUDO_OK;
}

static Status fill_table(ArrayCursor *cursor, const Selection *chosen, VectorTable *table, Run *run)
{
    TableLayout *layout = &table->layout;
    double count = 1;
    layout->format = cursor->is_matlab ? "MATLAB arrays" : "NetCDF or HDF5";
    choose_columns(layout, chosen->count);
    take_pivlab_units(cursor, layout);
    for (int d = 0; d < chosen->velocity->rank; ++d) {
        if (d == chosen->time_axis || chosen->velocity->size[d] == 1) continue;
        count *= (double)chosen->velocity->size[d];
        if (long_axes(chosen->velocity) == 2 + (chosen->time_axis != NO_AXIS))
            layout->row_length = (int)chosen->velocity->size[d];
    }
    TRY(check_limit(count - 1, MOST_ROWS, "vectors in one frame", table->path, run));
    TRY(check_fits(100 * count, "a frame", table->path, run));
    TRY(table_reserve(table, table->count = (int)count, run));
    for (int row = 0; row < table->count; ++row) table->lines[row] = row + 1;
    for (int k = 0; k < chosen->count; ++k) TRY(read_column(cursor, chosen, k, table, run));
    return FUDO_OK;
}

Status read_array_table(NativeCursor *native, VectorTable *table, Run *run)
{
    HOLD_CGNS(); /* which shares HDF5 with these libraries */
    const bool is_first = !native->arrays;
    if (is_first) {
        ALLOCATE(&native->arena, native->arrays, 1);
        TRY(open_arrays(table->path, native->arrays, &native->arena, run));
    }
    ArrayCursor *cursor = native->arrays;
    for (Selection chosen; cursor->frame < cursor->frames; ++cursor->frame) {
        table->layout = (TableLayout){0};
        TRY(select_arrays(cursor, &chosen, table, run));
        if (!chosen.velocity) continue;
        TRY(fill_table(cursor, &chosen, table, run));
        if (chosen.time_axis == NO_AXIS ||
            ++cursor->slice == chosen.velocity->size[chosen.time_axis])
            cursor->slice = 0, ++cursor->frame;
        native->has_more = cursor->frame < cursor->frames;
        return FUDO_OK;
    }
    return is_first ? BAD_INPUT(run, "%s: it has no array named as a velocity is, such as u or Vx",
                                table->path)
                    : FUDO_OK;
}

void close_native_cursor(NativeCursor *cursor)
{
    HOLD_CGNS();
    if (cursor->arrays && cursor->arrays->file.close)
        cursor->arrays->file.close(&cursor->arrays->file);
    arena_free(&cursor->arena);
    *cursor = (NativeCursor){0};
}
