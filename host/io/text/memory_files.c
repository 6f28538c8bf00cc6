#include "io/text/memory_files.h"

#include <string.h>

const FileBytes *memory_file(const MemoryFiles *files, const char *name)
{
    for (int f = files ? files->count - 1 : -1; f >= 0; --f)
        if (!strcmp(files->at[f].path, name)) return &files->at[f];
    return NULL;
}

Status add_memory_file(MemoryFiles *files, FileBytes file, Run *run)
{
    MAKE_ROOM(&files->arena, files->at, files->count);
    files->at[files->count++] = file;
    return FUDO_OK;
}
