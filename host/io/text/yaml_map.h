/* The YAML of a case file: one mapping, whose values are scalars or lists of scalars. */
#pragma once

#include "io/text/file.h"

typedef struct {
    const char *key;
    const char **values;
    int count;
    bool is_list;
    int line;
} YamlEntry;

typedef struct {
    int count;
    YamlEntry *entries;
} YamlMap;

Status yaml_map_read(const char *path, YamlMap *map, Arena *arena, Run *run);
Status yaml_map_write(const YamlMap *map, FILE *stream, Run *run);
