/* Stretching: where the nodes go along one line of a block. */
#pragma once

#include "core/memory.h"

typedef struct {
    int cells;
    double *at; /* cells + 1 places, rising */
} Spacing;

/* A place that asks for cells of a size. */
typedef struct {
    double at, size;
} Anchor;

typedef struct {
    double length;
    const Anchor *anchors;
    int anchor_count;
    double growth;  /* of the size, per length from an anchor */
    double largest; /* size, up to `calm`; it too grows beyond that */
    double calm;
} Stretching;

/* From 0 to the length, with at least two cells. */
Status spacing_stretched(const Stretching *stretching, Spacing *spacing, Arena *arena, Run *run);

/* Adds cells in geometric progression, up to `to`; the last is `ratio` times the first. */
Status spacing_extend(Spacing *spacing, double to, int cells, double ratio, Arena *arena, Run *run);

/* Adds the cells of another spacing, backwards if `step` is -1. */
Status spacing_append(Spacing *spacing, const Spacing *more, int step, Arena *arena, Run *run);

Status spacing_start(Spacing *spacing, double from, Arena *arena, Run *run);
