/* A part's grids on their way to its rank, and values between a part and the whole. */
#include "ranks/messages.h"
#include "ranks/part.h"

#include <string.h>

/* One function both sends and receives. A receiver has the Grid, whose pointers say what follows.
 */
typedef struct {
    GridPart *part;
    int to; /* 0 when receiving */
    bool is_out_of_memory;
} Transfer;

static const void *transfer_array(Transfer *transfer, const void *array, size_t count, size_t size)
{
    if (!array || transfer->is_out_of_memory) return NULL;
    if (transfer->to) return send_bytes(transfer->to, array, count * size), array;
    void *room = arena_allocate(&transfer->part->arena, count + LOOK_AHEAD, size);
    if (room) receive_bytes(0, room, count * size);
    transfer->is_out_of_memory = !room;
    return room;
}

#define TRANSFER(array, count, size)                                                               \
    ((array) = transfer_array(transfer, array, (size_t)(count), size))

static void transfer_grid(Transfer *transfer, Grid *grid)
{
    const size_t real = transfer->part->real_size, vector = grid->dim * real, index = sizeof(int);
    const int slices = grid->cells / SLICE, ghosts = grid->items - grid->cells;
    Halo *halo = &grid->halo;
    if (!TRANSFER(grid->first_slot, slices + 1, index)) return;
    TRANSFER(grid->neighbour, slots_of(grid), index);
    TRANSFER(grid->shape_shift, slices, index);
    TRANSFER(grid->area, grid->shapes, vector);
    TRANSFER(grid->to_face, grid->shapes, vector);
    TRANSFER(grid->from_neighbour, grid->shapes, vector);
    TRANSFER(grid->owner, ghosts, index);
    TRANSFER(grid->ghost_area, ghosts, vector);
    TRANSFER(grid->ghost_offset, ghosts, vector);
    TRANSFER(grid->ghost_position, ghosts, vector);
    TRANSFER(grid->ghost_wall_normal, ghosts, vector);
    TRANSFER(grid->parent, grid->cells, index);
    if (TRANSFER(grid->first_child, slices + 1, index))
        TRANSFER(grid->child, grid->first_child[slices], index);
    if (TRANSFER(grid->first_merged, slots_of(grid) / SLICE + 1, index))
        TRANSFER(grid->merged, grid->first_merged[slots_of(grid) / SLICE], index);
    TRANSFER(grid->coarse_scale, slots_of(grid), real);
    TRANSFER(grid->line_length, slices, index);
    TRANSFER(grid->conductance, grid->shapes, real);
    TRANSFER(halo->peer, halo->peers, index);
    TRANSFER(halo->first_sent, halo->peers * (grid->colours + 1), index);
    TRANSFER(halo->first_received, halo->peers * (grid->colours + 1), index);
    TRANSFER(halo->sent, halo->sent_count, index);
}

void send_part(GridPart *part, int to)
{
    send_bytes(to, part, sizeof *part);
    for (int g = 0; g < part->grid_count; ++g)
        transfer_grid(&(Transfer){part, to, false}, &part->grids[g]);
}

Status receive_part(GridPart *part, Run *run)
{
    Transfer transfer = {part, 0, false};
    receive_bytes(0, part, sizeof *part);
    part->arena = (Arena){0};
    for (int g = 0; g < part->grid_count; ++g) transfer_grid(&transfer, &part->grids[g]);
    NEED(!transfer.is_out_of_memory);
    return FUDO_OK;
}

size_t field_bytes(FieldShape shape, int cells, int items, const int *first_slot)
{
    const size_t count = shape.layout == SLOT_VALUES ? first_slot[cells / SLICE]
                         : shape.layout == ITEM_ROWS ? items
                                                     : cells;
    return count * shape.width * shape.real_size;
}

static bool is_rows(FieldShape shape)
{
    return shape.layout == CELL_ROWS || shape.layout == ITEM_ROWS;
}

typedef struct {
    const void *values;
    const int *first_slot;
    int item;
} Place;

static void copy_item(FieldShape shape, Place from, Place to)
{
    const size_t size = shape.real_size, row = shape.width * size;
    if (is_rows(shape)) {
        memcpy((char *)to.values + to.item * row, (const char *)from.values + from.item * row, row);
        return;
    }
    const bool by_slot = shape.layout == SLOT_VALUES;
    for (int k = 0; by_slot ? k < slice_width(from.first_slot, from.item) &&
                                  k < slice_width(to.first_slot, to.item)
                            : k < shape.width;
         ++k) {
        size_t at[2];
        for (int end = 0; end < 2; ++end) {
            const Place *place = end ? &to : &from;
            at[end] = by_slot ? (size_t)slot_of(place->first_slot, place->item, k)
                              : tile_index(place->item, shape.width) + (size_t)k * SLICE;
        }
        memcpy((char *)to.values + at[1] * size, (const char *)from.values + at[0] * size, size);
    }
}

/* The first cell's row, without the three reals of its velocity. */
static void put_blank(FieldShape shape, const void *whole, void *rows, int item)
{
    copy_item(shape, (Place){whole, NULL, 0}, (Place){rows, NULL, item});
    if (shape.width > 3)
        memset((char *)rows + (size_t)item * shape.width * shape.real_size, 0, 3 * shape.real_size);
}

void copy_to_part(const Grid *grid, const PartMap *map, FieldShape shape, const void *whole,
                  void *own)
{
    for (int i = 0; i < (shape.layout == ITEM_ROWS ? map->items : map->cells); ++i)
        if (map->whole_item[i] >= 0)
            copy_item(shape, (Place){whole, grid->first_slot, map->whole_item[i]},
                      (Place){own, map->first_slot, i});
        else if (is_rows(shape))
            put_blank(shape, whole, own, i);
}

void copy_from_part(const Grid *grid, const PartMap *map, FieldShape shape, const void *own,
                    void *whole)
{
    for (int i = 0; i < (shape.layout == ITEM_ROWS ? map->items : map->cells); ++i)
        if (map->whole_item[i] >= 0 && (i < map->own || i >= map->cells))
            copy_item(shape, (Place){own, map->first_slot, i},
                      (Place){whole, grid->first_slot, map->whole_item[i]});
}

void fill_padding(const Grid *grid, FieldShape shape, void *whole)
{
    for (int item = 0; item < grid->cells && is_rows(shape); ++item)
        if (grid->parent[item] == grid[1].cells) put_blank(shape, whole, whole, item);
}
