/* Reading whole files, and writing them atomically. */
#pragma once

#include "core/memory.h"

#include <limits.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    const char *path;
    char *data; /* followed by a zero byte */
    size_t size;
} FileBytes;

/* Decompresses a gzip file. An empty file is bad input. */
Status file_read(const char *path, FileBytes *bytes, Arena *arena, Run *run);

/* To read it; as for file_read(), it may be one of the run's files in memory. */
FILE *file_open(const char *path, const Run *run);

/* Returns `status`, after prefixing the path to an error message that lacks it. */
Status add_path_to_error(const char *path, Status status, Run *run);

/* Makes the folder and its parents, and checks that it is writable. */
Status make_folder(const char *path, Run *run);

bool is_same_file(const char *path, const char *other);

/* The CRC-32 of its bytes; 0 if it cannot be read. */
uint64_t file_checksum(const char *path);

/* What follows the last slash. */
const char *file_name(const char *path);

/* The suffix with its dot, and any .gz after it: ".stl.gz". Empty if there is none. */
const char *file_suffix(const char *path);

/* Whether the name ends in `suffix`, such as ".stl", in any case and with or without .gz. */
bool has_suffix(const char *path, const char *suffix);

/* A file is written under a temporary name and renamed when complete. So a run that fails or is
 * killed leaves no partial file, and damages no earlier one. */
typedef struct {
    char path[PATH_MAX], temporary_path[PATH_MAX];
    FILE *stream;
    bool is_in_memory;
    char *bytes;
    size_t size;
} Output;

/* With no folder, it goes among the run's files in memory. */
Status output_open(Output *output, const char *folder, const char *name, Run *run);
Status output_close(Output *output, Run *run);
void output_discard(Output *output);

/* Deletes the temporary files that a killed run has left. */
void remove_temporary_files(const char *folder);
