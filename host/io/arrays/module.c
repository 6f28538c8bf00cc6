#include "io/arrays/module.h"

#include <stdio.h>
#include <stdlib.h>

bool fail(ArrayFile *file, const char *cause)
{
    snprintf(file->error, sizeof file->error, "%s", cause);
    return false;
}

Array *add_array(ArrayFile *file, const char *name, int frame)
{
    if (!(file->count & (file->count - 1))) {
        Array *more = realloc(file->arrays, (2 * (size_t)file->count + 1) * sizeof *more);
        if (!more) return fail(file, "out of memory"), NULL;
        file->arrays = more;
    }
    Array *array = &file->arrays[file->count++];
    *array = (Array){.frame = frame};
    snprintf(array->name, sizeof array->name, "%s", name);
    return array;
}

__attribute__((visibility("default"))) ArrayOpener fudo_open_arrays_1;

bool fudo_open_arrays_1(const char *path, bool is_matlab, ArrayFile *file)
{
    return (is_matlab ? open_matlab : open_netcdf)(path, file);
}
