/* One rank's part of a mesh's grids, as device/halo.h describes it. A cell keeps the order of its
 * slots.
 */
#pragma once

#include "field_set.h"
#include "ranks/partition.h"

typedef struct {
    Grid grids[MOST_GRIDS];
    int grid_count;
    size_t real_size;
    Arena arena;
} GridPart;

/* Where the items of a part's finest grid lie in the whole. */
typedef struct {
    int own, cells, items;
    int *whole_item; /* -1 for padding */
    int *first_slot;
} PartMap;

/* `part->real_size` is given. The part may point into the whole grids, and the map is in the arena.
 */
Status cut_part(const Partition *partition, int rank, GridPart *part, PartMap *map, Arena *arena,
                Run *run);

/* In transfer.c. */
void send_part(GridPart *part, int to);
Status receive_part(GridPart *part, Run *run);

typedef struct {
    FieldLayout layout;
    int width;
    size_t real_size;
} FieldShape;

size_t field_bytes(FieldShape shape, int cells, int items, const int *first_slot);

/* Each copies an array's values. Padding gets a row that is at rest and otherwise sane. */
void copy_to_part(const Grid *grid, const PartMap *map, FieldShape shape, const void *whole,
                  void *own);
void copy_from_part(const Grid *grid, const PartMap *map, FieldShape shape, const void *own,
                    void *whole);
void fill_padding(const Grid *grid, FieldShape shape, void *whole);
