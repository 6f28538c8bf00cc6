/* Gmsh's formats 2.2 and 4.1, text or binary. Only the corners of second-order elements are used.
 */
#include "core/key_map.h"
#include "io/meshes/mesh_file.h"

#include <stdlib.h>

enum { MOST_GROUPS = 1 << 18 };

typedef struct {
    const FileBytes *bytes;
    const char *at, *end;
    bool is_version_2, is_binary;
    const char *bad_at; /* the first missing or invalid number, or NULL */
    LooseMesh *loose;
    KeyMap nodes;  /* by tag */
    KeyMap groups; /* physical groups and entities, by group_key() */
    int *boundary_of_group;
    struct {
        uint64_t entity; /* by group_key() */
        int boundary;
    } * overlaps; /* the groups of a boundary entity after its first */
    int overlap_count;
    Arena *arena;
} GmshFile;

typedef enum { INT, SIZE, REAL } NumberType;

/* After an invalid number every number is 0, so that loops end. */
static double next_number(GmshFile *file, NumberType kind)
{
    union {
        int32_t integer;
        uint64_t size;
        double real;
    } bits = {.real = 0};
    const long width = kind == INT || (kind == SIZE && file->is_version_2) ? 4 : 8;
    char *end = (char *)file->at;
    if (file->bad_at || !file->at) return 0;
    if (!file->is_binary) {
        bits.real = strtod(file->at, &end);
    } else if (file->end - file->at >= width) {
        memcpy(&bits, file->at, width);
        bits.real = kind == REAL ? bits.real : width == 4 ? bits.integer : (double)bits.size;
        end += width;
    }
    const double least = kind == SIZE ? 0 : -INT32_MAX;
    if (end == file->at || !isfinite(bits.real) ||
        (kind != REAL &&
         (bits.real < least || bits.real > INT32_MAX || bits.real != floor(bits.real))))
        return file->bad_at = file->at + (file->is_binary ? 0 : strspn(file->at, " \t\r\n")), 0;
    file->at = end;
    return bits.real;
}

static int next_int(GmshFile *file) { return (int)next_number(file, INT); }
static int next_size(GmshFile *file) { return (int)next_number(file, SIZE); }

static void skip(GmshFile *file, NumberType kind, int count)
{
    while (count-- > 0 && !file->bad_at) next_number(file, kind);
}

static void skip_line_end(GmshFile *file)
{
    file->at += strspn(file->at, " \t\r");
    file->at += *file->at == '\n';
}

/* A count of items, which cannot exceed the bytes that are left. Some counts are text even in a
 * binary file. */
static int next_count(GmshFile *file, bool is_text)
{
    const bool is_binary = file->is_binary;
    file->is_binary = is_binary && !is_text;
    const int count = next_size(file);
    file->is_binary = is_binary;
    if (is_text) skip_line_end(file);
    if (count > file->end - file->at) return file->bad_at = file->end, 0;
    return count;
}

static Status bad_input_at(const GmshFile *file, const char *where, const char *cause, Run *run)
{
    const char *start = file->bytes->data;
    if (file->is_binary)
        return BAD_INPUT(run, "%s: at byte %ld %s", file->bytes->path, (long)(where - start),
                         cause);
    int line = 1;
    for (const char *at = start; at < where; ++at)
        line += *at == '\n' || (*at == '\r' && at[1] != '\n');
    return BAD_INPUT(run, "%s:%d: %s", file->bytes->path, line, cause);
}

static uint64_t group_key(bool is_entity, int dim, int tag)
{
    return (uint64_t)(uint32_t)tag << 3 | (uint64_t)(dim & 3) << 1 | is_entity;
}

static Status set_group(GmshFile *file, uint64_t key, int boundary, Run *run)
{
    if (file->groups.count == MOST_GROUPS)
        return bad_input_at(file, file->at, "it has too many groups", run);
    file->boundary_of_group[key_map_add(&file->groups, key)] = boundary;
    return FUDO_OK;
}

