/* Calling the CGNS library, one thread at a time. */
#pragma once

#include "core/run.h"

#include <cgnslib.h>

/* The library keeps global state, so HOLD_CGNS() locks it until the end of the scope. */
int cgns_lock(void);
void cgns_unlock(const int *lock_error);
#define HOLD_CGNS() __attribute__((cleanup(cgns_unlock), unused)) const int lock_error = cgns_lock()
