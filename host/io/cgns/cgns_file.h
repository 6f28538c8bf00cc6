/* CGNS, in the layouts that ParaView and Tecplot open. docs/results.md describes them. */
#pragma once

#include "geometry/axes.h"
#include "io/cgns/quantity.h"
#include "mesh/structured/multiblock.h"

/* Values in SI, by their standard CGNS name. Each is worked out when it is written. */
typedef struct {
    const char *name;
    Quantity quantity;
    double (*value)(const void *source, int index);
    Vec3 (*vector)(const void *source, int index); /* in its place; the name gains X, Y and Z */
} Field;

typedef struct {
    const PolyMesh *mesh;
    const void *source;
    const Field *cell_fields, *wall_fields; /* by cell and by face; a NULL name ends each list */
    const NamedValue *reference;            /* the free stream; likewise */
    bool is_viscous;
    const Multiblock *blocks; /* if the mesh came from these, they are written in its place */
    const Axes *axes;         /* the file is in the drawing's; NULL if those are the mesh's */
} PolyResults;

/* Of a cell or a face, on the drawing's axes. `axis` is ignored for a scalar. */
static inline double field_component(const PolyResults *results, const Field *field, int axis,
                                     int index)
{
    return field->vector ? to_drawing(results->axes, field->vector(results->source, index)).at[axis]
                         : field->value(results->source, index);
}

/* Of a wall face: the unit normal that points into the flow. */
static inline Vec3 normal_into_flow(const PolyMesh *mesh, int face)
{
    return scaled(unit(mesh->face_area[face]), -1);
}

/* In the order of the block's zone. Returns their number. */
int list_block_cells(const Multiblock *blocks, Index block, int *cells);

/* With no folder, it writes nothing. */
Status cgns_write_poly(const char *folder, const char *name, const PolyResults *results, Run *run);
