#include "solve/rans/rans_start.h"

#include "geometry/facet_tree.h"
#include "layout/reals.h"
#include "mesh/poly/morton.h"

#include <string.h>

static Status copy_rows(const RansFlow *flow, void **rows, Arena *arena, Run *run)
{
    const Grids *grids = flow->grids;
    const size_t bytes = ROW_SIZE * grids->units.real_size;
    NEED(*rows = arena_allocate(arena, grids->mesh->cell_count, bytes));
    for (int cell = 0; cell < grids->mesh->cell_count; ++cell)
        memcpy((char *)*rows + cell * bytes, (char *)flow->rows + grids->item_of_cell[cell] * bytes,
               bytes);
    return FUDO_OK;
}

Status guess_from(const RansFlow *coarser, const PolyMesh *mesh, RansCase *problem, Arena *arena,
                  Run *run)
{
    int *cells;
    void *rows;
    ALLOCATE(arena, cells, mesh->cell_count);
    TRY(copy_rows(coarser, &rows, arena, run));
    TRY(match_cells(mesh, coarser->grids->mesh, cells, run));
    problem->start_rows = rows, problem->start_items = cells;
    return FUDO_OK;
}

Status keep_flow(const RansFlow *flow, KeptFlow *kept, Run *run)
{
    const PolyMesh *mesh = flow->grids->mesh;
    arena_free(&kept->arena);
    *kept = (KeptFlow){.real_size = flow->grids->units.real_size};
    ALLOCATE(&kept->arena, kept->centres, mesh->cell_count);
    memcpy(kept->centres, mesh->cell_centre, mesh->cell_count * sizeof(Vec3));
    TRY(copy_rows(flow, &kept->rows, &kept->arena, run));
    kept->cells = mesh->cell_count;
    return FUDO_OK;
}

Status serialise_kept_flow(Record *record, KeptFlow *kept, Run *run)
{
    if (record->is_read) arena_free(&kept->arena), *kept = (KeptFlow){0};
    if (record->is_read ? record->format == 1 || !record_has(record, "kept.cells") : !kept->cells)
        return FUDO_OK;
    char *rows = kept->rows;
    SERIALISE(record, "kept.cells", kept->cells);
    SERIALISE(record, "kept.real_size", kept->real_size);
    SERIALISE_ARRAY(record, "kept.centres", &kept->arena, kept->centres, kept->cells);
    SERIALISE_ARRAY(record, "kept.rows", &kept->arena, rows,
                    kept->cells * kept->real_size * ROW_SIZE);
    kept->rows = rows;
    return FUDO_OK;
}

static void turn_wind(KeptFlow *kept, double yaw)
{
    for (size_t at = 0; at < (size_t)kept->cells * ROW_SIZE; at += ROW_SIZE) {
        const double u = get_real(kept->rows, kept->real_size, at),
                     v = get_real(kept->rows, kept->real_size, at + 1);
        set_real(kept->rows, kept->real_size, at, u * cos(yaw) - v * sin(yaw));
        set_real(kept->rows, kept->real_size, at + 1, u * sin(yaw) + v * cos(yaw));
    }
}

Status guess_from_kept(KeptFlow *kept, double yaw, const PolyMesh *mesh, RansCase *problem,
                       Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const bool is_same_mesh = kept->cells == mesh->cell_count &&
                              !memcmp(kept->centres, mesh->cell_centre, kept->cells * sizeof(Vec3));
    int *cells;
    FacetTree tree;
    ALLOCATE(arena, cells, mesh->cell_count);
    if (!is_same_mesh) TRY(point_tree_of(kept->centres, kept->cells, &tree, &scratch, run));
#pragma omp parallel for schedule(dynamic, 1024)
    for (int cell = 0; cell < mesh->cell_count; ++cell)
        cells[cell] =
            is_same_mesh ? cell : facet_tree_nearest_number(&tree, mesh->cell_centre[cell]);
    turn_wind(kept, yaw);
    problem->start_rows = kept->rows, problem->start_items = cells;
    return FUDO_OK;
}
