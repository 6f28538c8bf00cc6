#include "io/text/file.h"

#include "core/limits.h"
#include "io/text/memory_files.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define TEMPORARY_SUFFIX ".fudo-draft"

static Status read_stream(gzFile stream, FileBytes *bytes, Arena *arena, Run *run)
{
    struct stat info;
    const bool is_regular = !stat(bytes->path, &info) && S_ISREG(info.st_mode);
    size_t capacity = is_regular ? (size_t)info.st_size + 1 : 1 << 16;
    gzbuffer(stream, 1 << 17);
    if (!gzdirect(stream)) capacity *= 4; /* a usual compression ratio */
    for (;; capacity *= 2) {
        TRY(check_fits(2 * (double)capacity, "the file", bytes->path, run));
        RESIZE(arena, bytes->data, capacity + 1);
        bytes->size += gzfread(bytes->data + bytes->size, 1, capacity - bytes->size, stream);
        if (bytes->size < capacity) break;
    }
    int error;
    const char *cause = gzerror(stream, &error); /* "path: reason" */
    NEED(error != Z_MEM_ERROR);
    if (error == Z_ERRNO)
        return BAD_INPUT(run, "%s: cannot read it%s", bytes->path, strrchr(cause, ':'));
    if (error != Z_OK)
        return BAD_INPUT(run, "%s: the gzip file is %s; zip it again", bytes->path,
                         error == Z_BUF_ERROR ? "cut short" : "damaged");
    return bytes->size ? FUDO_OK : BAD_INPUT(run, "%s: the file is empty", bytes->path);
}

Status file_read(const char *path, FileBytes *bytes, Arena *arena, Run *run)
{
    *bytes = (FileBytes){.path = path};
    const FileBytes *held = memory_file(run->files, path);
    if (held) {
        ALLOCATE(arena, bytes->data, held->size + 1);
        memcpy(bytes->data, held->data, bytes->size = held->size);
        return FUDO_OK;
    }
    gzFile stream = gzopen(path, "rb");
    if (!stream) return BAD_INPUT(run, "%s: cannot open it: %s", path, strerror(errno));
    const Status status = read_stream(stream, bytes, arena, run);
    gzclose(stream);
    return status;
}

FILE *file_open(const char *path, const Run *run)
{
    const FileBytes *held = memory_file(run->files, path);
    return held ? fmemopen(held->data, held->size, "rb") : fopen(path, "rb");
}

Status add_path_to_error(const char *path, Status status, Run *run)
{
    if (status != FUDO_OK && !strstr(run->error, path)) run_locate_error(run, "%s", path);
    return status;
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

uint64_t file_checksum(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file) return 0;
    uint64_t checksum = 0;
    Bytef chunk[1 << 16];
    for (size_t size; (size = fread(chunk, 1, sizeof chunk, file));)
        checksum = crc32_z(checksum, chunk, size);
    fclose(file);
    return checksum;
}

const char *file_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *file_suffix(const char *path)
{
    const char *name = file_name(path), *end = strchr(name, '\0');
    while (end > name + 3 && !strncasecmp(end - 3, ".gz", 3)) end -= 3;
    const char *dot = memrchr(name, '.', end - name);
    return dot && dot > name ? dot : end;
}

bool has_suffix(const char *path, const char *suffix)
{
    const char *own = file_suffix(path);
    const size_t length = strlen(suffix);
    return !strncasecmp(own, suffix, length) && (!own[length] || own[length] == '.');
}

Status output_open(Output *output, const char *folder, const char *name, Run *run)
{
    output->is_in_memory = !folder;
    if (!folder) {
        snprintf(output->path, PATH_MAX, "%s", name);
        NEED(output->stream = open_memstream(&output->bytes, &output->size));
        return FUDO_OK;
    }
    if (snprintf(output->path, PATH_MAX, "%s/%s", folder, name) >= PATH_MAX ||
        snprintf(output->temporary_path, PATH_MAX, "%s/.%s" TEMPORARY_SUFFIX, folder, name) >=
            PATH_MAX)
        return BAD_INPUT(run, "--out: the path is too long");
    output->stream = fopen(output->temporary_path, "w");
    if (!output->stream)
        return FAILURE(run, "%s: cannot write it: %s", output->path, strerror(errno));
    return FUDO_OK;
}

static Status keep_output(Output *output, Run *run)
{
    Arena *arena = &run->files->arena;
    FileBytes file = {arena_print(arena, "%s", output->path), NULL, 0};
    if (!fclose(output->stream))
        file.data = arena_allocate(arena, (file.size = output->size) + 1, 1);
    if (file.data) memcpy(file.data, output->bytes, file.size);
    free(output->bytes);
    NEED(file.path && file.data);
    return add_memory_file(run->files, file, run);
}

Status output_close(Output *output, Run *run)
{
    if (output->is_in_memory) return keep_output(output, run);
    const bool has_failed = ferror(output->stream);
    if (!fclose(output->stream) && !has_failed && !rename(output->temporary_path, output->path))
        return FUDO_OK;
    run_set_error(run, "%s: cannot write it: %s", output->path, strerror(errno));
    remove(output->temporary_path);
    return FUDO_FAILED;
}

void output_discard(Output *output)
{
    fclose(output->stream);
    if (output->is_in_memory)
        free(output->bytes);
    else
        remove(output->temporary_path);
}

void remove_temporary_files(const char *folder)
{
    DIR *listing = opendir(folder);
    if (!listing) return;
    for (const struct dirent *entry; (entry = readdir(listing));) {
        const char *dot = strrchr(entry->d_name, '.');
        if (dot && !strcmp(dot, TEMPORARY_SUFFIX)) unlinkat(dirfd(listing), entry->d_name, 0);
    }
    closedir(listing);
}
