/* The arrays that a solver shows the host. Checkpoints and the ranks loop over them, so a new field
 * is one line in its solver. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    CELL_ROWS,   /* `width` reals side by side, for each cell of the finest grid */
    CELL_TILES,  /* the same in tiles, as grid.h describes them */
    ITEM_ROWS,   /* rows for the cells, and then for the boundary faces */
    SLOT_VALUES, /* one real for each face of each cell */
    UNSTRUCTURED /* reals that follow no mesh */
} FieldLayout;

typedef struct {
    const char *name;
    FieldLayout layout;
    int width;
    size_t count;  /* of reals, with the padding */
    bool is_state; /* a checkpoint needs it at present */
} SolverField;

enum { MOST_FIELDS = 40 };

/* The first field is the solution. */
enum { SOLUTION_FIELD };

typedef struct {
    int count;
    SolverField of[MOST_FIELDS];
} FieldSet;