/* The boundary of a physical group or an entity. An unnamed one is named after its tag. */
static Status boundary_of(GmshFile *file, bool is_entity, int dim, int tag, int *boundary, Run *run)
{
    const int known = key_map_find(&file->groups, group_key(is_entity, dim, tag));
    *boundary = known < 0 ? NO_BOUNDARY : file->boundary_of_group[known];
    if (known >= 0 || dim < 1 || dim > 2) return FUDO_OK;
    char name[32];
    snprintf(name, sizeof name, "%s%d", !is_entity ? "group" : dim == 1 ? "curve" : "surface", tag);
    TRY(loose_boundary(file->loose, name, NO_CONDITION, is_entity, boundary, run));
    return set_group(file, group_key(is_entity, dim, tag), *boundary, run);
}

static Status read_format(GmshFile *file, Run *run)
{
    const double version = next_number(file, REAL);
    const int binary = next_int(file), width = next_int(file);
    skip_line_end(file);
    file->is_version_2 = version < 3;
    if (!file->bad_at && (version < 2 || (version >= 3 && version != 4.1) || width != 8))
        return bad_input_at(file, file->at - 1, "save it in Gmsh's format 2.2 or 4.1", run);
    file->is_binary = binary;
    if (binary && next_int(file) != 1)
        return bad_input_at(file, file->at, "its byte order is not this machine's", run);
    return FUDO_OK;
}

static Status read_names(GmshFile *file, Run *run)
{
    const bool is_binary = file->is_binary;
    file->is_binary = false;
    for (int count = next_count(file, true), boundary; count > 0 && !file->bad_at; --count) {
        const int dim = next_int(file), tag = next_int(file);
        const char *name = file->at + strspn(file->at, " \t\"");
        const int length = (int)strcspn(name, "\"\r\n");
        file->at = name + strcspn(name, "\r\n");
        NEED(name = arena_print(file->arena, "%.*s", length, name));
        TRY(loose_boundary(file->loose, name, NO_CONDITION, false, &boundary, run));
        TRY(set_group(file, group_key(false, dim, tag), boundary, run));
    }
    file->is_binary = is_binary;
    return FUDO_OK;
}

static Status read_entities(GmshFile *file, Run *run)
{
    int counts[4];
    for (int dim = 0; dim < 4; ++dim) counts[dim] = next_count(file, false);
    for (int dim = 0; dim < 4; ++dim)
        for (int i = 0, boundary; i < counts[dim] && !file->bad_at; ++i) {
            const int tag = next_int(file);
            skip(file, REAL, dim ? 6 : 3);
            for (int g = 0, groups = next_count(file, false); g < groups && !file->bad_at; ++g) {
                TRY(boundary_of(file, false, dim, abs(next_int(file)), &boundary, run));
                if (!g) TRY(set_group(file, group_key(true, dim, tag), boundary, run));
                if (!g || dim < 1 || dim > 2) continue;
                MAKE_ROOM(file->arena, file->overlaps, file->overlap_count);
                file->overlaps[file->overlap_count].entity = group_key(true, dim, tag);
                file->overlaps[file->overlap_count++].boundary = boundary;
            }
            if (dim) skip(file, INT, next_count(file, false));
        }
    return FUDO_OK;
}

static void read_node_tag(GmshFile *file, int most)
{
    const int known = file->nodes.count, tag = next_size(file);
    if (!file->bad_at && (known == most || key_map_add(&file->nodes, tag) < known))
        file->bad_at = file->at;
}

static Status read_coordinates(GmshFile *file, int parameters, Run *run)
{
    Vec3 node;
    for (int d = 0; d < 3; ++d) node.at[d] = next_number(file, REAL);
    skip(file, REAL, parameters);
    if (!is_finite_point(node)) file->bad_at = file->at;
    return loose_add_node(file->loose, node, run);
}

