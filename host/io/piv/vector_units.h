/* The units of a table of vectors: from the user, else from the file, else assumed aloud. */
#pragma once

#include "io/piv/vector_table.h"

#define LENGTH_UNITS "m|mm|cm|um|in|ft|px"
#define VELOCITY_UNITS "m/s|mm/s|cm/s|um/s|in/s|ft/s|px/frame|px/s"

typedef struct {
    int length, velocity; /* places in those lists, or -1 */
    double scale, dt;     /* metres a pixel, and seconds between the pulses; or NaN */
} GivenUnits;

typedef struct {
    double to_si[VALUE_COLUMNS];
    char account[256];
} TableUnits;

Status find_units(const VectorTable *table, const GivenUnits *given, TableUnits *units, Run *run);
