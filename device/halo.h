/* What a Grid needs when it is one rank's part of a larger one.
 *
 * Its own cells come first, by colour, and in each colour the border that other ranks read
 * comes first. The halo follows: copies of other ranks' cells, by peer and colour. They have no
 * slots, so to a kernel they are padding. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { MOST_COLOURS = 64 };

/* The host's way to the other ranks. */
typedef struct Communicator {
    bool takes_device_memory;
    void (*start_receive)(struct Communicator *self, int peer, void *in, size_t bytes);
    void (*start_send)(struct Communicator *self, int peer, const void *out, size_t bytes);
    void (*finish)(struct Communicator *self); /* all that was started */
    void (*add_up)(struct Communicator *self, void *values, size_t count,
                   size_t real_size); /* on the host */
} Communicator;

typedef struct {
    Communicator *communicator; /* NULL for a whole mesh */
    bool is_split;              /* else every rank has all of this grid */
    bool is_gathered; /* the first of those: each rank adds what its own finer cells give it */
    int border_end[MOST_COLOURS];
    int peers;
    const int *peer;
    /* By peer and colour, with one more for each peer's end: places in `sent`, and items. */
    const int *first_sent, *first_received;
    int sent_count;
    const int *sent;
} Halo;
