/* A hash table that numbers 64-bit keys from 0, in order of insertion. */
#pragma once

#include "core/memory.h"

#include <stdint.h>

typedef struct {
    uint64_t *keys; /* by number */
    int *buckets;   /* 1 + the number of the key, or 0 */
    size_t mask;
    int count;
} KeyMap;

/* SplitMix64's finaliser (Steele, Lea and Flood 2014). */
static inline uint64_t scramble(uint64_t x)
{
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9u;
    x = (x ^ x >> 27) * 0x94d049bb133111ebu;
    return x ^ x >> 31;
}

static inline uint64_t text_key(const char *text)
{
    uint64_t key = 0;
    for (; *text; ++text) key = scramble(key + (unsigned char)*text);
    return key;
}

/* `most` bounds the number of distinct keys. */
static inline Status key_map_create(KeyMap *map, size_t most, Arena *arena, Run *run)
{
    size_t buckets = 16;
    while (buckets < most + most / 4 + 1) buckets *= 2;
    *map = (KeyMap){.mask = buckets - 1};
    ALLOCATE(arena, map->keys, most);
    ALLOCATE(arena, map->buckets, buckets);
    return FUDO_OK;
}

static inline int *key_map_bucket(const KeyMap *map, uint64_t key)
{
    size_t at = scramble(key) & map->mask;
    while (map->buckets[at] && map->keys[map->buckets[at] - 1] != key) at = (at + 1) & map->mask;
    return &map->buckets[at];
}

static inline void key_map_prefetch(const KeyMap *map, uint64_t key)
{
    __builtin_prefetch(&map->buckets[scramble(key) & map->mask]);
}

/* The number of the key, or -1. */
static inline int key_map_find(const KeyMap *map, uint64_t key)
{
    return *key_map_bucket(map, key) - 1;
}

/* The number of the key, which is the next free one if the key is new. */
static inline int key_map_add(KeyMap *map, uint64_t key)
{
    int *bucket = key_map_bucket(map, key);
    if (!*bucket) {
        map->keys[map->count] = key;
        *bucket = ++map->count;
    }
    return *bucket - 1;
}
