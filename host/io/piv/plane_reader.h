/* Reads the planes of a list of files, one at a time. */
#pragma once

#include "io/piv/vector_units.h"
#include "mesh/structured/plane.h"

typedef struct {
    const char **paths;
    int path_count;
    const char *columns; /* or NULL */
    UnitOptions units;
    int normal; /* the axis that the planes cross, or -1 to find it */
    bool flip_v;
} PlaneFiles;

typedef struct {
    PlaneFiles files;
    int next_path, tables_in_file;
    Lines lines;
    CgnsCursor cgns;
    VectorTable table;
    TableUnits units;
    int normal;
    uint8_t *is_read; /* for each row of the table */
    int first_unread;
    double fastest; /* the largest component of a vector whose two differ */
    bool is_volume; /* the table has several levels */
    bool is_midway; /* a table has failed before its end */
} PlaneReader;

/* After the last plane, nx is 0. A plane whose points are a subset of the grid `known` is put on
 * that grid. After bad input, the next call goes on with the next frame, zone or file. */
Status read_plane(PlaneReader *reader, const Block *known, Plane *plane, Run *run);

/* Whether the file that is being read may hold another plane. */
bool plane_reader_has_more(const PlaneReader *reader);

/* Closes the file that is being read. A later read goes on with the next. */
void plane_reader_close(PlaneReader *reader);
