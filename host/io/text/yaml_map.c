#include "io/text/yaml_map.h"

#include "core/limits.h"
#include "io/text/text.h"

#include <yaml.h>

/* Reads libyaml's events, and so stops at the first nested list or alias: deep nesting is slow to
 * load as a document, and aliases can expand a small file without bound. */
typedef struct {
    yaml_parser_t parser;
    yaml_event_t event;
    Text text; /* its line is the event's */
} YamlReader;

static Status next_event(YamlReader *reader, Run *run)
{
    yaml_event_delete(&reader->event);
    const bool is_yaml = yaml_parser_parse(&reader->parser, &reader->event);
    reader->text.line =
        1 + (int)(is_yaml ? reader->event.start_mark : reader->parser.problem_mark).line;
    if (is_yaml) return FUDO_OK;
    return BAD_LINE(run, &reader->text, "this is not YAML: %s", reader->parser.problem);
}

/* Copies the current event's value, and moves on to the next event. */
static Status read_scalar(YamlReader *reader, const char **value, Arena *arena, Run *run)
{
    if (reader->event.type == YAML_MAPPING_START_EVENT)
        return BAD_LINE(run, &reader->text,
                        "expected a single value here; a case has no nested keys");
    if (reader->event.type != YAML_SCALAR_EVENT)
        return BAD_LINE(run, &reader->text, "a case has no nested lists and no aliases");
    NEED(*value = arena_print(arena, "%s", (const char *)reader->event.data.scalar.value));
    return next_event(reader, run);
}

static Status read_entry(YamlReader *reader, YamlEntry *entry, Arena *arena, Run *run)
{
    *entry = (YamlEntry){.line = reader->text.line};
    TRY(read_scalar(reader, &entry->key, arena, run));
    ALLOCATE(arena, entry->values, 1);
    entry->is_list = reader->event.type == YAML_SEQUENCE_START_EVENT;
    if (!entry->is_list) return read_scalar(reader, &entry->values[entry->count++], arena, run);
    TRY(next_event(reader, run));
    while (reader->event.type != YAML_SEQUENCE_END_EVENT) {
        if (reader->event.type == YAML_MAPPING_START_EVENT)
            return BAD_LINE(run, &reader->text, "a list holds no keys; is its closing ] missing?");
        MAKE_ROOM(arena, entry->values, entry->count);
        TRY(read_scalar(reader, &entry->values[entry->count++], arena, run));
    }
    return next_event(reader, run);
}

/* From just after the start of a document, which may be empty. */
static Status read_document(YamlReader *reader, YamlMap *map, Arena *arena, Run *run)
{
    const yaml_event_t *event = &reader->event;
    TRY(next_event(reader, run));
    if (event->type == YAML_SCALAR_EVENT && event->data.scalar.length == 0) return FUDO_OK;
    if (event->type != YAML_MAPPING_START_EVENT)
        return BAD_LINE(run, &reader->text, "a case is lines of \"key: value\"");
    if (map->count)
        return BAD_LINE(run, &reader->text, "a second case starts here; give each its own file");
    TRY(next_event(reader, run));
    while (event->type != YAML_MAPPING_END_EVENT) {
        MAKE_ROOM(arena, map->entries, map->count);
        TRY(read_entry(reader, &map->entries[map->count++], arena, run));
    }
    return FUDO_OK;
}

Status yaml_map_read(const char *path, YamlMap *map, Arena *arena, Run *run)
{
    FileBytes bytes;
    YamlReader reader = {0};
    const char *utf8;
    TRY(file_read(path, &bytes, arena, run));
    TRY(check_limit((double)bytes.size - 1, MOST_CASE_BYTES, "bytes", path, run));
    TRY(text_open(&bytes, &reader.text, arena, run));
    NEED(utf8 = as_utf8(arena, reader.text.rest));
    *map = (YamlMap){0};
    ALLOCATE(arena, map->entries, 0);
    NEED(yaml_parser_initialize(&reader.parser));
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)utf8, strlen(utf8));
    Status status = FUDO_OK;
    while (status == FUDO_OK && reader.event.type != YAML_STREAM_END_EVENT)
        status = reader.event.type == YAML_DOCUMENT_START_EVENT
                     ? read_document(&reader, map, arena, run)
                     : next_event(&reader, run);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    return status;
}

/* Returns the node's id, or 0 if memory has run out. */
static int add_scalar(yaml_document_t *document, const char *word, Arena *arena)
{
    char *utf8 = as_utf8(arena, word);
    return utf8 ? yaml_document_add_scalar(document, NULL, (yaml_char_t *)utf8, -1,
                                           YAML_ANY_SCALAR_STYLE)
                : 0;
}

static bool add_entry(yaml_document_t *document, int root, const YamlEntry *entry)
{
    SCRATCH(scratch);
    const int key = add_scalar(document, entry->key, &scratch);
    const int value = entry->is_list
                          ? yaml_document_add_sequence(document, NULL, YAML_FLOW_SEQUENCE_STYLE)
                          : add_scalar(document, entry->values[0], &scratch);
    if (!key || !value) return false;
    for (int i = 0; entry->is_list && i < entry->count; ++i) {
        const int item = add_scalar(document, entry->values[i], &scratch);
        if (!item || !yaml_document_append_sequence_item(document, value, item)) return false;
    }
    return yaml_document_append_mapping_pair(document, root, key, value);
}

Status yaml_map_write(const YamlMap *map, FILE *stream, Run *run)
{
    yaml_document_t document;
    yaml_emitter_t emitter;
    NEED(yaml_document_initialize(&document, NULL, NULL, NULL, 1, 1));
    const int root = yaml_document_add_mapping(&document, NULL, YAML_BLOCK_MAPPING_STYLE);
    bool is_ok = root;
    for (int i = 0; is_ok && i < map->count; ++i)
        is_ok = add_entry(&document, root, &map->entries[i]);
    if (!is_ok || !yaml_emitter_initialize(&emitter)) {
        yaml_document_delete(&document);
        return FAILURE(run, "out of memory");
    }
    yaml_emitter_set_output_file(&emitter, stream);
    yaml_emitter_set_unicode(&emitter, 1);
    yaml_emitter_set_width(&emitter, -1);
    is_ok = yaml_emitter_dump(&emitter, &document) &&
            yaml_emitter_close(&emitter); /* the dump frees the document */
    yaml_emitter_delete(&emitter);
    return is_ok ? FUDO_OK : FAILURE(run, "cannot write the case file");
}
