#include "layout/mesh_order.h"

#include "layout/slots.h"

#include <string.h>
#include <zlib.h>

MeshOrder mesh_order_of(const Grids *grids)
{
    const PolyMesh *mesh = grids->mesh;
    return (MeshOrder){grids->units.real_size,
                       mesh->cell_count,
                       mesh->face_count - mesh->inner_count,
                       grids->item_of_cell,
                       grids->item_of_boundary,
                       grids->grid,
                       mesh->nodes,
                       mesh->node_count * sizeof *mesh->nodes,
                       grids};
}

uint32_t mesh_checksum(const MeshOrder *order)
{
    return (uint32_t)crc32_z(order->cells, order->nodes, order->node_bytes);
}

static int item_at(const MeshOrder *order, int k)
{
    return k < order->cells ? order->item_of_cell[k] : order->item_of_boundary[k - order->cells];
}

static void copy_reals(Reordering way, size_t size, char *laid_out, char *ordered)
{
    memcpy(way == TO_MESH_ORDER ? ordered : laid_out, way == TO_MESH_ORDER ? laid_out : ordered,
           size);
}

Status order_field(const MeshOrder *order, const SolverField *field, FieldOrder *rows, Arena *arena,
                   Run *run)
{
    *rows = (FieldOrder){order, field, .count = field->layout == UNSTRUCTURED ? 1 : order->cells};
    if (field->layout == ITEM_ROWS) rows->count += order->boundary_faces;
    if (field->layout != SLOT_VALUES) return FUDO_OK;
    ALLOCATE(arena, rows->number, order->grid->items);
    ALLOCATE(arena, rows->start, order->cells + 1);
    for (int k = 0; k < order->cells + order->boundary_faces; ++k)
        rows->number[item_at(order, k)] = k;
#pragma omp parallel for
    for (int cell = 0; cell < order->cells; ++cell)
        rows->start[cell] = face_count(order->grid, order->item_of_cell[cell]);
    sizes_to_starts(rows->start, order->cells);
    return FUDO_OK;
}

size_t reals_before(const FieldOrder *rows, int row)
{
    const SolverField *field = rows->field;
    if (field->layout == SLOT_VALUES) return rows->start[row];
    return row * (field->layout == UNSTRUCTURED ? field->count : (size_t)field->width);
}

static void reorder_slots(const FieldOrder *rows, int cell, Reordering way, char *laid_out,
                          char *ordered)
{
    const Grid *grid = rows->order->grid;
    const size_t size = rows->order->real_size;
    const int *number = rows->number;
    const int first = slot_of(grid->first_slot, rows->order->item_of_cell[cell], 0);
    const int past = first + SLICE * (rows->start[cell + 1] - rows->start[cell]);
    for (int slot = first; slot < past; slot += SLICE) {
        size_t place = 0;
        for (int other = first; other < past; other += SLICE)
            place +=
                number[grid->neighbour[other]] - (other < slot) < number[grid->neighbour[slot]];
        copy_reals(way, size, laid_out + slot * size, ordered + place * size);
    }
}

void reorder_rows(const FieldOrder *rows, int first, int past, Reordering way, void *laid_out,
                  void *ordered)
{
    const SolverField *field = rows->field;
    const size_t size = rows->order->real_size, width = field->width;
    char *values = laid_out;
#pragma omp parallel for if (past - first > 1)
    for (int k = first; k < past; ++k) {
        char *row = (char *)ordered + (reals_before(rows, k) - reals_before(rows, first)) * size;
        if (field->layout == UNSTRUCTURED)
            copy_reals(way, field->count * size, values, row);
        else if (field->layout == SLOT_VALUES)
            reorder_slots(rows, k, way, values, row);
        else if (field->layout != CELL_TILES)
            copy_reals(way, width * size, values + item_at(rows->order, k) * width * size, row);
        else
            for (size_t v = 0, at = tile_index(item_at(rows->order, k), width); v < width; ++v)
                copy_reals(way, size, values + (at + v * SLICE) * size, row + v * size);
    }
}
