/* The leaves near the wall are dropped, and a column of prisms runs from each face of the remaining
 * staircase down to the surface (the buffer layer of Schneiders 1996 and Marechal 2009). The
 * topology follows from the octree alone, so no shape can break it: what is left is to place the
 * nodes, and to merge the few cells that stay bad. */
#include "mesh/layers/slicing.h"

#include "mesh/octree/well_composed.h"
#include "mesh/poly/merging.h"

/* Merging can run away from a distorted cube, into one cell of hundreds. A cell with more than this
 * many columns in it has the tops there pulled back towards the lattice, and the mesh made again.
 */
enum { MOST_MERGED_COLUMNS = 30, MOST_ATTEMPTS = 4 };

static Status untangle_for(Columns *columns, WallLayers layers, Run *run)
{
    const bool is_thin = layers.count && layers.wall_spacing > 0;
    return untangle(columns, is_thin ? 0 : 0.5 / pow(layers.count + 1, 1.5), run);
}

static Status pull_back_tops(Columns *columns, const int *cell_of_prism, int levels, int cell_count,
                             bool *has_pulled, Run *run)
{
    SCRATCH(scratch);
    int *merged_columns;
    bool *is_pulled;
    ALLOCATE(&scratch, merged_columns, cell_count);
    ALLOCATE(&scratch, is_pulled, columns->line_count);
    for (int c = 0; c < columns->count; ++c) ++merged_columns[cell_of_prism[(c + 1) * levels - 1]];
    for (int c = 0; c < columns->count; ++c) {
        if (merged_columns[cell_of_prism[(c + 1) * levels - 1]] <= MOST_MERGED_COLUMNS) continue;
        for (int k = 0; k < columns->columns[c].count; ++k)
            is_pulled[columns->columns[c].line[k]] = *has_pulled = true;
    }
    for (int l = 0; l < columns->line_count; ++l) {
        GridLine *line = &columns->lines[l];
        if (is_pulled[l]) ++line->reach_cuts, line->top = within_reach(columns, line, line->top);
    }
    return FUDO_OK;
}

/* Unless `must_redo` is NULL, it is set where the columns have been changed for another attempt. */
static Status mend_cells(Columns *columns, WallLayers layers, PolyMesh *mesh, bool *must_redo,
                         Run *run)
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
    if (!must_redo || !mesh->layers.merged_cells) return FUDO_OK;
    return pull_back_tops(columns, merged_into + first_prism, levels, mesh->cell_count, must_redo,
                          run);
}

Status layered_mesh(Octree *tree, const FacetTree *surface, const LayeredOptions *options,
                    PolyMesh *mesh, Run *run)
{
    SCRATCH(scratch);
    SCRATCH(of_staircase); /* as large as the mesh's metrics, so it is not held beside them */
    FluidCells fluid;
    Staircase staircase;
    Columns columns;
    TRY(find_well_composed_cells(tree, surface, options->seed, &fluid, &scratch, run));
    TRY(staircase_build(tree, &fluid, &staircase, &of_staircase, run));
    TRY(columns_build(tree, &staircase, surface, &columns, &scratch, run));
    const double cells = fluid.count + (options->layers.count + 1.0) * columns.count;
    if (cells > tree->plan.most_leaves)
        return BAD_INPUT(run,
                         "the mesh would not fit in memory: with %d layers it has %.3g cells, and "
                         "there is room for %.3g; lower --resolution or --layers",
                         options->layers.count, cells, tree->plan.most_leaves);
    TRY(smooth_tops(&columns, tree->plan.clearance, run));
    TRY(capture_features(&columns, run));
    TRY(smooth_feet(&columns, run));
    for (int attempt = 1;; ++attempt) {
        bool must_redo = false;
        TRY(untangle_for(&columns, options->layers, run));
        TRY(slice_columns(tree, &fluid, &staircase, &columns, options, mesh, run));
        arena_free(&of_staircase);
        TRY(poly_mesh_metrics(mesh, run));
        TRY(mend_cells(&columns, options->layers, mesh, attempt < MOST_ATTEMPTS ? &must_redo : NULL,
                       run));
        if (!must_redo) return FUDO_OK;
        arena_free(&mesh->arena);
        TRY(staircase_build(tree, &fluid, &staircase, &of_staircase, run));
    }
}
