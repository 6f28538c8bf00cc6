/* MATLAB files through matio: plain arrays, cell arrays with one for each frame, and the
 * resultslist of a PIVlab session. */
#include "io/arrays/module.h"

#include <matio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Variable {
    matvar_t *value;
    struct Variable *earlier;
} Variable;

/* matio tells of damage only through its log. */
static char complaint[200];

static void note_complaint(int level, char *message)
{
    if (level <= MATIO_LOG_LEVEL_CRITICAL && !*complaint)
        snprintf(complaint, sizeof complaint, "%s", message);
}

static size_t count_of(const matvar_t *value)
{
    size_t count = value && value->data;
    for (int d = 0; count && d < value->rank; ++d) count *= value->dims[d];
    return count;
}

static double number_at(const matvar_t *value, size_t i)
{
    switch (value->class_type) {
    case MAT_C_DOUBLE:
        return ((const double *)value->data)[i];
    case MAT_C_SINGLE:
        return ((const float *)value->data)[i];
    case MAT_C_INT8:
        return ((const int8_t *)value->data)[i];
    case MAT_C_UINT8:
        return ((const uint8_t *)value->data)[i];
    case MAT_C_INT16:
        return ((const int16_t *)value->data)[i];
    case MAT_C_UINT16:
        return ((const uint16_t *)value->data)[i];
    case MAT_C_INT32:
        return ((const int32_t *)value->data)[i];
    case MAT_C_UINT32:
        return ((const uint32_t *)value->data)[i];
    default:
        return (double)((const int64_t *)value->data)[i];
    }
}

static bool read_matlab(ArrayFile *file, const Array *array, int axis, size_t index, double *values)
{
    (void)file;
    size_t run = 1; /* of consecutive numbers */
    for (int d = axis + 1; d < array->rank; ++d) run *= array->size[d];
    const size_t period = axis < 0 ? run : run * array->size[axis], count = count_of(array->source);
    for (size_t first = axis < 0 ? 0 : index * run; first < count; first += period)
        for (size_t i = first; i < first + run; ++i) *values++ = number_at(array->source, i);
    return true;
}

/* MATLAB's first index changes fastest. */
static bool add_numbers(ArrayFile *file, const char *name, int frame, const matvar_t *value)
{
    if (!count_of(value) || value->class_type < MAT_C_DOUBLE || value->class_type > MAT_C_UINT64 ||
        value->isComplex || value->rank > MOST_RANK)
        return true;
    Array *array = add_array(file, name, frame);
    if (!array) return false;
    array->source = value, array->rank = value->rank;
    for (int d = 0; d < value->rank; ++d) array->size[d] = value->dims[value->rank - 1 - d];
    return true;
}

static bool add_variable(ArrayFile *file, matvar_t *value)
{
    static const char *const RESULTS[] = {
        "x",  "y",          "u_original", "v_original",         "typevector_original",
        NULL, "u_filtered", "v_filtered", "typevector_filtered"};
    const size_t count = value->name ? count_of(value) : 0;
    if (!count) return true;
    if (value->class_type == MAT_C_CHAR && !strcmp(value->name, "units"))
        for (size_t i = 0; i < count && i + 1 < sizeof file->units; ++i)
            file->units[i] = ((const char *)value->data)[i * (value->nbytes / count)];
    if (value->class_type != MAT_C_CELL) return add_numbers(file, value->name, ALL_FRAMES, value);
    const bool is_session = !strcmp(value->name, "resultslist");
    const size_t rows = is_session ? value->dims[0] : 1;
    for (size_t i = 0; i < count; ++i) {
        const char *name = !is_session                                   ? value->name
                           : i % rows < sizeof RESULTS / sizeof *RESULTS ? RESULTS[i % rows]
                                                                         : NULL;
        if (name && !add_numbers(file, name, (int)(i / rows), Mat_VarGetCell(value, (int)i)))
            return false;
    }
    return true;
}

static void close_matlab(ArrayFile *file)
{
    for (Variable *variable = file->variables, *earlier; variable; variable = earlier) {
        earlier = variable->earlier;
        Mat_VarFree(variable->value);
        free(variable);
    }
    free(file->arrays);
}

/* In version 5 each variable starts with its type and its length. matio would pad one that is cut
 * short with zeros. */
static bool is_whole(const char *path)
{
    FILE *stream = fopen(path, "rb");
    uint32_t tag[2];
    if (!stream) return false;
    fseek(stream, 0, SEEK_END);
    const long size = ftell(stream);
    long at = 128;
    while (at < size && !fseek(stream, at, SEEK_SET) && fread(tag, sizeof tag, 1, stream))
        at += 8L + (tag[0] > 255 ? __builtin_bswap32(tag[1]) : tag[1]);
    fclose(stream);
    return at == size;
}

bool open_matlab(const char *path, ArrayFile *file)
{
    *complaint = '\0';
    Mat_LogInitFunc("fudo", note_complaint);
    mat_t *matlab = Mat_Open(path, MAT_ACC_RDONLY);
    if (!matlab) return fail(file, "it is no MATLAB file");
    file->read = read_matlab, file->close = close_matlab;
    bool is_read = Mat_GetVersion(matlab) != MAT_FT_MAT5 || is_whole(path) ||
                   fail(file, "its last variable is not whole");
    for (matvar_t *value; is_read && !*complaint && (value = Mat_VarReadNext(matlab));) {
        Variable *variable = malloc(sizeof *variable);
        if (variable) *variable = (Variable){value, file->variables}, file->variables = variable;
        is_read = variable ? add_variable(file, value)
                           : (Mat_VarFree(value), fail(file, "out of memory"));
    }
    Mat_Close(matlab);
    return *complaint ? fail(file, complaint) : is_read;
}
