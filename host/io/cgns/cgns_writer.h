/* What the readers and writers of CGNS share. */
#pragma once

#include "io/cgns/quantity.h"
#include "io/text/file.h"

#include <cgnslib.h>

/* The library keeps global state, so a thread holds it until the end of the scope. */
int cgns_hold(void);
void cgns_release(const int *held);
#define HOLD_CGNS() __attribute__((cleanup(cgns_release), unused)) const int held = cgns_hold()

/* The place in the file that is being written. */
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

/* Keeps the file only if `status` is good, and returns the first thing that went wrong. */
Status cgns_close(Writer *writer, Status status);

/* In SI. A NULL name ends `reference`, which may itself be NULL. */
Status cgns_start_base(Writer *writer, const char *name, int cell_dim, int space_dim,
                       const NamedValue *reference);

/* Gives the array of that name, under the current node, its units. */
Status cgns_describe(Writer *writer, const char *name, Quantity quantity);
