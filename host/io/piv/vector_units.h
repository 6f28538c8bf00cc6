/* The units of a table of vectors: from the options, else from the file, else assumed with a note.
 */
#pragma once

#include "io/piv/vector_table.h"

#define LENGTH_UNITS "m|mm|cm|um|in|ft|px"
#define VELOCITY_UNITS "m/s|mm/s|cm/s|um/s|in/s|ft/s|px/frame|px/s"

typedef struct {
    int length, velocity; /* indices into those lists, or -1 */
    double scale, dt;     /* metres a pixel, and seconds between the pulses; or NaN */
} UnitOptions;

typedef struct {
    double to_si[VALUE_COLUMNS];
    bool assumes_length, assumes_speed; /* to be in SI */
    char description[256];
} TableUnits;

Status find_units(const VectorTable *table, const UnitOptions *options, TableUnits *units,
                  Run *run);
