/* A job declares each option once. Flags, case keys, help and the C API all read that table. */
#pragma once

#include "core/memory.h"

#include <math.h>

/* What the field at an option's offset is, and what it holds while it is left to the job. */
typedef enum {
    NUMBER,     /* double; NaN */
    INTEGER,    /* int; AUTOMATIC */
    SERIES,     /* List, whose values may repeat; no items */
    LIST,       /* List; no items */
    POINT,      /* List of 2 or 3; no items */
    CHOICE,     /* int, the place of the word in `unit`; AUTOMATIC */
    DIRECTION,  /* int, twice the axis and 1 more if it points up that axis; AUTOMATIC */
    SWITCH,     /* bool */
    TEXT,       /* const char *; NULL */
    PATH,       /* const char *; NULL */
    ITEMS,      /* const char *, to which each value is added after a comma; NULL */
    REFINEMENTS /* const char *, likewise, as in refine_list.h; NULL */
} OptionType;

enum { AUTOMATIC = -1, LONGEST_LIST = 1000 };

typedef struct {
    int count;
    double at[LONGEST_LIST];
} List;

typedef struct {
    const char *name;
    OptionType type;
    size_t offset;
    const char *preset; /* the default as a user would type it, or "auto" */
    double least, most;
    const char *unit; /* of a number; else the form of the value, such as a CHOICE's "a|b" */
    const char *help;
} Option;

/* Gives a NUMBER that was left to the job its value. */
static inline void resolve(double *setting, double value)
{
    if (isnan(*setting)) *setting = value;
}

/* The field of a TEXT or a PATH. */
static inline const char **path_of(const Option *option, void *settings)
{
    return (const char **)((char *)settings + option->offset);
}

/* Parses `text` into the option's field of `settings`, which an error leaves as it was. */
Status option_set(const Option *option, const char *text, void *settings, Arena *arena, Run *run);

/* The text that option_set() would take back; NULL when memory has run out. */
const char *option_text(const Option *option, const void *settings, Arena *arena);

/* Reads a finite number and the blanks round it, and moves `text` on. */
bool take_number(const char **text, double *number);

/* The number of letters to add, drop, change or swap to turn one name into the other. */
int edit_distance(const char *a, const char *b);
