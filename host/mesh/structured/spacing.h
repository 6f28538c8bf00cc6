/* Node distributions along one grid line. */
#pragma once

#include "core/memory.h"

typedef struct {
    int cells;
    double *at; /* cells + 1 ascending coordinates */
} Spacing;

/* A clustering point, and the cell size there. */
typedef struct {
    double at, size;
} Cluster;

typedef struct {
    double length;
    const Cluster *clusters;
    int cluster_count;
    double growth;  /* of the size, per unit distance from a cluster */
    double largest; /* size up to `fine_length`; beyond that this limit grows too */
    double fine_length;
} Stretching;

/* From 0 to the length, with at least two cells. */
Status spacing_stretched(const Stretching *stretching, Spacing *spacing, Arena *arena, Run *run);

/* Adds cells in geometric progression, up to `to`; the last is `ratio` times the first. */
Status spacing_extend(Spacing *spacing, double to, int cells, double ratio, Arena *arena, Run *run);

/* Adds the cells of another spacing, backwards if `step` is -1. */
Status spacing_append(Spacing *spacing, const Spacing *more, int step, Arena *arena, Run *run);

Status spacing_start(Spacing *spacing, double from, Arena *arena, Run *run);
