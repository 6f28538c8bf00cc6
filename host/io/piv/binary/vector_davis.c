/* LaVision's .vc7, as DaVis 7 to 10 write it. All numbers are little-endian.
 *
 * A header of 256 bytes is followed by the vectors, which may be deflated, and then by records of
 * scales and attributes. A table at the end may point to a mask, and to named scalar fields. */
#include "core/limits.h"
#include "io/piv/vector_table.h"

#include <math.h>
#include <stdlib.h>
#include <zlib.h>

enum { HEADER_BYTES = 256, TAIL_BYTES = 256, RAW = 0, DEFLATED = 2, FLOAT_FORMAT = -3 };
enum { TAIL_SCALARS = 4, TAIL_MASK = 5 };            /* places in that table */
enum { SCALE_X = 1, SCALE_Y, SCALE_Z, SCALE_VALUE }; /* types of record */

typedef struct {
    int16_t version, packing, format, is_sparse;
    int32_t size[4]; /* x, y, z and frames */
    int16_t scalars, grid, flags;
} Header;

typedef struct {
    double slope, offset;
    char unit[24];
} Scale;

typedef struct DavisFile {
    Header header;
    int dim, components; /* of a vector, and of the arrays that a frame has */
    Scale scales[SCALE_VALUE + 1], uncertainty_scales[3];
    const float *vectors, *uncertainty[3];
    const uint8_t *mask; /* 0 hides a vector; may be NULL */
    int frame;           /* the next */
} DavisFile;

typedef struct {
    const FileBytes *file;
    size_t at;
    Arena *arena;
} Cursor;

#define DAMAGED(cursor, what)                                                                      \
    BAD_INPUT(run, "%s: it is cut short or damaged, in %s at byte %zu", (cursor)->file->path,      \
              what, (cursor)->at)

/* NULL if the file ends sooner. */
static const char *take(Cursor *cursor, size_t bytes)
{
    if (cursor->at > cursor->file->size || bytes > cursor->file->size - cursor->at) return NULL;
    cursor->at += bytes;
    return cursor->file->data + cursor->at - bytes;
}

/* -1 if the file ends sooner. */
static int32_t take_integer(Cursor *cursor)
{
    int32_t number = -1;
    const char *bytes = take(cursor, sizeof number);
    if (bytes) memcpy(&number, bytes, sizeof number);
    return number;
}

static Status take_array(Cursor *cursor, int packing, double bytes, const void **array,
                         const char *what, Run *run)
{
    enum { BEST_DEFLATION = 1032 };
    if (packing != RAW && packing != DEFLATED)
        return BAD_INPUT(run,
                         "%s: its packing, of type %d, is not read; in DaVis, save it uncompressed "
                         "or with zlib, or export it as text",
                         cursor->file->path, packing);
    const double stored = packing == RAW ? bytes : take_integer(cursor);
    const char *from =
        stored >= 0 && stored <= (double)cursor->file->size ? take(cursor, (size_t)stored) : NULL;
    if (!from || bytes > BEST_DEFLATION * stored) return DAMAGED(cursor, what);
    TRY(check_fits(4 * bytes, what, cursor->file->path, run));
    uLongf size = (uLongf)bytes;
    Bytef *values;
    ALLOCATE(cursor->arena, values, size);
    *array = values;
    if (packing == RAW) return memcpy(values, from, size), FUDO_OK;
    if (uncompress(values, &size, (const Bytef *)from, (uLong)stored) == Z_OK &&
        size == (uLongf)bytes)
        return FUDO_OK;
    return DAMAGED(cursor, what);
}

/* "slope offset", the unit and a description, each ended by a zero. */
static Scale scale_of(const char *text, size_t length)
{
    char copy[96] = "", *rest;
    memcpy(copy, text, length < sizeof copy - 2 ? length : sizeof copy - 2);
    Scale scale = {.slope = strtod(copy, &rest)};
    scale.offset = strtod(rest, NULL);
    snprintf(scale.unit, sizeof scale.unit, "%.23s", copy + strlen(copy) + 1);
    return scale;
}

