#include "io/text/file.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define DRAFT_SUFFIX ".fudo-draft"

static const unsigned char GZIP_MAGIC[] = {0x1f, 0x8b, 8};

static Status read_stream(FILE *stream, FileBytes *bytes, Arena *arena, Run *run)
{
    struct stat facts;
    const bool sized = !fstat(fileno(stream), &facts) && S_ISREG(facts.st_mode);
    for (size_t room = sized ? (size_t)facts.st_size + 1 : 1 << 16;; room *= 2) {
        if ((double)room > memory_available() / 2)
            return BAD_INPUT(run, "%s: the file would not fit in memory", bytes->path);
        RESIZE(arena, bytes->data, room + 1);
        bytes->size += fread(bytes->data + bytes->size, 1, room - bytes->size, stream);
        if (bytes->size < room) break;
    }
    if (ferror(stream))
        return BAD_INPUT(run, "%s: cannot read it: %s", bytes->path, strerror(errno));
    return bytes->size ? FUDO_OK : BAD_INPUT(run, "%s: the file is empty", bytes->path);
}

Status file_read(const char *path, FileBytes *bytes, Arena *arena, Run *run)
{
    *bytes = (FileBytes){.path = path};
    FILE *stream = fopen(path, "rb");
    if (!stream) return BAD_INPUT(run, "%s: cannot open it: %s", path, strerror(errno));
    const Status status = read_stream(stream, bytes, arena, run);
    fclose(stream);
    return status;
}

Status naming_file(const char *path, Status status, Run *run)
{
    if (status != FUDO_OK && !strstr(run->error, path)) run_locate_error(run, "%s", path);
    return status;
}

static Status inflate_all(z_stream *stream, const FileBytes *packed, FileBytes *plain, Arena *arena,
                          Run *run)
{
    const Bytef *end = (const Bytef *)packed->data + packed->size;
    for (size_t room = 0;;) {
        if (plain->size == room) {
            room = room ? 2 * room : 4 * packed->size;
            if ((double)room > memory_available() / 2)
                return BAD_INPUT(run, "%s: unzipped, the file would not fit in memory",
                                 plain->path);
            RESIZE(arena, plain->data, room + 1);
        }
        const size_t left = (size_t)(end - stream->next_in), space = room - plain->size;
        stream->avail_in = left < UINT_MAX ? (uInt)left : UINT_MAX;
        stream->avail_out = space < UINT_MAX ? (uInt)space : UINT_MAX;
        stream->next_out = (Bytef *)plain->data + plain->size;
        const int result = inflate(stream, Z_NO_FLUSH);
        plain->size = (size_t)((char *)stream->next_out - plain->data);
        if (result == Z_STREAM_END && *stream->next_in != GZIP_MAGIC[0]) return FUDO_OK;
        if (result == Z_STREAM_END ? inflateReset(stream) != Z_OK : result != Z_OK)
            return BAD_INPUT(run, "%s: the gzip file is %s; zip it again", plain->path,
                             result == Z_BUF_ERROR ? "cut short" : "damaged");
    }
}

Status file_unzip(FileBytes *bytes, Arena *arena, Run *run)
{
    if (bytes->size < sizeof GZIP_MAGIC || memcmp(bytes->data, GZIP_MAGIC, sizeof GZIP_MAGIC) != 0)
        return FUDO_OK;
    const FileBytes packed = *bytes;
    z_stream stream = {.next_in = (Bytef *)packed.data};
    NEED(inflateInit2(&stream, 16 + MAX_WBITS) == Z_OK); /* 16 asks for gzip's framing */
    *bytes = (FileBytes){.path = packed.path};
    const Status status = inflate_all(&stream, &packed, bytes, arena, run);
    inflateEnd(&stream);
    TRY(status);
    return bytes->size ? FUDO_OK : BAD_INPUT(run, "%s: the file is empty", bytes->path);
}

Status make_folder(const char *path, Run *run)
{
    SCRATCH(scratch);
    char *part;
    NEED(part = arena_print(&scratch, "%s/", path));
    for (char *slash = strchr(part + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(part, 0777) && errno != EEXIST)
            return BAD_INPUT(run, "%s: cannot make this folder: %s; give another --out", part,
                             strerror(errno));
        *slash = '/';
    }
    if (access(part, W_OK | X_OK))
        return BAD_INPUT(run, "%s: cannot write in it: %s; give another --out", path,
                         strerror(errno));
    return FUDO_OK;
}

bool is_same_file(const char *path, const char *other)
{
    struct stat a, b;
    return !stat(path, &a) && !stat(other, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

const char *file_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

Status output_open(Output *output, const char *folder, const char *name, Run *run)
{
    if (snprintf(output->path, PATH_MAX, "%s/%s", folder, name) >= PATH_MAX ||
        snprintf(output->draft, PATH_MAX, "%s/.%s" DRAFT_SUFFIX, folder, name) >= PATH_MAX)
        return BAD_INPUT(run, "--out: the path is too long");
    output->stream = fopen(output->draft, "w");
    if (!output->stream)
        return FAILURE(run, "%s: cannot write it: %s", output->path, strerror(errno));
    return FUDO_OK;
}

Status output_close(Output *output, Run *run)
{
    const bool spoilt = ferror(output->stream);
    if (!fclose(output->stream) && !spoilt && !rename(output->draft, output->path)) return FUDO_OK;
    run_set_error(run, "%s: cannot write it: %s", output->path, strerror(errno));
    remove(output->draft);
    return FUDO_FAILED;
}

void output_discard(Output *output)
{
    fclose(output->stream);
    remove(output->draft);
}

void remove_drafts(const char *folder)
{
    DIR *listing = opendir(folder);
    if (!listing) return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        const char *dot = strrchr(entry->d_name, '.');
        if (dot && !strcmp(dot, DRAFT_SUFFIX)) unlinkat(dirfd(listing), entry->d_name, 0);
    }
    closedir(listing);
}
