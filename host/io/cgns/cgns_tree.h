/* Reads a CGNS file of any version as a tree of nodes. It takes the low-level cgio calls, since the
 * mid-level library refuses a file newer than itself and misreads the older layout of elements.
 * The caller holds HOLD_CGNS(), and adds the path to errors. */
#pragma once

#include "core/memory.h"
#include "io/cgns/cgns_library.h"

#include <string.h>

typedef struct CgnsNode {
    char name[33], label[33], type[33];
    const char *text; /* the value if it is a name, else "" */
    size_t size;      /* how many values it holds */
    int rank, child_count;
    cgsize_t extent[12];
    struct CgnsNode *children, *parent; /* zones are in the order of their names */
    const struct CgnsFile *file;
    double id;
} CgnsNode;

typedef struct CgnsFile {
    int handle;
    double version;
    CgnsNode root;
    const CgnsNode *base; /* the first */
    Arena arena;
} CgnsFile;

/* Call cgns_tree_close() afterwards, even on failure. */
Status cgns_tree_open(const char *path, CgnsFile *file, Run *run);
void cgns_tree_close(CgnsFile *file);

/* The first child with that label after the child `after`, which may be NULL. Here and below, a
 * missing node is NULL, and has no children. */
const CgnsNode *cgns_next(const CgnsNode *parent, const char *label, const CgnsNode *after);

#define EACH_CHILD(child, parent, label)                                                           \
    for (const CgnsNode *(child) = cgns_next(parent, label, NULL); (child);                        \
         (child) = cgns_next(parent, label, child))

const CgnsNode *cgns_named(const CgnsNode *parent, const char *name);

/* The text of the first child with that label, or else `otherwise`. */
const char *cgns_text(const CgnsNode *parent, const char *label, const char *otherwise);

/* The unit of length at a node, its own or inherited, such as "mm"; NULL if none is stated. */
const char *cgns_length_unit(const CgnsNode *node);

/* All the values of the named child, of which there must be at least `least`. */
Status cgns_integers(const CgnsNode *parent, const char *name, size_t least, int **values,
                     Arena *arena, Run *run);

/* The named array of a grid or a solution, without its rind, which must leave that extent. */
Status cgns_reals(const CgnsNode *parent, const char *name, const int extent[3], double *values,
                  Run *run);

typedef struct {
    const CgnsNode *grid;
    bool is_structured;
    int indices, nodes[3], cells[3]; /* 1 along the indices that it lacks */
} ZoneSize;

Status cgns_zone_size(const CgnsNode *zone, ZoneSize *size, Run *run);

static inline size_t product_of(const int extent[3])
{
    return (size_t)extent[0] * (size_t)extent[1] * (size_t)extent[2];
}

/* Adds to `means` the mean of each place's corners. The places are a zone's cells or its nodes. */
void average_corners(const int nodes[3], const int places[3], const double *at_nodes,
                     double *means);

typedef struct {
    ElementType_t type;
    int count;
    const int *items; /* nodes, or a polyhedron's signed faces; from 1 */
} CgnsElement;

typedef struct {
    int first, count;
    CgnsElement *elements;
} CgnsSection;

Status cgns_section(const CgnsNode *node, CgnsSection *section, Arena *arena, Run *run);
