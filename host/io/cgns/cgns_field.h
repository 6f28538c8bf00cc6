/* Reads a field back from a CGNS file that fudo wrote. */
#pragma once

#include "core/memory.h"

typedef struct {
    double *values;
    size_t count;
} Values;

/* Over all zones of the flow, at that step from 0. CentreX, CentreY and CentreZ are where the
 * values lie: at the nodes, or for cells at the means of their corners. */
Status cgns_read_field(const char *path, int step, const char *name, Values *field, Arena *arena,
                       Run *run);

/* Those that it can give, after a comma each. */
Status cgns_field_names(const char *path, const char **names, Arena *arena, Run *run);

/* A number of its reference state, such as VelocityMagnitude; NaN if it has none. */
Status cgns_read_reference(const char *path, const char *name, double *value, Run *run);
