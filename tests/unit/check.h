/* cmocka, and what the unit tests add to it. */
#pragma once

#include "core/key_map.h"
#include "ranks/team.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#define TEST(name) static void name(__attribute__((unused)) void **unused)

static Run run;

static inline void check_status(Status status, const char *file, int line)
{
    if (status == FUDO_OK) return;
    fail_msg("%s:%d: %s", file, line, run.error);
    abort(); /* not reached, which the analyser cannot tell */
}

#define OK(call) check_status(call, __FILE__, __LINE__)

#define assert_near(value, expected, tolerance)                                                    \
    do {                                                                                           \
        const double got = (value), wanted = (expected);                                           \
        if (!(fabs(got - wanted) <= (tolerance)))                                                  \
            fail_msg("%s is %.10g, not %.10g", #value, got, wanted);                               \
    } while (0)

/* Seeded, and the same on every machine. */
static inline double random_between(uint64_t *seed, double low, double high)
{
    *seed += 0x9e3779b97f4a7c15U;
    return low + (high - low) * ldexp((double)scramble(*seed), -64);
}