/* Files without a table end with a record of type 0, or just end. */
static Status read_records(Cursor *cursor, DavisFile *davis, Run *run)
{
    for (int32_t type; cursor->at < cursor->file->size && (type = take_integer(cursor));) {
        const int32_t length = take_integer(cursor);
        const char *text = type > 0 && length >= 0 ? take(cursor, length) : NULL;
        if (!text) return DAMAGED(cursor, "its attributes");
        if (type <= SCALE_VALUE) davis->scales[type] = scale_of(text, length);
    }
    for (int type = SCALE_X; type <= SCALE_VALUE; ++type)
        if (!isnormal(davis->scales[type].slope) && type != SCALE_Z)
            return DAMAGED(cursor, "its scales");
    return FUDO_OK;
}

static double vector_count(const Header *header)
{
    return (double)header->size[0] * header->size[1] * header->size[2] * header->size[3];
}

/* A field has its four sizes, a spare number, its format, its name and five scales. */
static Status read_scalar(Cursor *cursor, DavisFile *davis, Run *run)
{
    double count = 1;
    for (int d = 0; d < 4; ++d) count *= take_integer(cursor);
    take_integer(cursor);
    const int32_t format = take_integer(cursor);
    Heading name;
    Scale scale;
    for (int k = 0; k < 6; ++k) {
        const int32_t length = take_integer(cursor);
        const char *text = length >= 0 ? take(cursor, (size_t)length + 1) : NULL;
        if (!text) return DAMAGED(cursor, "its scalar fields");
        if (!k) name = heading_of(text, length);
        scale = scale_of(text, length);
    }
    const int packing = take_integer(cursor), d = (int)column_named(&name).role - COLUMN_U_ERROR;
    if (d >= 0 && d < 3 && format == FLOAT_FORMAT && count == vector_count(&davis->header)) {
        davis->uncertainty_scales[d] = scale;
        return take_array(cursor, packing, 4 * count, (const void **)&davis->uncertainty[d],
                          "its uncertainties", run);
    }
    const int32_t stored = take_integer(cursor);
    return packing == DEFLATED && stored >= 0 && take(cursor, stored)
               ? FUDO_OK
               : DAMAGED(cursor, "its scalar fields");
}

static Status read_tail(Cursor *cursor, DavisFile *davis, Run *run)
{
    uint64_t offsets[TAIL_BYTES / 8];
    memcpy(offsets, cursor->file->data + cursor->file->size - TAIL_BYTES, TAIL_BYTES);
    if (*offsets != cursor->at) return DAMAGED(cursor, "its table of contents");
    TRY(read_records(cursor, davis, run));
    if ((cursor->at = offsets[TAIL_MASK]))
        TRY(take_array(cursor, take_integer(cursor), vector_count(&davis->header),
                       (const void **)&davis->mask, "its mask", run));
    cursor->at = offsets[TAIL_SCALARS];
    for (int32_t left = cursor->at ? take_integer(cursor) : 0; left > 0; --left)
        TRY(read_scalar(cursor, davis, run));
    return FUDO_OK;
}

static Status open_davis(const char *path, DavisFile *davis, Arena *arena, Run *run)
{
    /* By format. Some have four candidates for each vector, after the number of the chosen one. */
    static const int DIMS[] = {0, 2, 2, 2, 3, 3}, COMPONENTS[] = {0, 9, 2, 10, 3, 14};
    SCRATCH(scratch);
    FileBytes file;
    TRY(file_read(path, &file, &scratch, run));
    Cursor cursor = {&file, 0, arena};
    Header *header = &davis->header;
    if (!take(&cursor, HEADER_BYTES)) return DAMAGED(&cursor, "its header");
    memcpy(header, file.data, sizeof *header);
    if (header->format < 1 || header->format >= COUNT_OF(DIMS) || header->is_sparse ||
        header->grid < 1)
        return BAD_INPUT(run, "%s: this is no vector field of DaVis; an image or a set is not read",
                         path);
    for (int d = 0; d < 4; ++d)
        if (header->size[d] < 1) return DAMAGED(&cursor, "its header");
    TRY(check_limit(vector_count(header) - 1, MOST_ROWS, "vectors", path, run));
    davis->dim = DIMS[header->format], davis->components = COMPONENTS[header->format];
    TRY(take_array(&cursor, header->packing, 4 * vector_count(header) * davis->components,
                   (const void **)&davis->vectors, "its vectors", run));
    return (header->flags & 1 ? read_tail : read_records)(&cursor, davis, run);
}

