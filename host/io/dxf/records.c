#include "io/dxf/records.h"

#include "io/dxf/dxf.h"
#include "io/text/row.h"
#include "io/text/text.h"

#include <stdlib.h>

static const char SENTINEL[] = "AutoCAD Binary DXF\r\n\x1a";

enum { COMMENT = 999 };

static bool is_binary(const FileBytes *bytes)
{
    return bytes->size > sizeof SENTINEL + 1 && !memcmp(bytes->data, SENTINEL, sizeof SENTINEL);
}

bool is_dxf(const FileBytes *bytes)
{
    return has_suffix(bytes->path, ".dxf") || is_binary(bytes) ||
           (strstr(bytes->data, "SECTION") && strstr(bytes->data, "ENTITIES"));
}

enum { STRING = 0, REAL = -8, CHUNK = -1 }; /* and otherwise the bytes of an integer */

static int binary_type(int code)
{
    static const struct {
        int last_code, type;
    } RANGES[] = {{9, STRING},   {59, REAL},    {79, 2},        {99, 4},       {109, STRING},
                  {149, REAL},   {169, 8},      {179, 2},       {239, REAL},   {289, 2},
                  {299, 1},      {309, STRING}, {319, CHUNK},   {369, STRING}, {389, 2},
                  {399, STRING}, {409, 2},      {419, STRING},  {429, 4},      {439, STRING},
                  {459, 4},      {469, REAL},   {1003, STRING}, {1004, CHUNK}, {1009, STRING},
                  {1059, REAL},  {1070, 2},     {1071, 4}};
    for (int r = 0; r < COUNT_OF(RANGES); ++r)
        if (code <= RANGES[r].last_code) return RANGES[r].type;
    return STRING;
}

/* Little-endian and signed. */
static double integer_at(const unsigned char *at, int size)
{
    double number = at[size - 1] - (at[size - 1] > 127 ? 256 : 0);
    for (int k = size - 2; k >= 0; --k) number = 256 * number + at[k];
    return number;
}

/* False at the end of the file. Up to R12 a code is one byte, or 255 and then two. */
static bool next_binary(const FileBytes *bytes, size_t *offset, Group *group)
{
    const unsigned char *at = (unsigned char *)bytes->data + *offset;
    const unsigned char *end = (unsigned char *)bytes->data + bytes->size;
    if (end - at < 3) return false;
    const bool is_old = bytes->data[sizeof SENTINEL + 1], is_wide = !is_old || *at == 255;
    at += is_old && is_wide;
    *group = (Group){is_wide ? at[0] | at[1] << 8 : at[0], group->line + 2, NAN, ""};
    at += 1 + is_wide;
    const int type = binary_type(group->code);
    const long size = type == STRING  ? (long)strlen((const char *)at) + 1
                      : type == CHUNK ? 1 + *at
                                      : abs(type);
    if (size > end - at) return false;
    if (type == STRING) group->text = (const char *)at;
    if (type == REAL) memcpy(&group->number, at, sizeof group->number);
    if (type > 0) group->number = integer_at(at, type);
    *offset = (size_t)((const char *)at + size - bytes->data);
    return true;
}

static Status next_ascii(Text *text, Group *group, bool *found, Run *run)
{
    const char *line = text_next_line(text);
    while (line && !*line) line = text_next_line(text);
    const char *value = line ? text_next_line(text) : NULL;
    *found = value;
    if (!value) return FUDO_OK;
    char *end;
    const long code = strtol(line, &end, 10);
    if (*end || code < -5 || code > 9999)
        return BAD_INPUT(run, "%s:%d: \"%.60s\" is not a group code; save the drawing as DXF",
                         text->path, text->line - 1, line);
    *group = (Group){(int)code, text->line, NAN, value};
    if (line_numbers(value, &group->number, 1) != 1) group->number = NAN;
    return FUDO_OK;
}

Status dxf_records(FileBytes *bytes, const Group **records, Arena *arena, Run *run)
{
    Text text = {0};
    Group *groups = NULL, group = {0};
    size_t count = 0, offset = sizeof SENTINEL;
    const bool binary = is_binary(bytes);
    if (!binary) TRY(text_open(bytes, &text, arena, run));
    for (bool found = true; found;) {
        if (binary) found = next_binary(bytes, &offset, &group);
        if (!binary) TRY(next_ascii(&text, &group, &found, run));
        if (!found) group = (Group){TYPE, group.line, NAN, "EOF"};
        if (group.code == COMMENT || (!count && group.code != TYPE)) continue;
        MAKE_ROOM(arena, groups, count);
        groups[count++] = group;
        found = group.code != TYPE || !is_type(&group, "EOF");
    }
    *records = groups;
    return FUDO_OK;
}

Status check_numbers(const Group *record, const char *path, Run *run)
{
    for (const Group *group = record + 1; group->code != TYPE; ++group)
        if (group->code < 1000 && binary_type(group->code) == REAL && !(fabs(group->number) < 1e30))
            return BAD_INPUT(run, "%s:%d: expected a finite number, not \"%.60s\"", path,
                             group->line, group->text);
    return FUDO_OK;
}

const Group *find_group(const Group *record, int code)
{
    for (const Group *group = record + 1; group->code != TYPE; ++group)
        if (group->code == code) return group;
    return NULL;
}
