/* A solver's fields in the mesh's own order: cell by cell, and then by boundary face. The values on
 * a cell's faces go by the number of what lies across each. */
#pragma once

#include "field_set.h"
#include "layout/grids.h"

typedef struct {
    size_t real_size;
    int cells, boundary_faces;
    const int *item_of_cell, *item_of_boundary;
    const Grid *grid;  /* the finest; NULL for an O-grid */
    const void *nodes; /* which tell one mesh from another */
    size_t node_bytes;
    const Grids *grids; /* NULL for an O-grid */
} MeshOrder;

MeshOrder mesh_order_of(const Grids *grids);

uint32_t mesh_checksum(const MeshOrder *order);

typedef enum { TO_MESH_ORDER, TO_KERNEL_ORDER } Reordering;

/* A field's cells, or its cells and boundary faces, in the mesh's order. */
typedef struct {
    const MeshOrder *order;
    const SolverField *field;
    int count;
    int *number, *start; /* only for SLOT_VALUES: of each item, and of each cell's first value */
} FieldOrder;

Status order_field(const MeshOrder *order, const SolverField *field, FieldOrder *rows, Arena *arena,
                   Run *run);

/* The reals that come before that row. */
size_t reals_before(const FieldOrder *rows, int row);

/* Copies the rows from `first` to before `past`. `ordered` holds only those. */
void reorder_rows(const FieldOrder *rows, int first, int past, Reordering way, void *laid_out,
                  void *ordered);
