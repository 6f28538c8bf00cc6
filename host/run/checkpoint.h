/* Checkpoints: named records in one folder. docs/design.md gives their format.
 *
 * One function both writes a record and reads it back, so the two cannot drift apart. */
#pragma once

#include "io/text/file.h"

enum { WORTH_A_SYNC = 2 }; /* seconds of work */

typedef struct {
    const char *folder;
    uint64_t key;    /* of the case; a record with another is not this run's */
    double interval; /* in seconds */
    bool resumes;
    FudoCancel *cancel; /* may be NULL */
    void *user;
} Checkpoints;

typedef struct {
    bool is_read, is_broken;
    FILE *stream;
    uint32_t checksum;
    const char *next, *end;
} Record;

typedef Status Carry(Record *record, void *state, Run *run);

void carry_bytes(Record *record, void *bytes, size_t size);

#define CARRY(record, value) carry_bytes(record, &(value), sizeof(value))

/* When it is read, the array is allocated, with the room that MAKE_ROOM would have left. */
#define CARRY_ARRAY(record, arena, pointer, count)                                                 \
    do {                                                                                           \
        if (!record_may_hold(record, count, sizeof *(pointer))) return FUDO_OK;                    \
        if ((record)->is_read) ALLOCATE(arena, pointer, 2 * (size_t)(count) + 1);                  \
        carry_bytes(record, pointer, (size_t)(count) * sizeof *(pointer));                         \
    } while (0)

bool record_may_hold(Record *record, double count, size_t size);

/* The record that it replaces is kept too. With `syncs`, it and all files before it are on the disk
 * by the time it returns. */
Status checkpoint_save(const Checkpoints *store, const char *name, Carry *carry, void *state,
                       bool syncs, Run *run);

/* Falls back on the record before a damaged one. */
Status checkpoint_load(const Checkpoints *store, const char *name, Carry *carry, void *state,
                       bool *found, Run *run);

typedef enum { NO_RECORDS, OWN_RECORDS, OTHER_RECORDS } Holding;

Holding checkpoints_held(const Checkpoints *store);

/* Those whose names start so; with "", all of them and their folder. */
void checkpoints_remove(const Checkpoints *store, const char *prefix);

/* FUDO_STOPPED if the caller has asked for that. */
Status check_for_stop(const Checkpoints *store, Run *run);

/* The checkpoints of one iteration. With no store it has none. */
typedef struct {
    const Checkpoints *store;
    char name[80];
    double saved_at;
} Bookmark;

/* Of one of the iterations that a point takes. */
Bookmark bookmark_of(const Checkpoints *store, int point, int stage);

/* Goes on from the last checkpoint, if the run resumes and one was made on a mesh with this key. */
Status bookmark_open(Bookmark *bookmark, uint64_t mesh_key, Carry *carry, void *state, bool *found,
                     Run *run);

/* Saves if that is due, or if the run is to stop. */
Status bookmark_tend(Bookmark *bookmark, Carry *carry, void *state, Run *run);
