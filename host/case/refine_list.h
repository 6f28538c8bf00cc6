/* The text of --refine: PART=LEVELS and X0:X1,Y0:Y1[,Z0:Z1]=LEVELS or =SIZE, between commas. */
#pragma once

#include "core/memory.h"
#include "geometry/vector.h"

enum { MOST_REFINE_LEVELS = 12 };

typedef struct {
    const char *text;
    const char *part; /* NULL for a box */
    int dim;          /* of a box */
    Box box;          /* as drawn */
    int levels;
    double size; /* in metres; 0 if levels were given */
} RefineItem;

typedef struct {
    int count;
    RefineItem *at;
} RefineList;

/* A NULL text gives no items. */
Status parse_refine_list(const char *text, RefineList *list, Arena *arena, Run *run);
