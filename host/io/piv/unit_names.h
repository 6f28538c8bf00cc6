/* Units as people spell them: "m/s", "m s^-1", "mm per sec", "(m/s)^2". */
#pragma once

#include <stdbool.h>

typedef enum {
    UNIT_LENGTH,
    UNIT_SPEED,
    UNIT_STRESS,
    UNIT_ACCELERATION,
    UNIT_PRESSURE,
    UNIT_TIME
} UnitKind;

typedef struct {
    const char *name, *spellings;
    double si; /* NaN for a pixel, and for the time between the pulses */
} UnitWord;

/* A word, over a time if it is a speed. A stress is the square of that, and an acceleration is over
 * the time twice. */
typedef struct {
    const UnitWord *word, *per; /* `word` is NULL if the text is no unit of the kind */
} Unit;

Unit parse_unit(const char *text, UnitKind kind);

static inline bool is_si(Unit unit)
{
    return unit.word->si == 1 && (!unit.per || unit.per->si == 1);
}

/* In lower-case ASCII: micro is u, a prime is ', a superscript is its digit, and any other sign
 * beyond ASCII is a blank. `plain` has room for the text. */
void plain_spelling(const char *text, char *plain);
