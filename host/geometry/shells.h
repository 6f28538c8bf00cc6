/* The shells of a surface: the sets of facets of one part that are joined at their corners. */
#pragma once

#include "geometry/surface.h"

typedef struct {
    Box box;
    double area;
    int part;
    bool is_marked;
} Shell;

typedef struct {
    int count;
    Shell *at;
    int *of_facet;
} Shells;

Status find_shells(const Surface *surface, Shells *shells, Arena *arena, Run *run);

/* The bounds of the marked shells, or of the others. */
Box shell_bounds(const Shells *shells, bool is_marked);

/* Removes the facets of the marked shells, and any part that they leave empty. */
void remove_marked_shells(Surface *surface, const Shells *shells);
