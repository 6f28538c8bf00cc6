/* Reads the planes of a list of files, one at a time. */
#pragma once

#include "io/piv/plane_rows.h"
#include "io/piv/vector_units.h"
#include "mesh/structured/tracks.h"

typedef struct {
    const char **paths;
    int path_count;
    const char *columns; /* or NULL */
    UnitOptions units;
    int normal; /* the axis that the planes cross, or -1 to find it */
    bool flip_v;
    double spacing, outlier_threshold; /* for scattered vectors; the first may be NaN */
    bool prefers_z;                    /* as the normal of a volume's levels */
} PlaneFiles;

typedef struct {
    int count;
    int *rows, *nodes;
} PlaneRows;

/* The rows of a table that are of one time. */
typedef struct {
    PlaneRows rows;
    RowGroups levels;
    Block grid;    /* that they all lie on, if some lack points; else nx is 0 */
    bool is_cloud; /* they are scattered in space, and the levels are those of their fit */
    Tracks tracks;
    Arena arena;
} TableFrame;

typedef struct {
    PlaneFiles files;
    int next_path, tables_in_file;
    Lines lines;
    CgnsCursor cgns;
    NativeCursor native;
    VectorTable table;
    TableUnits units;
    int normal;
    RowGroups frames;
    TableFrame frame;
    TrackGrid track_grid;
    double level_tolerance;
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

/* Passes over the next file, unread. */
void skip_file(PlaneReader *reader);

/* In table_checks.c. check_table() finds the reader's normal and units. */
Status check_table(PlaneReader *reader, Run *run);
void mark_valid_rows(const PlaneReader *reader, const int axes[3], const PlaneRows *selected,
                     bool *is_valid);
bool has_no_acceleration(const VectorTable *table, int row);
Status check_plane(const PlaneReader *reader, const Plane *plane, Run *run);
