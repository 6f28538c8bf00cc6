/* What the writers of CGNS files share. */
#pragma once

#include "io/cgns/cgns_library.h"
#include "io/cgns/quantity.h"
#include "io/text/file.h"

/* The file, base and zone that are being written. */
typedef struct {
    int file, base, zone;
    Output output;
    Run *run;
} Writer;

#define CGNS(call)                                                                                 \
    do {                                                                                           \
        if ((call) != CG_OK)                                                                       \
            return FAILURE(writer->run, "%s: cannot write it: %s", writer->output.path,            \
                           cg_get_error());                                                        \
    } while (0)

Status cgns_open(Writer *writer, const char *folder, const char *name, Run *run);

/* Keeps the file only if `status` is FUDO_OK. Returns the first error. */
Status cgns_close(Writer *writer, Status status);

/* Starts a base in SI units. `reference` is the free stream, ended by a NULL name; or NULL. */
Status cgns_start_base(Writer *writer, const char *name, int cell_dim, int space_dim,
                       const NamedValue *reference);

/* Writes the dimensions of the named array under the current node. */
Status cgns_describe(Writer *writer, const char *name, Quantity quantity);

/* Each writes an array of the current zone, with its dimensions. */
Status cgns_write_coordinate(Writer *writer, int axis, const double *values);
Status cgns_write_field(Writer *writer, int solution, const char *name, Quantity quantity,
                        const float *values);