static Status read_nodes(GmshFile *file, Run *run)
{
    const int blocks = file->is_version_2 ? 0 : next_count(file, false),
              total = next_count(file, file->is_version_2);
    if (file->nodes.keys) return bad_input_at(file, file->at, "it has a second list of nodes", run);
    TRY(key_map_create(&file->nodes, (size_t)total + 1, file->arena, run));
    for (int i = 0; file->is_version_2 && i < total && !file->bad_at; ++i) {
        read_node_tag(file, total);
        TRY(read_coordinates(file, 0, run));
    }
    skip(file, SIZE, file->is_version_2 ? 0 : 2);
    for (int block = 0; block < blocks && !file->bad_at; ++block) {
        const int dim = next_int(file);
        skip(file, INT, 1);
        const int parameters = next_int(file) ? dim : 0, count = next_count(file, false);
        for (int i = 0; i < count; ++i) read_node_tag(file, total);
        for (int i = 0; i < count && !file->bad_at; ++i)
            TRY(read_coordinates(file, parameters, run));
    }
    return FUDO_OK;
}

typedef struct {
    Shape shape;
    int corners, nodes;
} ElementKind;

static Status element_kind(const GmshFile *file, int type, ElementKind *kind, Run *run)
{
    static const ElementKind KINDS[] = {
        {DOT, 0, 0},         {BAR, 2, 2},         {POLYGON, 3, 3},  {POLYGON, 4, 4},
        {TETRAHEDRON, 4, 4}, {HEXAHEDRON, 8, 8},  {PRISM, 6, 6},    {PYRAMID, 5, 5},
        {BAR, 2, 3},         {POLYGON, 3, 6},     {POLYGON, 4, 9},  {TETRAHEDRON, 4, 10},
        {HEXAHEDRON, 8, 27}, {PRISM, 6, 18},      {PYRAMID, 5, 14}, {DOT, 1, 1},
        {POLYGON, 4, 8},     {HEXAHEDRON, 8, 20}, {PRISM, 6, 15},   {PYRAMID, 5, 13}};
    *kind = KINDS[type > 0 && type < COUNT_OF(KINDS) ? type : 0];
    if (kind->corners || file->bad_at) return FUDO_OK;
    return bad_input_at(file, file->at, "this is not an element of first or second order", run);
}

static Status read_corners(GmshFile *file, ElementKind kind, int boundary, Run *run)
{
    int corners[8];
    for (int k = 0; k < kind.corners; ++k) {
        corners[k] = file->nodes.keys ? key_map_find(&file->nodes, next_size(file)) : -1;
        if (corners[k] < 0 && !file->bad_at)
            return bad_input_at(file, file->at, "an element has a node that is not listed", run);
    }
    skip(file, SIZE, kind.nodes - kind.corners);
    TRY(loose_skip(file->loose, kind.nodes > kind.corners, HIGHER_ORDER, "", run));
    if (file->bad_at) return FUDO_OK;
    return loose_add_element(file->loose, kind.shape, boundary, corners, kind.corners, run);
}

/* A binary file gives the type and the number of tags once for each run of elements. */
static Status read_version_2_elements(GmshFile *file, Run *run)
{
    int type = 0, left_in_run = 0, tags = 0, boundary;
    for (int count = next_count(file, true); count > 0 && !file->bad_at; --count, --left_in_run) {
        if (file->is_binary && left_in_run <= 0)
            type = next_int(file), left_in_run = next_int(file), tags = next_size(file);
        skip(file, INT, 1);
        if (!file->is_binary) type = next_int(file), tags = next_size(file);
        const int group = tags > 0 ? next_int(file) : 0, entity = tags > 1 ? next_int(file) : 0;
        skip(file, INT, tags - 2);
        ElementKind kind;
        TRY(element_kind(file, type, &kind, run));
        TRY(boundary_of(file, !group, shape_dim(kind.shape), group ? group : entity, &boundary,
                        run));
        TRY(read_corners(file, kind, boundary, run));
    }
    return FUDO_OK;
}

