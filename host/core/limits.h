/* The most that a file may hold. docs/shapes.md lists these too. */
#pragma once

#include "core/run.h"

enum {
    MOST_FACETS = 200000000,
    MOST_PARTS = 100000,
    MOST_OUTLINE_POINTS = 50000, /* they are checked against each other, pair by pair */
    MOST_OUTLINES = 1000,
    MOST_NODES = 240000000,
    MOST_BOUNDARIES = 20000,
    MOST_ROWS = 8192 * 8192, /* of one table, or of one plane's vectors */
    MOST_CASE_BYTES = 16 << 20
};

/* Before one more is added to `count`. With no `path`, the caller says where. */
static inline Status check_limit(double count, int most, const char *things, const char *path,
                                 Run *run)
{
    if (count < most) return FUDO_OK;
    return BAD_INPUT(run, "%s%sit has over %d %s, which is the most that fudo reads",
                     path ? path : "", path ? ": " : "", most, things);
}
