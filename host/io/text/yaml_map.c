#include "io/text/yaml_map.h"

#include "core/limits.h"
#include "io/text/text.h"

#include <string.h>
#include <yaml.h>

static int line_of(const yaml_node_t *node) { return (int)node->start_mark.line + 1; }

static Status read_word(const yaml_node_t *node, const char *path, const char **word, Arena *arena,
                        Run *run)
{
    if (node->type != YAML_SCALAR_NODE)
        return BAD_INPUT(run, "%s:%d: expected a single value here; a case has no nested keys",
                         path, line_of(node));
    NEED(*word = arena_print(arena, "%s", (const char *)node->data.scalar.value));
    return FUDO_OK;
}

static Status read_entry(yaml_document_t *document, const yaml_node_pair_t *pair, const char *path,
                         YamlEntry *entry, Arena *arena, Run *run)
{
    const yaml_node_t *key = yaml_document_get_node(document, pair->key);
    const yaml_node_t *value = yaml_document_get_node(document, pair->value);
    *entry =
        (YamlEntry){.count = 1, .is_list = value->type == YAML_SEQUENCE_NODE, .line = line_of(key)};
    TRY(read_word(key, path, &entry->key, arena, run));
    const yaml_node_item_t *items =
        entry->is_list ? value->data.sequence.items.start : &pair->value;
    if (entry->is_list) entry->count = (int)(value->data.sequence.items.top - items);
    ALLOCATE(arena, entry->values, entry->count);
    for (int i = 0; i < entry->count; ++i)
        TRY(read_word(yaml_document_get_node(document, items[i]), path, &entry->values[i], arena,
                      run));
    return FUDO_OK;
}

static Status read_document(yaml_document_t *document, const char *path, YamlMap *map, Arena *arena,
                            Run *run)
{
    const yaml_node_t *root = yaml_document_get_root_node(document);
    if (!root) return FUDO_OK;
    if (root->type == YAML_SCALAR_NODE && root->data.scalar.length == 0) return FUDO_OK;
    if (root->type != YAML_MAPPING_NODE)
        return BAD_INPUT(run, "%s:%d: a case is lines of \"key: value\"", path, line_of(root));
    if (map->count)
        return BAD_INPUT(run, "%s:%d: a second case starts here; give each its own file", path,
                         line_of(root));
    const yaml_node_pair_t *pairs = root->data.mapping.pairs.start;
    map->count = (int)(root->data.mapping.pairs.top - pairs);
    ALLOCATE(arena, map->entries, map->count);
    for (int i = 0; i < map->count; ++i)
        TRY(read_entry(document, &pairs[i], path, &map->entries[i], arena, run));
    return FUDO_OK;
}

/* Deep nesting takes libyaml long to load, and aliases can make a small file a vast one. */
static Status check_plainness(const char *text, const char *path, Run *run)
{
    enum { DEEPEST = 8 };
    yaml_parser_t parser;
    yaml_event_t event;
    NEED(yaml_parser_initialize(&parser));
    yaml_parser_set_input_string(&parser, (const unsigned char *)text, strlen(text));
    Status status = FUDO_OK;
    for (int depth = 0; status == FUDO_OK && yaml_parser_parse(&parser, &event) && event.type;) {
        depth += event.type == YAML_SEQUENCE_START_EVENT || event.type == YAML_MAPPING_START_EVENT;
        depth -= event.type == YAML_SEQUENCE_END_EVENT || event.type == YAML_MAPPING_END_EVENT;
        if (depth > DEEPEST || event.type == YAML_ALIAS_EVENT)
            status = BAD_INPUT(run, "%s:%d: a case has no nested lists and no aliases", path,
                               (int)event.start_mark.line + 1);
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    return status;
}

Status yaml_map_read(const char *path, YamlMap *map, Arena *arena, Run *run)
{
    FileBytes bytes;
    Text text;
    const char *utf8;
    TRY(file_read(path, &bytes, arena, run));
    TRY(check_limit((double)bytes.size - 1, MOST_CASE_BYTES, "bytes", path, run));
    TRY(text_open(&bytes, &text, arena, run));
    NEED(utf8 = as_utf8(arena, text.rest));
    TRY(check_plainness(utf8, path, run));
    *map = (YamlMap){0};
    ALLOCATE(arena, map->entries, 0);
    yaml_parser_t parser;
    NEED(yaml_parser_initialize(&parser));
    yaml_parser_set_input_string(&parser, (const unsigned char *)utf8, strlen(utf8));
    Status status = FUDO_OK;
    for (bool more = true; more && status == FUDO_OK;) {
        yaml_document_t document;
        if (!yaml_parser_load(&parser, &document)) {
            status = BAD_INPUT(run, "%s:%d: this is not YAML: %s", path,
                               (int)parser.problem_mark.line + 1, parser.problem);
            break;
        }
        more = yaml_document_get_root_node(&document);
        status = read_document(&document, path, map, arena, run);
        yaml_document_delete(&document);
    }
    yaml_parser_delete(&parser);
    return status;
}

/* Returns the node's number, or 0 if there is none. */
static int add_word(yaml_document_t *document, const char *word, Arena *arena)
{
    char *utf8 = as_utf8(arena, word);
    return utf8 ? yaml_document_add_scalar(document, NULL, (yaml_char_t *)utf8, -1,
                                           YAML_ANY_SCALAR_STYLE)
                : 0;
}

static bool add_entry(yaml_document_t *document, int root, const YamlEntry *entry)
{
    SCRATCH(scratch);
    const int key = add_word(document, entry->key, &scratch);
    const int value = entry->is_list
                          ? yaml_document_add_sequence(document, NULL, YAML_FLOW_SEQUENCE_STYLE)
                          : add_word(document, entry->values[0], &scratch);
    if (!key || !value) return false;
    for (int i = 0; entry->is_list && i < entry->count; ++i) {
        const int item = add_word(document, entry->values[i], &scratch);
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
    bool whole = root;
    for (int i = 0; whole && i < map->count; ++i)
        whole = add_entry(&document, root, &map->entries[i]);
    if (!whole || !yaml_emitter_initialize(&emitter)) {
        yaml_document_delete(&document);
        return FAILURE(run, "out of memory");
    }
    yaml_emitter_set_output_file(&emitter, stream);
    yaml_emitter_set_unicode(&emitter, 1);
    yaml_emitter_set_width(&emitter, -1);
    whole = yaml_emitter_dump(&emitter, &document) && yaml_emitter_close(&emitter); /* frees it */
    yaml_emitter_delete(&emitter);
    return whole ? FUDO_OK : FAILURE(run, "cannot write the case file");
}
