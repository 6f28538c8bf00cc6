/* How far a steady march's loads are from their limit. It depends on the history alone, so a
 * resumed run stops where an unbroken one does. */
#pragma once

#include "solve/march.h"

#include <float.h>

/* The change between two rows, as a share of what `now` has: the measure that a tolerance is in. */
typedef struct {
    double (*between)(const HistoryRow *then, const HistoryRow *now, const void *context);
    const void *context;
} LoadChange;

/* The most that a row in that last share of the history differs from the last row. */
double load_spread(const History *history, LoadChange change, double share);

/* An estimate that errs on the high side. It is infinite while the history is too short. */
double distance_to_limit(const History *history, LoadChange change);

/* A residual of order 1 at the start stalls below this, for reals of that size. */
static inline double rounding_residual(size_t real_size)
{
    return 2 * (real_size == sizeof(float) ? FLT_EPSILON : DBL_EPSILON);
}

/* Whether the residual has stood at that level for the last third of the history. */
bool has_reached_rounding(const History *history, size_t real_size);
