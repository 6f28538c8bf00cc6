/* All that fudo knows of the module that reads CAD, which it loads only for such a file. */
#pragma once

#include <stdbool.h>

#define CAD_MODULE "libfudo_cad.so"
#define CAD_READER "fudo_read_cad_1" /* the number changes with CadReading */

typedef struct {
    const char *path;
    bool is_iges;
    double sag, turn; /* of a facet: over the size of the model, and in radians */

    /* These return false to stop. A name is empty if the file has none. */
    void *user;
    bool (*start_part)(void *user, const char *name);
    bool (*add_triangle)(void *user, const double corners[3][3]);

    double metres;           /* in the file's unit, which is that of the corners */
    int faces, failed_faces; /* the second have no triangles */
    bool has_loose_faces;    /* of no solid */
    char error[256];
} CadReading;

typedef bool CadReader(CadReading *reading);
