/* All that fudo knows of the module that reads MATLAB, NetCDF and HDF5 files. It is loaded only for
 * such a file, since its libraries are slow to start. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define ARRAYS_MODULE "libfudo_arrays.so"
#define ARRAYS_OPENER "fudo_open_arrays_1" /* the number changes with ArrayFile */

enum { MOST_RANK = 5, ARRAY_NAME_SIZE = 40, ALL_FRAMES = -1 };

/* Of real numbers, and not empty. Its last index changes fastest. */
typedef struct {
    char name[ARRAY_NAME_SIZE], unit[24];
    int frame; /* of a cell array's element, from 0; else ALL_FRAMES */
    int rank;
    size_t size[MOST_RANK];
    char dimensions[MOST_RANK][ARRAY_NAME_SIZE]; /* empty where they have no names */

    int group, variable; /* the module's own */
    const void *source;
} Array;

typedef struct ArrayFile {
    int count;
    Array *arrays;
    char units[64]; /* PIVlab's, as "[m] respectively [m/s]" */
    char error[256];

    /* All of the array or, unless `axis` is -1, its slice at `index` along that. A missing value is
     * NaN. */
    bool (*read)(struct ArrayFile *file, const Array *array, int axis, size_t index,
                 double *values);
    void (*close)(struct ArrayFile *file); /* may be NULL if it did not open */

    int handle; /* the module's own */
    void *variables;
} ArrayFile;

/* The file starts as zeros. Only one thread at a time may call the module, or HDF5. */
typedef bool ArrayOpener(const char *path, bool is_matlab, ArrayFile *file);

/* Within the module. */
bool open_matlab(const char *path, ArrayFile *file);
bool open_netcdf(const char *path, ArrayFile *file);
Array *add_array(ArrayFile *file, const char *name, int frame);
bool fail(ArrayFile *file, const char *cause);
