/* Calling the CGNS library: its lock and its read errors. */
#pragma once

#include "core/run.h"

#include <cgnslib.h>

/* The library keeps global state, so HOLD_CGNS() locks it until the end of the scope. */
int cgns_lock(void);
void cgns_unlock(const int *lock_error);
#define HOLD_CGNS() __attribute__((cleanup(cgns_unlock), unused)) const int lock_error = cgns_lock()

/* Returns from the caller, which has a `run`, if the call fails. add_path_to_error() adds the path.
 */
#define CGNS_READ(call)                                                                            \
    do {                                                                                           \
        if ((call) != CG_OK) return BAD_INPUT(run, "cannot read it as CGNS: %s", cg_get_error());  \
    } while (0)
