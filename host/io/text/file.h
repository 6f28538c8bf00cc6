/* Whole files in, and whole files out. */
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

/* An empty file is bad input. */
Status file_read(const char *path, FileBytes *bytes, Arena *arena, Run *run);

/* Returns the status, after putting the path in front of an error that does not name it. */
Status naming_file(const char *path, Status status, Run *run);

/* Replaces the bytes of a gzip file with what they hold, and leaves any others. */
Status file_unzip(FileBytes *bytes, Arena *arena, Run *run);

/* With its parents. Also makes sure that files can be written in it. */
Status make_folder(const char *path, Run *run);

bool is_same_file(const char *path, const char *other);

/* What follows the last slash. */
const char *file_name(const char *path);

/* A file is written under a draft name, and takes its own once it is whole. So a run that fails or
 * is killed leaves no half file, and spoils no earlier one. */
typedef struct {
    char path[PATH_MAX], draft[PATH_MAX];
    FILE *stream;
} Output;

Status output_open(Output *output, const char *folder, const char *name, Run *run);
Status output_close(Output *output, Run *run);
void output_discard(Output *output);

/* Those that a killed run has left. */
void remove_drafts(const char *folder);
