#include "run/checkpoint.h"

#include <dirent.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define SUFFIX ".ckpt"

enum { RECORD_FORMAT = 1 };

typedef struct {
    char magic[12];
    uint32_t format;
    uint64_t key;
} Heading;

static const Heading HEADING = {"fudo record", RECORD_FORMAT, 0};

static void put_bytes(Record *record, const void *bytes, size_t size)
{
    if (!size) return;
    record->checksum = (uint32_t)crc32_z(record->checksum, bytes, size);
    fwrite(bytes, 1, size, record->stream);
}

bool record_may_hold(Record *record, double count, size_t size)
{
    if (record->is_read)
        record->is_broken |=
            count < 0 || count * (double)size > (double)(record->end - record->next);
    return !record->is_broken;
}

void carry_bytes(Record *record, void *bytes, size_t size)
{
    uint64_t stated = size;
    if (!record->is_read) {
        put_bytes(record, &stated, sizeof stated);
        put_bytes(record, bytes, size);
    } else if (record_may_hold(record, 1, sizeof stated + size)) {
        memcpy(&stated, record->next, sizeof stated);
        if ((record->is_broken = stated != size)) return;
        if (size) memcpy(bytes, record->next + sizeof stated, size);
        record->next += sizeof stated + size;
    }
}

Status checkpoint_save(const Checkpoints *store, const char *name, Carry *carry, void *state,
                       bool syncs, Run *run)
{
    SCRATCH(scratch);
    Output output;
    const char *earlier;
    NEED(earlier = arena_print(&scratch, "%s/%s.old" SUFFIX, store->folder, name));
    NEED(name = arena_print(&scratch, "%s" SUFFIX, name));
    mkdir(store->folder, 0777); /* if that fails, so does the next line */
    TRY(output_open(&output, store->folder, name, run));
    Record record = {.stream = output.stream};
    Heading heading = HEADING;
    heading.key = store->key;
    put_bytes(&record, &heading, sizeof heading);
    const Status status = carry(&record, state, run);
    if (status != FUDO_OK) return output_discard(&output), status;
    fwrite(&record.checksum, sizeof record.checksum, 1, output.stream);
    if (!fflush(output.stream) && !ferror(output.stream)) {
        if (syncs) syncfs(fileno(output.stream));
        rename(output.path, earlier);
    }
    return output_close(&output, run);
}

/* False if the file is damaged. */
static bool open_record(const char *path, Record *record, Heading *heading, Arena *arena)
{
    FileBytes bytes;
    uint32_t checksum;
    if (file_read(path, &bytes, arena, &(Run){0}) != FUDO_OK ||
        bytes.size < sizeof *heading + sizeof checksum)
        return false;
    const size_t size = bytes.size - sizeof checksum;
    memcpy(heading, bytes.data, sizeof *heading);
    memcpy(&checksum, bytes.data + size, sizeof checksum);
    *record = (Record){true, .next = bytes.data + sizeof *heading, .end = bytes.data + size};
    return checksum == crc32_z(0, (const Bytef *)bytes.data, size) &&
           !memcmp(heading->magic, HEADING.magic, sizeof HEADING.magic);
}

Status checkpoint_load(const Checkpoints *store, const char *name, Carry *carry, void *state,
                       bool *found, Run *run)
{
    *found = false;
    for (int age = 0; age < 2; ++age) {
        SCRATCH(scratch);
        const char *path;
        Record record;
        Heading heading;
        NEED(path =
                 arena_print(&scratch, "%s/%s%s" SUFFIX, store->folder, name, age ? ".old" : ""));
        if (access(path, F_OK)) continue;
        if (!open_record(path, &record, &heading, &scratch)) {
            run_say(run, FUDO_WARNING, "%s is damaged, so the run goes on from before it", path);
            remove(path);
            continue;
        }
        if (heading.format > RECORD_FORMAT)
            return BAD_INPUT(run, "%s: this fudo reads formats up to %d, not %u; use a later fudo",
                             path, RECORD_FORMAT, heading.format);
        if (heading.key != store->key) continue;
        TRY(carry(&record, state, run));
        if (record.is_broken)
            return BAD_INPUT(run, "%s does not fit this run; remove it, and --resume again", path);
        *found = true;
        break;
    }
    return FUDO_OK;
}

/* The next record in the folder whose name starts so; NULL after the last. */
static const char *next_record(DIR *listing, const Checkpoints *store, const char *prefix,
                               Arena *arena)
{
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        const char *dot = strrchr(entry->d_name, '.');
        if (dot && !strcmp(dot, SUFFIX) && !strncmp(entry->d_name, prefix, strlen(prefix)))
            return arena_print(arena, "%s/%s", store->folder, entry->d_name);
    }
    return NULL;
}

Holding checkpoints_held(const Checkpoints *store)
{
    DIR *listing = opendir(store->folder);
    Holding holding = NO_RECORDS;
    while (holding == NO_RECORDS) {
        SCRATCH(scratch);
        Record record;
        Heading heading;
        const char *path = next_record(listing, store, "", &scratch);
        if (!path) break;
        if (open_record(path, &record, &heading, &scratch))
            holding = heading.key == store->key ? OWN_RECORDS : OTHER_RECORDS;
    }
    if (listing) closedir(listing);
    return holding;
}

void checkpoints_remove(const Checkpoints *store, const char *prefix)
{
    SCRATCH(scratch);
    DIR *listing = opendir(store->folder);
    if (!listing) return;
    for (const char *path; (path = next_record(listing, store, prefix, &scratch));) remove(path);
    closedir(listing);
    if (*prefix) return;
    remove_drafts(store->folder);
    rmdir(store->folder);
}

Status check_for_stop(const Checkpoints *store, Run *run)
{
    if (!store || !store->cancel || !store->cancel(store->user)) return FUDO_OK;
    run_set_error(run, "stopped as asked; the same command with --resume goes on from here");
    return FUDO_STOPPED;
}

Bookmark bookmark_of(const Checkpoints *store, int point, int stage)
{
    Bookmark bookmark = {.store = store};
    snprintf(bookmark.name, sizeof bookmark.name, "flow%d-%d", point, stage);
    return bookmark;
}

Status bookmark_open(Bookmark *bookmark, uint64_t mesh_key, Carry *carry, void *state, bool *found,
                     Run *run)
{
    const size_t length = strlen(bookmark->name);
    snprintf(bookmark->name + length, sizeof bookmark->name - length, "-%08" PRIx32,
             (uint32_t)mesh_key);
    bookmark->saved_at = clock_seconds();
    *found = false;
    if (!bookmark->store || !bookmark->store->resumes) return FUDO_OK;
    return checkpoint_load(bookmark->store, bookmark->name, carry, state, found, run);
}

Status bookmark_tend(Bookmark *bookmark, Carry *carry, void *state, Run *run)
{
    const Checkpoints *store = bookmark->store;
    const Status stop = check_for_stop(store, run);
    const double waited = clock_seconds() - bookmark->saved_at;
    if (!store || (stop == FUDO_OK && waited < store->interval)) return FUDO_OK;
    TRY(checkpoint_save(store, bookmark->name, carry, state, waited > WORTH_A_SYNC, run));
    bookmark->saved_at = clock_seconds();
    return stop;
}
