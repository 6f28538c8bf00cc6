#include "io/file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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

const char *file_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

Status output_open(Output *output, const char *folder, const char *name, Run *run)
{
    if (snprintf(output->path, PATH_MAX, "%s/%s", folder, name) >= PATH_MAX ||
        snprintf(output->draft, PATH_MAX, "%s/.%s.%d", folder, name, (int)getpid()) >= PATH_MAX)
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
