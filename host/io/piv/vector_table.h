/* Measured vectors as a file lists them: before their grid is known, and in the file's units. */
#pragma once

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
    COLUMN_UV, /* each is COLUMN_VW + the axis that it leaves out */
    COLUMN_P,
    COLUMN_FRAME,
    VALUE_COLUMNS,
    COLUMN_VALID = VALUE_COLUMNS, /* above 0 for a good vector */
    COLUMN_MASK,                  /* 0 for a good vector */
    COLUMN_STATUS,                /* Dantec's: even for a good vector */
    COLUMN_UNUSED
} ColumnRole;

typedef struct {
    const char *format; /* its name, for the user */
    int count;          /* of columns; 0 until it is known */
    ColumnRole role[MOST_CELLS_IN_ROW];
    char unit[VALUE_COLUMNS][24];
    const char *usual_length_unit; /* of this format, where the file names none; or NULL */
    bool is_named, zero_is_invalid, may_be_pixels;
    double pulse_seconds, pixel_metres; /* 0 if the file does not say */

    /* Of the zone that follows. */
    int row_length, row_count; /* 0 if the file does not say */
    bool is_block;             /* Tecplot's BLOCK packing: one whole column after another */
} TableLayout;

typedef struct {
    const char *path;
    TableLayout layout;
    int count;
    double *values[VALUE_COLUMNS]; /* NULL where there is no such column */
    uint8_t *flagged;
    int *lines; /* each row's line in the file; in CGNS, its number */
    Arena arena;
} VectorTable;

/* In vector_columns.c. */
ColumnRole role_of(const char *name);
bool has_column(const TableLayout *layout, ColumnRole role);
void name_columns(TableLayout *layout, const Heading *headings, int count);
void set_units(TableLayout *layout, const char *length, const char *velocity);

/* Whether this value of a validity, mask or status column marks the vector as invalid. */
bool is_flag_set(ColumnRole role, double value);

/* Names the columns from --columns, which the caller has checked. */
void impose_columns(TableLayout *layout, const char *names);
Status check_columns(const char *names, Run *run);

/* Resizes the columns to `count` rows, keeping their contents. */
Status table_reserve(VectorTable *table, int count, Run *run);

/* In vector_header.c: reads on to the first row of numbers, which is put back. */
Status read_header(Lines *lines, TableLayout *layout, Run *run);
bool starts_header(const char *line);

/* Each reads the file's next zone or frame; after the last, the table has no rows. A text file's
 * table keeps its layout from one call to the next. `columns` is --columns, or NULL. */
Status read_text_table(Lines *lines, const char *columns, VectorTable *table, Run *run);

typedef struct {
    struct CgnsFile *file;
    const struct CgnsNode *zone, *solution;
} CgnsCursor;

Status read_cgns_table(CgnsCursor *cursor, VectorTable *table, Run *run);
void close_cgns_cursor(CgnsCursor *cursor);
