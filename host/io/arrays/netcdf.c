/* NetCDF of any version, and plain HDF5, which the same library reads. */
#include "io/arrays/module.h"

#include <math.h>
#include <netcdf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define NC(call)                                                                                   \
    do {                                                                                           \
        const int code = (call);                                                                   \
        if (code != NC_NOERR) return fail(file, nc_strerror(code));                                \
    } while (0)

static double attribute(const Array *array, const char *name, double otherwise)
{
    size_t length = 0;
    double value;
    return !nc_inq_attlen(array->group, array->variable, name, &length) && length == 1 &&
                   !nc_get_att_double(array->group, array->variable, name, &value)
               ? value
               : otherwise;
}

static bool read_netcdf(ArrayFile *file, const Array *array, int axis, size_t index, double *values)
{
    size_t start[MOST_RANK] = {0}, size[MOST_RANK] = {0}, count = 1;
    for (int d = 0; d < array->rank; ++d) count *= size[d] = d == axis ? 1 : array->size[d];
    if (axis >= 0) start[axis] = index;
    NC(nc_get_vara_double(array->group, array->variable, start, size, values));
    const double fill = attribute(array, "_FillValue", attribute(array, "missing_value", NAN)),
                 factor = attribute(array, "scale_factor", 1),
                 offset = attribute(array, "add_offset", 0);
    for (size_t i = 0; i < count; ++i)
        values[i] = values[i] == fill ? NAN : offset + factor * values[i];
    return true;
}

static void read_unit(Array *array)
{
    char text[128] = "", *string = NULL;
    size_t length = 0;
    nc_type type = NC_NAT;
    if (nc_inq_att(array->group, array->variable, "units", &type, &length)) return;
    if (type == NC_CHAR && length < sizeof text)
        nc_get_att_text(array->group, array->variable, "units", text);
    if (type == NC_STRING && length == 1)
        nc_get_att_string(array->group, array->variable, "units", &string);
    snprintf(array->unit, sizeof array->unit, "%.23s", string ? string : text);
    if (string) nc_free_string(1, &string);
    char *epoch = strstr(array->unit, " since");
    if (epoch) *epoch = '\0';
}

/* Adds its size in the file to `bytes`. */
static bool add_variable(ArrayFile *file, int group, int variable, double *bytes)
{
    char name[NC_MAX_NAME + 1];
    int rank, dimensions[NC_MAX_VAR_DIMS];
    nc_type type;
    size_t each;
    NC(nc_inq_var(group, variable, name, &type, &rank, dimensions, NULL));
    if (type == NC_CHAR || type >= NC_STRING || rank > MOST_RANK) return true;
    NC(nc_inq_type(group, type, NULL, &each));
    Array *array = add_array(file, name, ALL_FRAMES);
    if (!array) return false;
    array->group = group, array->variable = variable, array->rank = rank;
    double count = 1;
    for (int d = 0; d < rank; ++d) {
        NC(nc_inq_dim(group, dimensions[d], name, &array->size[d]));
        if (!strstr(name, "phony_dim_"))
            snprintf(array->dimensions[d], ARRAY_NAME_SIZE, "%.39s", name);
        count *= (double)array->size[d];
    }
    read_unit(array);
    *bytes += count * (double)each, file->count -= count == 0;
    return true;
}

// NOLINTNEXTLINE(misc-no-recursion): to a depth of DEEPEST
static bool add_group(ArrayFile *file, int group, int depth, double *bytes)
{
    enum { DEEPEST = 4 };
    int count = 0;
    NC(nc_inq_nvars(group, &count));
    for (int variable = 0; variable < count; ++variable)
        if (!add_variable(file, group, variable, bytes)) return false;
    NC(nc_inq_grps(group, &count, NULL));
    if (!count || depth == DEEPEST) return true;
    int *inner = calloc(count, sizeof *inner);
    bool is_read = inner && !nc_inq_grps(group, NULL, inner);
    for (int g = 0; g < count && is_read; ++g)
        is_read = add_group(file, inner[g], depth + 1, bytes);
    free(inner);
    return is_read;
}

static void close_netcdf(ArrayFile *file)
{
    nc_close(file->handle);
    free(file->arrays);
}

bool open_netcdf(const char *path, ArrayFile *file)
{
    /* Only a file's whole path is given, since the library would fetch what looks like a URL. */
    char *whole = realpath(path, NULL);
    const int opening = whole ? nc_open(whole, NC_NOWRITE, &file->handle) : NC_ENOTNC;
    free(whole);
    NC(opening);
    file->read = read_netcdf, file->close = close_netcdf;
    double bytes = 0;
    int format = 0;
    struct stat facts;
    if (!add_group(file, file->handle, 0, &bytes)) return false;
    NC(nc_inq_format(file->handle, &format));
    /* Past the end of a classic file the library would give zeros. Its header takes at least 32
     * bytes for each variable. */
    const bool is_classic = format != NC_FORMAT_NETCDF4 && format != NC_FORMAT_NETCDF4_CLASSIC;
    if (is_classic && !stat(path, &facts) && (double)facts.st_size < bytes + 32.0 * file->count)
        return fail(file, "it is shorter than its arrays");
    return true;
}
