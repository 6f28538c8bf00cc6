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
                       mesh->node_count * sizeof *mesh->nodes};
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

static Status reorder_slots(const MeshOrder *order, Reordering way, char *laid_out, char *ordered,
                            size_t *count, Run *run)
{
    SCRATCH(scratch);
    const Grid *grid = order->grid;
    const size_t size = order->real_size;
    int *number; /* of each item in the mesh */
    ALLOCATE(&scratch, number, grid->items);
    for (int k = 0; k < order->cells + order->boundary_faces; ++k) number[item_at(order, k)] = k;
    for (int cell = 0; cell < order->cells; ++cell) {
        const int item = order->item_of_cell[cell], first = slot_of(grid->first_slot, item, 0);
        const int past = first + SLICE * face_count(grid, item);
        for (int slot = first; slot < past; slot += SLICE) {
            size_t place = *count;
            for (int other = first; other < past; other += SLICE)
                place +=
                    number[grid->neighbour[other]] - (other < slot) < number[grid->neighbour[slot]];
            copy_reals(way, size, laid_out + slot * size, ordered + place * size);
        }
        *count += (past - first) / SLICE;
    }
    return FUDO_OK;
}

Status reorder_field(const MeshOrder *order, const SolverField *field, Reordering way,
                     void *laid_out, void *ordered, size_t *count, Run *run)
{
    const size_t size = order->real_size, width = field->width;
    *count = field->layout == UNSTRUCTURED ? field->count : 0;
    if (field->layout == UNSTRUCTURED)
        return copy_reals(way, *count * size, laid_out, ordered), FUDO_OK;
    if (field->layout == SLOT_VALUES)
        return reorder_slots(order, way, laid_out, ordered, count, run);
    const int items = order->cells + (field->layout == ITEM_ROWS) * order->boundary_faces;
    const size_t together = field->layout == CELL_TILES ? 1 : width;
    *count = items * width;
#pragma omp parallel for
    for (int k = 0; k < items; ++k)
        for (size_t v = 0, item = item_at(order, k); v < width; v += together) {
            const size_t at =
                field->layout == CELL_TILES ? tile_index(item, width) + v * SLICE : item * width;
            copy_reals(way, together * size, (char *)laid_out + at * size,
                       (char *)ordered + (k * width + v) * size);
        }
    return FUDO_OK;
}
