/* A mesh and its multigrid levels, laid out for the kernels as device/grid.h describes. */
#pragma once

#include "grid.h"
#include "mesh/poly/poly_mesh.h"

/* The kernels measure from `origin`, in units of `length`. */
typedef struct {
    Vec3 origin;
    double length;
    size_t real_size;
} GridUnits;

/* Compact groups for a hyperbolic system, or along the strongest couplings for a Poisson equation.
 * For a resolved wall the grids have implicit lines, which are coarsened as wholes. */
typedef enum { BY_OCTANT, BY_CONDUCTANCE, BY_LINES, BY_LINES_FOR_POISSON } Coarsening;

typedef struct {
    const PolyMesh *mesh;
    GridUnits units;
    Coarsening coarsening;
    int count;
    Grid grid[MOST_GRIDS]; /* finest first */
    int *item_of_cell;
    int *item_of_boundary; /* indexed by face - inner_count */
    uint64_t key;          /* a hash of the cell order */

    /* Only BY_LINES. */
    void *measures;    /* rows by item, as viscous/problem.h has them */
    int *nearest_wall; /* by cell: a face */

    Arena arena;
} Grids;

Status grids_build(const PolyMesh *mesh, GridUnits units, Coarsening coarsening, Grids *grids,
                   Run *run);

/* Frees what only a solver reads. A flow on the grids can still be described. */
void grids_release_stencils(Grids *grids);
