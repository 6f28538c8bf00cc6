/* The leaves near the wall are dropped, and a column of prisms runs from each face of the remaining
 * staircase down to the surface (the buffer layer of Schneiders 1996 and Marechal 2009). The
 * topology follows from the octree alone, so no shape can break it: what is left is to place the
 * nodes, and to merge the few cells that stay bad. */
#include "mesh/layers/slicing.h"

#include "mesh/octree/well_composed.h"
#include "mesh/poly/merging.h"

static const double MERGING_DEGREES = 84; /* of non-orthogonality */

static Status fit_columns(Columns *columns, WallLayers layers, Run *run)
{
    TRY(smooth_tops(columns, LAYER_CLEARANCE, run));
    TRY(capture_features(columns, run));
    TRY(smooth_feet(columns, run));
    const double lowest =
        layers.count && layers.wall_spacing > 0 ? 0 : 0.5 / pow(layers.count + 1, 1.5);
    return untangle(columns, lowest, run);
}

static Status mend_cells(const Columns *columns, WallLayers layers, PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    const int levels = layers.count + 1, count = mesh->cell_count;
    const int first_prism = count - columns->count * levels;
    int *above, *merged_into;
    ALLOCATE(&scratch, above, count);
    ALLOCATE(&scratch, merged_into, count);
    for (int cell = 0; cell < count; ++cell)
        above[cell] = cell >= first_prism && (cell - first_prism + 1) % levels ? cell + 1 : -1;
    TRY(merge_bad_cells(mesh, above, MERGING_DEGREES, merged_into, run));
    TRY(find_layer_facts(columns, layers, merged_into + first_prism, &mesh->layers, run));
    mesh->layers.merged_cells = count - mesh->cell_count;
    return FUDO_OK;
}

Status layered_mesh(Octree *tree, const FacetTree *surface, const LayeredOptions *options,
                    PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    FluidCells fluid;
    Staircase staircase;
    Columns columns;
    TRY(find_well_composed_cells(tree, surface, options->seed, &fluid, &scratch, run));
    TRY(staircase_build(tree, &fluid, &staircase, &scratch, run));
    TRY(columns_build(tree, &staircase, surface, &columns, &scratch, run));
    const double cells = fluid.count + (options->layers.count + 1.0) * columns.count;
    if (cells > tree->plan.most_leaves)
        return BAD_INPUT(run,
                         "the mesh would not fit in memory: with %d layers it has %.3g cells, and "
                         "there is room for %.3g; lower --resolution or --layers",
                         options->layers.count, cells, tree->plan.most_leaves);
    TRY(fit_columns(&columns, options->layers, run));
    TRY(slice_columns(tree, &fluid, &staircase, &columns, options, mesh, run));
    arena_release(&scratch, staircase.faces);
    TRY(poly_mesh_metrics(mesh, run));
    return mend_cells(&columns, options->layers, mesh, run);
}
