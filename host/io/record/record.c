#include "io/record/record.h"

#include <string.h>
#include <zlib.h>

#define MAGIC "fudo record"

typedef struct {
    char magic[sizeof MAGIC];
    uint32_t format;
    uint64_t key;
} Heading;

void record_put(Record *record, const void *bytes, size_t size)
{
    if (!size) return;
    record->checksum = (uint32_t)crc32_z(record->checksum, bytes, size);
    fwrite(bytes, 1, size, record->stream);
}

void record_start(Record *record, uint64_t key, FILE *stream)
{
    *record = (Record){.format = RECORD_FORMAT, .key = key, .stream = stream};
    record_put(record, &(Heading){MAGIC, RECORD_FORMAT, key}, sizeof(Heading));
}

void record_start_array(Record *record, const char *name, uint64_t size)
{
    char padded[RECORD_NAME_SIZE] = "";
    snprintf(padded, sizeof padded, "%s", name);
    record_put(record, padded, sizeof padded);
    record_put(record, &size, sizeof size);
}

void record_finish(Record *record)
{
    fwrite(&record->checksum, sizeof record->checksum, 1, record->stream);
}

bool record_open(const char *path, Record *record, Arena *arena)
{
    FileBytes bytes;
    Heading heading;
    uint32_t checksum;
    if (file_read(path, &bytes, arena, &(Run){0}) != FUDO_OK ||
        bytes.size < sizeof heading + sizeof checksum)
        return false;
    const size_t size = bytes.size - sizeof checksum;
    const char *first = bytes.data + sizeof heading;
    memcpy(&heading, bytes.data, sizeof heading);
    memcpy(&checksum, bytes.data + size, sizeof checksum);
    *record = (Record){true, false, heading.format, checksum,         heading.key,
                       NULL, first, first,          bytes.data + size};
    return checksum == crc32_z(0, (const Bytef *)bytes.data, size) &&
           !memcmp(heading.magic, MAGIC, sizeof MAGIC);
}

/* Searches from the last array that was read, and round from the start. */
static const char *find_array(Record *record, const char *name, uint64_t *size)
{
    const size_t name_size = record->format == 1 ? 0 : RECORD_NAME_SIZE;
    const char *const start = record->next;
    do {
        if (record->next == record->end && name_size) {
            record->next = record->first;
            continue;
        }
        const char *entry = record->next;
        const size_t left = record->end - entry, head = name_size + sizeof *size;
        if (left >= head) memcpy(size, entry + name_size, sizeof *size);
        if ((record->is_broken |= left < head || *size > left - head)) return NULL;
        record->next += head + *size;
        if (!strncmp(entry, name, name_size)) return entry + head;
    } while (record->next != start);
    return NULL;
}

bool record_has(Record *record, const char *name)
{
    return !record->is_broken && find_array(record, name, &(uint64_t){0});
}

bool serialise_strided(Record *record, const char *name, void *values, size_t count, size_t size,
                       size_t stride)
{
    uint64_t stated = count * size;
    if (!record->is_read) {
        record_start_array(record, name, stated);
        for (size_t k = 0; k < count; ++k) record_put(record, (char *)values + k * stride, size);
        return true;
    }
    const char *stored = record->is_broken ? NULL : find_array(record, name, &stated);
    if (!stored || (record->is_broken = stated != count * size)) return false;
    for (size_t k = 0; k < count && size; ++k)
        memcpy((char *)values + k * stride, stored + k * size, size);
    return true;
}

bool record_may_hold(Record *record, double count)
{
    if (record->is_read)
        record->is_broken |= count < 0 || count > (double)(record->end - record->first);
    return !record->is_broken;
}

RecordName numbered(const char *name, int number)
{
    RecordName made;
    snprintf(made.text, sizeof made.text, "%s%d", name, number);
    return made;
}
