/* Arenas: one owner frees, in one call, all that a step allocated. */
#pragma once

#include "core/run.h"

#include <stddef.h>

typedef struct {
    struct Block *newest;
} Arena;

/* Zeroed and aligned for SIMD; NULL when memory has run out. */
void *arena_allocate(Arena *arena, size_t count, size_t size);

/* Moves `old`, which may be NULL, into an allocation of the new size. */
void *arena_resize(Arena *arena, void *old, size_t count, size_t size);

/* Frees one allocation early. */
void arena_release(Arena *arena, void *allocation);

/* Returns the whole pages within part of an allocation to the system. Their contents are lost. */
void release_pages(void *start, size_t bytes);

/* Moves a large allocation, or with NULL each of them, to a nameless file in the folder, at the
 * same address: a page takes memory again once it is touched. Without a folder or ample disk it
 * stays. */
void arena_page_out(const Arena *arena, const void *allocation, const char *folder);

void arena_free(Arena *arena);

/* A formatted string that the arena owns; NULL when memory has run out. */
char *arena_print(Arena *arena, const char *format, ...) PRINTF_LIKE(2);

/* Bytes that this process may still take, under the machine's, container's and shell's limits. */
double memory_available(void);

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

/* An arena that is freed on every path out of its scope. */
#define SCRATCH(name) __attribute__((cleanup(arena_free))) Arena name = {0}

/* These macros return from the calling function, which has a `run`, if memory has run out; and
 * ALLOCATE if the run is to stop. */
#define NEED(allocation)                                                                           \
    do {                                                                                           \
        if (!(allocation)) return FAILURE(run, "out of memory");                                   \
    } while (0)

#define ALLOCATE(arena, pointer, count)                                                            \
    do {                                                                                           \
        TRY(poll_interrupt(run));                                                                  \
        NEED((pointer) = arena_allocate(arena, (size_t)(count), sizeof *(pointer)));               \
    } while (0)

#define RESIZE(arena, pointer, count)                                                              \
    NEED((pointer) = arena_resize(arena, pointer, (size_t)(count), sizeof *(pointer)))

/* Makes room for item `count` of an array that grows one item at a time from NULL. */
#define MAKE_ROOM(arena, pointer, count)                                                           \
    do {                                                                                           \
        if (((count) & ((count)-1)) == 0) RESIZE(arena, pointer, 2 * (size_t)(count) + 1);         \
    } while (0)
