/* A DXF file, ASCII or binary, is a list of groups: a code and its value. A group of code 0 starts
 * a record, such as an entity, a layer or the head of a section. */
#pragma once

#include "io/text/file.h"

#include <string.h>

enum {
    TYPE = 0,
    NAME = 2,
    LAYER = 8,
    VARIABLE = 9,
    POINT_1 = 10, /* x; the codes of y and z are 10 and 20 higher */
    POINT_2 = 11,
    FLAGS = 70,
    EXTRUSION = 210
};

typedef struct {
    int code;
    int line;         /* in a binary file, the line that it would have in an ASCII one */
    double number;    /* NaN if the value is none */
    const char *text; /* empty for a binary number */
} Group;

/* A record is its first group. An "EOF" record ends them. */
Status dxf_records(FileBytes *bytes, const Group **records, Arena *arena, Run *run);

/* Refuses a record in which a coordinate, a length or an angle is no finite number. */
Status check_numbers(const Group *record, const char *path, Run *run);

/* The record's first group of that code, or NULL. */
const Group *find_group(const Group *record, int code);

static inline bool is_type(const Group *record, const char *type)
{
    return !strcasecmp(record->text, type);
}

static inline const Group *next_record(const Group *record)
{
    while ((++record)->code != TYPE) {
    }
    return record;
}

static inline const char *text_of(const Group *record, int code, const char *preset)
{
    const Group *group = find_group(record, code);
    return group ? group->text : preset;
}

static inline double number_of(const Group *record, int code, double preset)
{
    const Group *group = find_group(record, code);
    return group ? group->number : preset;
}

static inline int integer_of(const Group *record, int code)
{
    const double number = number_of(record, code, 0);
    return number > -1e9 && number < 1e9 ? (int)number : 0;
}