static void name_davis_columns(const DavisFile *davis, TableLayout *layout)
{
    static const char *const NAMES[] = {
        "x", "y", "z", "u", "v", "w", "Uncertainty Vx", "Uncertainty Vy", "Uncertainty Vz"};
    Heading headings[COUNT_OF(NAMES)];
    int count = 0;
    for (int k = 0; k < COUNT_OF(NAMES); ++k) {
        if (k == 2   ? davis->header.size[2] == 1
            : k == 5 ? davis->dim == 2
                     : k > 5 && !davis->uncertainty[k - 6])
            continue;
        const Scale *scale = k < 3   ? &davis->scales[SCALE_X + k]
                             : k < 6 ? &davis->scales[SCALE_VALUE]
                                     : &davis->uncertainty_scales[k - 6];
        char text[HEADING_SIZE];
        headings[count++] =
            heading_of(text, snprintf(text, sizeof text, "%s [%s]", NAMES[k], scale->unit));
    }
    *layout = (TableLayout){.format = "DaVis .vc7"};
    name_columns(layout, headings, count);
}

/* A displacement is stored along the image's axes, so it takes the sign of that axis's scale. */
static void store_vector(const DavisFile *davis, size_t first, int row, VectorTable *table)
{
    const int32_t *size = davis->header.size;
    const size_t count = (size_t)size[0] * size[1] * size[2], at = first + row;
    const float *stored = davis->vectors + first * davis->components + row;
    const int place[] = {row % size[0], row / size[0] % size[1], row / size[0] / size[1]};
    const Scale *value = &davis->scales[SCALE_VALUE];
    bool is_still = true, is_chosen = true;
    if (davis->components >
        davis->dim) { /* 5 and 6 are filled in or smoothed, and stand as the fourth */
        is_chosen = *stored >= 1;
        stored += count * (1 + davis->dim * (is_chosen ? (size_t)fminf(*stored, 4) - 1 : 0));
    }
    for (int d = 0; d < 3; ++d) {
        const Scale *axis = &davis->scales[SCALE_X + d], *error = &davis->uncertainty_scales[d];
        if (table->values[COLUMN_X + d])
            table->values[COLUMN_X + d][row] =
                axis->offset + (place[d] + 0.5) * davis->header.grid * axis->slope;
        if (table->values[COLUMN_U_ERROR + d])
            table->values[COLUMN_U_ERROR + d][row] =
                error->offset + error->slope * davis->uncertainty[d][at];
        if (d == davis->dim) continue;
        table->values[COLUMN_U + d][row] =
            (value->offset + value->slope * stored[d * count]) * (axis->slope < 0 ? -1 : 1);
        is_still &= stored[d * count] == 0;
    }
    table->flagged[row] = !is_chosen || (is_still && davis->components == davis->dim) ||
                          (davis->mask && !davis->mask[at]);
    table->lines[row] = row + 1;
}

Status read_davis_table(NativeCursor *cursor, VectorTable *table, Run *run)
{
    if (!cursor->davis) {
        ALLOCATE(&cursor->arena, cursor->davis, 1);
        TRY(open_davis(table->path, cursor->davis, &cursor->arena, run));
    }
    DavisFile *davis = cursor->davis;
    const int32_t *size = davis->header.size;
    if (davis->frame == size[3]) return FUDO_OK;
    const int count = size[0] * size[1] * size[2];
    name_davis_columns(davis, &table->layout);
    if (!has_column(&table->layout, COLUMN_V) ||
        (davis->dim == 3 && !has_column(&table->layout, COLUMN_W)) ||
        !has_column(&table->layout, COLUMN_U))
        return BAD_INPUT(run, "%s: the unit of its vectors is damaged", table->path);
    TRY(table_reserve(table, count, run));
    for (int row = 0; row < count; ++row)
        store_vector(davis, (size_t)davis->frame * count, row, table);
    table->count = count, cursor->has_more = ++davis->frame < size[3];
    return FUDO_OK;
}
