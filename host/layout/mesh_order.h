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
} MeshOrder;

MeshOrder mesh_order_of(const Grids *grids);

uint32_t mesh_checksum(const MeshOrder *order);

typedef enum { TO_MESH_ORDER, TO_KERNEL_ORDER } Reordering;

/* Copies one array to the other. `count` gets the number of reals in the mesh's order. */
Status reorder_field(const MeshOrder *order, const SolverField *field, Reordering way,
                     void *laid_out, void *ordered, size_t *count, Run *run);
