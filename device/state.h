/* What a solver carries from one advance to the next, for checkpoints. It is laid out alike on
 * every device. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* `width` reals for each cell, item or slot of the finest grid; or bytes that follow no grid. */
typedef enum { CELL_ROWS, CELL_TILES, ITEM_ROWS, SLOT_VALUES, PLAIN_BYTES } StateLayout;

/* A solver shows each array of its state to `keep`, which saves it or else fills it in. */
typedef struct {
    bool restores;
    void (*keep)(void *context, StateLayout layout, int width, void *values, size_t bytes);
    void *context;
} StateKeeper;
