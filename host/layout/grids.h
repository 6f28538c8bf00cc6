/* A mesh and its coarser copies, laid out for the kernels as device/grid.h describes. */
#pragma once

#include "grid.h"
#include "mesh/poly/poly_mesh.h"

/* The kernels measure from `origin`, in units of `length`. */
typedef struct {
    Vec3 origin;
    double length;
    size_t real_size;
} GridUnits;

/* Into compact groups, for waves; or along what conducts best, for a Poisson equation. */
typedef enum { BY_FAMILY, BY_CONDUCTANCE } Coarsening;

typedef struct {
    const PolyMesh *mesh;
    GridUnits units;
    Coarsening coarsening;
    int count;
    Grid grid[MOST_GRIDS]; /* finest first */
    int *item_of_cell;
    int *item_of_boundary; /* by face, less the mesh's inner_count */
    uint64_t key;          /* differs between meshes whose cells lie in another order */
    Arena arena;
} Grids;

Status grids_build(const PolyMesh *mesh, GridUnits units, Coarsening coarsening, Grids *grids,
                   Run *run);