/* Lists the entity's elements, from `first` on, again for each further group, as format 2.2 does.
 */
static Status repeat_for_groups(GmshFile *file, uint64_t entity, int first, Run *run)
{
    const int past = file->loose->list.face_count;
    for (int o = 0; o < file->overlap_count; ++o)
        for (int e = first; file->overlaps[o].entity == entity && e < past; ++e) {
            FaceNodes nodes;
            element_nodes(file->loose, e, &nodes);
            if (nodes.count > 1 && shape_of(file->loose, e) <= POLYGON)
                TRY(loose_add_element(file->loose, shape_of(file->loose, e),
                                      file->overlaps[o].boundary, nodes.corner, nodes.count, run));
        }
    return FUDO_OK;
}

static Status read_elements(GmshFile *file, Run *run)
{
    if (file->is_version_2) return read_version_2_elements(file, run);
    int blocks = next_count(file, false), boundary;
    for (skip(file, SIZE, 3); blocks > 0 && !file->bad_at; --blocks) {
        const int dim = next_int(file), entity = next_int(file),
                  first = file->loose->list.face_count;
        ElementKind kind;
        TRY(element_kind(file, next_int(file), &kind, run));
        TRY(boundary_of(file, true, dim, entity, &boundary, run));
        for (int count = next_count(file, false); count > 0 && !file->bad_at; --count) {
            skip(file, SIZE, 1);
            TRY(read_corners(file, kind, boundary, run));
        }
        TRY(repeat_for_groups(file, group_key(true, dim, entity), first, run));
    }
    return FUDO_OK;
}

/* Reads from just after "$" to just after "$End<name>". Unknown sections are skipped. */
static Status read_section(GmshFile *file, Run *run)
{
    static const struct {
        const char *closing;
        Status (*read)(GmshFile *file, Run *run);
    } SECTIONS[] = {{"$EndMeshFormat", read_format},
                    {"$EndPhysicalNames", read_names},
                    {"$EndEntities", read_entities},
                    {"$EndNodes", read_nodes},
                    {"$EndElements", read_elements}};
    char closing[64];
    const size_t length = strcspn(file->at, " \t\r\n");
    snprintf(closing, sizeof closing, "$End%.*s", (int)lesser((double)length, 50), file->at);
    file->at += length;
    skip_line_end(file);
    int s = 0;
    while (s < COUNT_OF(SECTIONS) && strcmp(closing, SECTIONS[s].closing) != 0) ++s;
    TRY(loose_skip(file->loose, s == COUNT_OF(SECTIONS), "section", closing + strlen("$End"), run));
    if (s < COUNT_OF(SECTIONS)) {
        TRY(SECTIONS[s].read(file, run));
        file->at += strspn(file->at, " \t\r\n");
        if (!file->bad_at && *file->at != '$') file->bad_at = file->at;
    }
    const char *end = memmem(file->at, file->end - file->at, closing, strlen(closing));
    if (!end) return bad_input_at(file, file->end, "the file is cut short", run);
    if (file->bad_at)
        return bad_input_at(file, file->bad_at, "a number is missing, repeated or wrong", run);
    file->at = end + strlen(closing);
    return FUDO_OK;
}

static Status read_gmsh(FileBytes *bytes, LooseMesh *loose, Run *run)
{
    SCRATCH(scratch);
    GmshFile file = {bytes, bytes->data, bytes->data + bytes->size, .loose = loose,
                     .arena = &scratch};
    TRY(key_map_create(&file.groups, MOST_GROUPS, &scratch, run));
    ALLOCATE(&scratch, file.boundary_of_group, MOST_GROUPS);
    for (const char *mark; (mark = memchr(file.at, '$', file.end - file.at));) {
        file.at = mark + 1;
        TRY(read_section(&file, run));
    }
    return FUDO_OK;
}

const MeshFormat GMSH_FORMAT = {".msh", "$MeshFormat", read_gmsh};
