/* Points in input files. */
#pragma once

#include "geometry/vector.h"
#include "io/text/row.h"
#include "io/text/text.h"

/* Finite, and small enough that products of its coordinates are finite too. */
static inline bool is_finite_point(Vec3 point) { return squared(point) < 1e60; }

/* x, y and z from `numbers`, which is part of the text's current line. */
static inline Status read_vertex(const Text *text, const char *numbers, bool may_have_more,
                                 Vec3 *vertex, Run *run)
{
    const int count = line_numbers(numbers, vertex->at, 3);
    if ((count == 3 || (count > 3 && may_have_more)) && is_finite_point(*vertex)) return FUDO_OK;
    return BAD_LINE(run, text, "a vertex needs 3 finite numbers, not \"%.60s\"",
                    numbers + strspn(numbers, " \t"));
}
