/* The files of a run that has no folder: inputs from memory, and the small results. */
#pragma once

#include "io/text/file.h"

typedef struct MemoryFiles {
    FileBytes *at;
    int count;
    Arena arena;
} MemoryFiles;

/* NULL if there is none by that name, or `files` is NULL. */
const FileBytes *memory_file(const MemoryFiles *files, const char *name);

/* It keeps the name and the bytes where they are. */
Status add_memory_file(MemoryFiles *files, FileBytes file, Run *run);
