/* Measured vectors as a file lists them: before their grid is known, and in the file's units. */
#pragma once

#include "io/piv/unit_names.h"
#include "io/text/lines.h"
#include "io/text/row.h"

typedef enum {
    COLUMN_X,
    COLUMN_Y,
    COLUMN_Z,
    COLUMN_U,
    COLUMN_V,
    COLUMN_W,
    COLUMN_UU,
    COLUMN_VV,
    COLUMN_WW,
    COLUMN_VW,
    COLUMN_UW,
    COLUMN_UV,    /* each is COLUMN_VW + the axis that it leaves out */
    COLUMN_U_RMS, /* the roots of uu, vv and ww */
    COLUMN_V_RMS,
    COLUMN_W_RMS,
    COLUMN_U_ERROR,                 /* the uncertainties of u, v and w */
    COLUMN_AX = COLUMN_U_ERROR + 3, /* the accelerations along x, y and z */
    COLUMN_P = COLUMN_AX + 3,
    COLUMN_FRAME,
    COLUMN_TIME,
    VALUE_COLUMNS,
    COLUMN_VALID = VALUE_COLUMNS, /* above 0 for a good vector */
    COLUMN_MASK,                  /* 0 for a good vector */
    COLUMN_STATUS,                /* Dantec's: even for a good vector */
    COLUMN_UNUSED
} ColumnRole;

/* What a heading says of its column. */
typedef struct {
    char heading[HEADING_SIZE], unit[24];
    ColumnRole role;
    bool is_ratio, is_negated; /* as "x/c" and "-u'v'" are */
} Column;

typedef struct {
    int number; /* from 1; 0 if the file is not Tecplot's */
    int size[3];
    enum { UNSTATED_PACKING, POINT_PACKING, BLOCK_PACKING } packing;

    /* For each variable. `source` is the zone that it is shared with, or 0. */
    int source[MOST_CELLS_IN_ROW], is_passive[MOST_CELLS_IN_ROW], is_centred[MOST_CELLS_IN_ROW];
} TecplotZone;

/* A unit that a comment or a title names. */
typedef struct {
    char text[24];              /* empty for none */
    bool is_clear, is_disputed; /* it is said to be the columns'; and so is another */
} StatedUnit;

typedef struct {
    const char *format; /* its name, for the user */
    int count;          /* of columns; 0 until it is known */
    Column columns[MOST_CELLS_IN_ROW];
    ColumnRole role[MOST_CELLS_IN_ROW]; /* unused where another column is taken instead */
    char unknown_header[96];            /* a line that was not understood */
    int unknown_line;
    const char *usual_length_unit; /* of this format, where the file names none; or NULL */
    StatedUnit stated[2];          /* of the positions, and of the velocities */
    bool is_named, zero_is_invalid, may_be_pixels;
    double pulse_seconds, pixel_metres; /* 0 if the file does not say */

    /* Of the zone that follows. */
    int row_length, row_count; /* 0 if the file does not say */
    bool has_time;
    double time;
    TecplotZone zone;
    struct KeptZone *kept_zones; /* in the arena of the file's lines */
} TableLayout;

typedef struct {
    const char *path;
    TableLayout layout;
    int count;
    double *values[VALUE_COLUMNS]; /* NULL where there is no such column */
    uint8_t *flagged;
    int *lines; /* each row's line in the file; in a binary file, its number */
    Arena arena;
} VectorTable;

/* In column_names.c. */
Column column_named(const Heading *heading);
void set_column_unit(Column *column, const char *text); /* which may be in brackets */
UnitKind unit_kind(ColumnRole role);

/* In vector_columns.c. column_of() is NULL, and unit_of() empty, if there is no such column. */
const Column *column_of(const TableLayout *layout, ColumnRole role);
const char *unit_of(const TableLayout *layout, ColumnRole role);
bool has_column(const TableLayout *layout, ColumnRole role);
void say_columns(const VectorTable *table, Run *run);
void name_columns(TableLayout *layout, const Heading *headings, int count);
void choose_columns(TableLayout *layout, int count); /* gives its first `columns` their roles */
void set_units(TableLayout *layout, const char *length, const char *velocity);

/* A value of --columns, in MESSAGE_SIZE bytes, that reverses the sign or the sense of the columns
 * with the roles from `first` to `last`. */
void reversing_columns(const TableLayout *layout, ColumnRole first, ColumnRole last, char *names);

/* Whether this value of a validity, mask or status column marks the vector as invalid. */
bool is_flag_set(ColumnRole role, double value);

/* Names the columns from --columns, which the caller has checked. */
void impose_columns(TableLayout *layout, const char *names);
Status check_columns(const char *names, Run *run);

/* Resizes the columns to `count` rows, keeping their contents. */
Status table_reserve(VectorTable *table, int count, Run *run);
void table_store(VectorTable *table, int row, ColumnRole role, double value);

/* In vector_header.c: reads on to the first row of numbers, which is put back. */
Status read_header(Lines *lines, TableLayout *layout, Run *run);
bool starts_header(const char *line);

/* In stated_units.c. */
void find_stated_units(const char *at, TableLayout *layout);

/* In tecplot_header.c. */
bool is_tecplot_record(const char *line);
int list_variables(const char *at, Heading *headings); /* quoted or bare */
Status read_tecplot_header(char *text, const Text *place, TableLayout *layout, Run *run);

/* Whether numbers after this text belong to a GEOMETRY record, given whether those before did. */
bool is_in_tecplot_drawing(const char *text, bool was);

/* In tecplot_zone.c. */
Status read_tecplot_zone(Lines *lines, VectorTable *table, Run *run);

/* In vector_text.c. The next row of this zone; its count is 0 after the last. */
Status next_row(Lines *lines, int columns, Row *row, char **line, Run *run);

/* A bit for each column that may lack a value. */
uint64_t columns_with_gaps(const TableLayout *layout);

/* Restores the empty cells at the end of a row. Returns whether it then has that many columns. */
bool fill_row(Row *row, const char *line, const Text *text, int columns);
Status check_row(Row *row, const char *line, const Text *text, const TableLayout *layout, Run *run);

/* Each reads the file's next zone or frame; after the last, the table has no rows. A text file's
 * table keeps its layout from one call to the next. `columns` is --columns, or NULL. */
Status read_text_table(Lines *lines, const char *columns, VectorTable *table, Run *run);

typedef struct {
    struct CgnsFile *file;
    const struct CgnsNode *zone, *solution;
} CgnsCursor;

Status read_cgns_table(CgnsCursor *cursor, VectorTable *table, Run *run);
void close_cgns_cursor(CgnsCursor *cursor);

/* In the folder binary. */
typedef struct {
    struct DavisFile *davis;
    struct ArrayCursor *arrays;
    bool has_more, is_read;
    Arena arena;
} NativeCursor;

bool has_array_suffix(const char *path);
Status read_davis_table(NativeCursor *cursor, VectorTable *table, Run *run);
Status read_array_table(NativeCursor *native, VectorTable *table, Run *run);
Status read_doubles_table(NativeCursor *cursor, VectorTable *table, Run *run);
void close_native_cursor(NativeCursor *cursor);
