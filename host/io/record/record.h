/* A checkpoint file: named arrays, after a heading and before a checksum. docs/design.md gives the
 * format. One function both writes a record and reads it back, so the two cannot drift apart. */
#pragma once

#include "io/text/file.h"

enum { RECORD_FORMAT = 2, RECORD_NAME_SIZE = 32 };

typedef struct {
    bool is_read, is_broken; /* the latter: an array has the wrong size */
    uint32_t format, checksum;
    uint64_t key; /* of the case */
    FILE *stream;
    const char *first, *next, *end;
} Record;

typedef Status Serialiser(Record *record, void *state, Run *run);

void record_start(Record *record, uint64_t key, FILE *stream);
void record_finish(Record *record);

/* False if the file is damaged. */
bool record_open(const char *path, Record *record, Arena *arena);

/* Writes or reads `count` values of `size` bytes that lie `stride` apart. An array that a record
 * lacks is left as it is, and gives false. Format 1 has no names, and is read in order. */
bool serialise_strided(Record *record, const char *name, void *values, size_t count, size_t size,
                       size_t stride);

/* Writes an array of that size in pieces, which must follow. */
void record_start_array(Record *record, const char *name, uint64_t size);
void record_put(Record *record, const void *bytes, size_t size);

bool record_has(Record *record, const char *name);

static inline bool serialise_bytes(Record *record, const char *name, void *bytes, size_t size)
{
    return serialise_strided(record, name, bytes, 1, size, 0);
}

#define SERIALISE(record, name, value) serialise_bytes(record, name, &(value), sizeof(value))

/* One member of each struct of an array. */
#define SERIALISE_COLUMN(record, name, rows, count, member)                                        \
    serialise_strided(record, name, &(rows)->member, count, sizeof(rows)->member, sizeof *(rows))

/* Before an array is read: allocates it, with the room that MAKE_ROOM would have left. */
#define ALLOCATE_IF_READ(record, arena, pointer, count)                                            \
    do {                                                                                           \
        if (!record_may_hold(record, count)) return FUDO_OK;                                       \
        if ((record)->is_read) ALLOCATE(arena, pointer, 2 * (size_t)(count) + 1);                  \
    } while (0)

#define SERIALISE_ARRAY(record, name, arena, pointer, count)                                       \
    do {                                                                                           \
        ALLOCATE_IF_READ(record, arena, pointer, count);                                           \
        serialise_bytes(record, name, pointer, (size_t)(count) * sizeof *(pointer));               \
    } while (0)

/* Marks a record as broken if it is too short for so many values. */
bool record_may_hold(Record *record, double count);

typedef struct {
    char text[RECORD_NAME_SIZE];
} RecordName;

RecordName numbered(const char *name, int number);
