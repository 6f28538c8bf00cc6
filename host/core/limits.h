/* Limits on the size of input files. docs/shapes.md lists them too. */
#pragma once

#include "core/memory.h"

enum {
    MOST_FACETS = 200000000,
    MOST_PARTS = 100000,
    MOST_OUTLINE_POINTS = 50000, /* the test for self-intersection is quadratic */
    MOST_OUTLINES = 1000,
    MOST_NODES = 240000000,
    MOST_BOUNDARIES = 20000,
    MOST_ROWS = 8192 * 8192, /* of one table, or of one plane's vectors */
    MOST_CASE_BYTES = 16 << 20
};

/* Fails if one more item would take `count` past the limit. If `path` is NULL, the caller adds the
 * location to the message. */
static inline Status check_limit(double count, int most, const char *things, const char *path,
                                 Run *run)
{
    if (count < most) return FUDO_OK;
    return BAD_INPUT(run, "%s%sit has over %d %s, which is the most that fudo reads",
                     path ? path : "", path ? ": " : "", most, things);
}

/* Fails if `what`, such as "the file", needs more bytes than are free. */
static inline Status check_fits(double bytes, const char *what, const char *path, Run *run)
{
    if (bytes <= memory_available()) return FUDO_OK;
    return BAD_INPUT(run, "%s: %s would not fit in memory", path, what);
}
