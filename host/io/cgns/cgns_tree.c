#include "io/cgns/cgns_tree.h"

#include <cgns_io.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>

/* Nothing that fudo reads lies deeper, and links may form a loop. */
enum { DEEPEST = 5, LONGEST_TEXT = 1024 };

#define BAD_NODE(node, what)                                                                       \
    BAD_INPUT(run, "%s/%s %s", (node)->parent ? (node)->parent->name : "", (node)->name, what)

static Status checked(int error, Run *run)
{
    char message[CGIO_MAX_ERROR_LENGTH + 1];
    if (error == CGIO_ERR_NONE) return FUDO_OK;
    cgio_error_message(message);
    return BAD_INPUT(run, "cannot read it as CGNS: %s", message);
}

/* In the file's own type, since ADF converts none. */
static Status read_data(const CgnsNode *node, void **data, Arena *arena, Run *run)
{
    if (node->size > LONGEST_TEXT && 24.0 * (double)node->size > memory_available())
        return BAD_NODE(node, "would not fit in memory");
    NEED(*data = arena_allocate(arena, node->size + 1, node->type[1] - '0'));
    if (!node->size) return FUDO_OK;
#if CGNS_VERSION < 4100 /* where the typed call reads no ADF */
    return checked(cgio_read_all_data(node->file->handle, node->id, *data), run);
#else
    return checked(cgio_read_all_data_type(node->file->handle, node->id, node->type, *data), run);
#endif
}

static double number_at(const CgnsNode *node, const void *data, size_t i)
{
    if (node->type[0] == 'R')
        return node->type[1] == '4' ? ((const float *)data)[i] : ((const double *)data)[i];
    return node->type[1] == '4' ? ((const int32_t *)data)[i] : (double)((const int64_t *)data)[i];
}

static Status read_numbers(const CgnsNode *parent, const char *name, const CgnsNode **node,
                           void **data, Arena *arena, Run *run)
{
    if (!(*node = cgns_named(parent, name)))
        return BAD_INPUT(run, "%s has no %s", parent ? parent->name : "a zone", name);
    if (strlen((*node)->type) != 2 || !strstr("I4 I8 U4 U8 R4 R8", (*node)->type) ||
        !strchr("IUR", *(*node)->type))
        return BAD_NODE(*node, "holds no numbers");
    return read_data(*node, data, arena, run);
}

static Status describe_node(CgnsNode *node, Arena *arena, Run *run)
{
    const int handle = node->file->handle;
    TRY(checked(cgio_get_name(handle, node->id, node->name), run));
    TRY(checked(cgio_get_label(handle, node->id, node->label), run));
    TRY(checked(cgio_get_data_type(handle, node->id, node->type), run));
    if (!strcmp(node->type, "MT")) return FUDO_OK;
    TRY(checked(cgio_get_dimensions(handle, node->id, &node->rank, node->extent), run));
    double size = node->rank > 0;
    for (int d = 0; d < node->rank; ++d) size *= (double)node->extent[d];
    if (!(size >= 0 && size <= INT32_MAX)) return BAD_NODE(node, "has too many values");
    node->size = (size_t)size;
    if (strcmp(node->type, "C1") != 0 || size > LONGEST_TEXT) return FUDO_OK;
    char *text;
    TRY(read_data(node, (void **)&text, arena, run));
    for (size_t end = strlen(text); end && text[end - 1] == ' ';) text[--end] = '\0';
    node->text = text;
    return FUDO_OK;
}

static int compare_children(const void *one, const void *other)
{
    const CgnsNode *a = one, *b = other;
    const int zones[2] = {!strcmp(a->label, "Zone_t"), !strcmp(b->label, "Zone_t")};
    return zones[0] != zones[1] ? zones[0] - zones[1]
           : zones[0]           ? strcmp(a->name, b->name)
                                : a->child_count - b->child_count;
}

// NOLINTNEXTLINE(misc-no-recursion): to a depth of DEEPEST
static Status read_children(CgnsNode *node, int depth, Arena *arena, Run *run)
{
    double *ids;
    int count = node->child_count = 0;
    if (depth < DEEPEST)
        TRY(checked(cgio_number_children(node->file->handle, node->id, &count), run));
    if (count <= 0) return FUDO_OK;
    ALLOCATE(arena, ids, count);
    ALLOCATE(arena, node->children, count);
    TRY(checked(cgio_children_ids(node->file->handle, node->id, 1, count, &count, ids), run));
    for (int c = 0; c < count; ++c) {
        /* Until its own children are read, `child_count` holds a child's place in the file. */
        node->children[c] = (CgnsNode){
            .text = "", .child_count = c, .parent = node, .file = node->file, .id = ids[c]};
        TRY(describe_node(&node->children[c], arena, run));
    }
    qsort(node->children, node->child_count = count, sizeof(CgnsNode), compare_children);
    for (int c = 0; c < count; ++c) TRY(read_children(&node->children[c], depth + 1, arena, run));
    return FUDO_OK;
}

Status cgns_tree_open(const char *path, CgnsFile *file, Run *run)
{
    int handle;
    *file = (CgnsFile){.root = {.file = file}};
    TRY(checked(cgio_open_file(path, CGIO_MODE_READ, CGIO_FILE_NONE, &handle), run));
    file->handle = handle;
    TRY(checked(cgio_get_root_id(handle, &file->root.id), run));
    TRY(read_children(&file->root, 0, &file->arena, run));
    if (cgns_named(&file->root, "CGNSLibraryVersion"))
        TRY(cgns_reals(&file->root, "CGNSLibraryVersion", (int[]){1, 1, 1}, &file->version, run));
    file->base = cgns_next(&file->root, "CGNSBase_t", NULL);
    return file->base ? FUDO_OK : BAD_INPUT(run, "cannot read it as CGNS: it has no base");
}

void cgns_tree_close(CgnsFile *file)
{
    if (file->handle) cgio_close_file(file->handle);
    arena_free(&file->arena);
    file->handle = 0;
}

const CgnsNode *cgns_next(const CgnsNode *parent, const char *label, const CgnsNode *after)
{
    for (long c = after ? after - parent->children + 1 : 0; parent && c < parent->child_count; ++c)
        if (!strcmp(parent->children[c].label, label)) return &parent->children[c];
    return NULL;
}

const CgnsNode *cgns_named(const CgnsNode *parent, const char *name)
{
    for (int c = 0; parent && c < parent->child_count; ++c)
        if (!strcmp(parent->children[c].name, name)) return &parent->children[c];
    return NULL;
}

const char *cgns_text(const CgnsNode *parent, const char *label, const char *otherwise)
{
    const CgnsNode *child = cgns_next(parent, label, NULL);
    return child ? child->text : otherwise;
}

const char *cgns_length_unit(const CgnsNode *node)
{
    static const char *const UNITS[][2] = {
        {"Meter", "m"}, {"Centimeter", "cm"}, {"Millimeter", "mm"}, {"Foot", "ft"}, {"Inch", "in"}};
    for (; node; node = node->parent) {
        const CgnsNode *units = cgns_next(node, "DimensionalUnits_t", NULL);
        /* Names of 32 characters each: mass, then length. */
        for (int u = 0; units && *units->text && units->size >= 64 && u < COUNT_OF(UNITS); ++u)
            if (!strncmp(units->text + 32, UNITS[u][0], strlen(UNITS[u][0]))) return UNITS[u][1];
    }
    return NULL;
}

Status cgns_integers(const CgnsNode *parent, const char *name, size_t least, int **values,
                     Arena *arena, Run *run)
{
    SCRATCH(scratch);
    const CgnsNode *node;
    void *data;
    TRY(read_numbers(parent, name, &node, &data, &scratch, run));
    if (node->size < least) return BAD_NODE(node, "has too few values");
    ALLOCATE(arena, *values, node->size);
    for (size_t i = 0; i < node->size; ++i) {
        const double value = number_at(node, data, i);
        if (!(fabs(value) < INT32_MAX)) return BAD_NODE(node, "has a number beyond 32 bits");
        (*values)[i] = (int)value;
    }
    return FUDO_OK;
}

Status cgns_reals(const CgnsNode *parent, const char *name, const int extent[3], double *values,
                  Run *run)
{
    SCRATCH(scratch);
    const CgnsNode *node, *rind = cgns_next(parent, "Rind_t", NULL);
    void *data;
    int *planes;
    size_t low[3] = {0}, whole[3] = {extent[0], extent[1], extent[2]};
    TRY(read_numbers(parent, name, &node, &data, &scratch, run));
    if (rind) TRY(cgns_integers(parent, rind->name, 2, &planes, &scratch, run));
    for (size_t d = 0; rind && d < rind->size / 2 && d < 3; ++d)
        low[d] = abs(planes[2 * d]), whole[d] += low[d] + abs(planes[2 * d + 1]);
    if ((double)whole[0] * (double)whole[1] * (double)whole[2] != (double)node->size)
        return BAD_NODE(node, "does not have the size of its zone");
    for (size_t k = low[2]; k < low[2] + extent[2]; ++k)
        for (size_t j = low[1]; j < low[1] + extent[1]; ++j)
            for (size_t i = low[0]; i < low[0] + extent[0]; ++i)
                *values++ = number_at(node, data, i + whole[0] * (j + whole[1] * k));
    return FUDO_OK;
}

Status cgns_zone_size(const CgnsNode *zone, ZoneSize *size, Run *run)
{
    SCRATCH(scratch);
    int *counts;
    TRY(cgns_integers(zone->parent, zone->name, 3, &counts, &scratch, run));
    size->grid = cgns_named(zone, "GridCoordinates");
    size->is_structured = strcmp(cgns_text(zone, "ZoneType_t", ""), "Unstructured") != 0;
    size->indices = size->is_structured ? (int)(zone->size / 3) : 1;
    double nodes = 1;
    for (int d = 0; d < 3; ++d) {
        size->nodes[d] = d < size->indices ? counts[d] : 1;
        size->cells[d] = size->is_structured ? size->nodes[d] - (size->nodes[d] > 1)
                         : d                 ? 1
                                             : abs(counts[1]);
        nodes *= size->nodes[d] > 0 ? size->nodes[d] : 0;
    }
    if (size->grid && size->indices <= 3 && nodes > 0 && nodes < INT32_MAX / 8 &&
        200 * nodes < memory_available())
        return FUDO_OK;
    return BAD_INPUT(run, "in zone %s, there are no nodes, or more than memory holds", zone->name);
}

void average_corners(const int nodes[3], const int places[3], const double *at_nodes, double *means)
{
    const int corners = product_of(nodes) == product_of(places) ? 1 : nodes[2] > 1 ? 8 : 4;
    for (size_t place = 0; place < product_of(places); ++place)
        for (int corner = 0; corner < corners; ++corner) {
            size_t node = 0, rest = place, stride = 1;
            for (int d = 0; d < 3; rest /= places[d], stride *= nodes[d], ++d)
                node += stride * (rest % places[d] + (corner >> d & 1) * (nodes[d] - places[d]));
            means[place] += at_nodes[node] / corners;
        }
}

/* CGNS 3.0 alone numbered PYRA_13 among the other pyramids. */
static ElementType_t element_type(const CgnsFile *file, int code)
{
    if (code < 0 || code >= NofValidElementTypes) return ElementTypeNull;
    if (file->version < 2.999 || file->version > 3.099 || code <= PYRA_5 || code >= NGON_n)
        return (ElementType_t)code;
    return code == PYRA_14 ? PYRA_13 : (ElementType_t)(code - 1);
}

/* A MIXED element starts with its type. Polygons and polyhedra have an ElementStartOffset, or in
 * the older layout each starts with its count. The version does not tell: 3.4 has both. */
Status cgns_section(const CgnsNode *node, CgnsSection *section, Arena *arena, Run *run)
{
    int *header, *range, *items, *starts = NULL;
    TRY(cgns_integers(node->parent, node->name, 1, &header, arena, run));
    TRY(cgns_integers(node, "ElementRange", 2, &range, arena, run));
    *section = (CgnsSection){.first = 1};
    if (range[1] == range[0] - 1) return FUDO_OK;
    TRY(cgns_integers(node, "ElementConnectivity", 1, &items, arena, run));
    const long size = (long)cgns_named(node, "ElementConnectivity")->size;
    if (range[0] < 1 || range[1] < range[0] || range[1] - range[0] >= size ||
        60.0 * range[1] > memory_available())
        return BAD_NODE(node, "has a range that its elements do not fill, or memory cannot hold");
    *section = (CgnsSection){range[0], range[1] - range[0] + 1, NULL};
    ALLOCATE(arena, section->elements, section->count);
    const ElementType_t type = element_type(node->file, *header);
    const bool is_poly = type == NGON_n || type == NFACE_n;
    if (is_poly && cgns_named(node, "ElementStartOffset"))
        TRY(cgns_integers(node, "ElementStartOffset", section->count + 1, &starts, arena, run));
    for (long e = 0, at = 0; e < section->count; at += section->elements[e++].count) {
        CgnsElement *element = &section->elements[e];
        if (at >= size) return BAD_NODE(node, "is cut short");
        element->type = type == MIXED ? element_type(node->file, items[at++]) : type;
        if (is_poly)
            element->count = !starts                                 ? items[at++]
                             : starts[e] == at && starts[e + 1] > at ? starts[e + 1] - starts[e]
                                                                     : 0;
        else if (cg_npe(element->type, &element->count) != CG_OK)
            element->count = 0;
        if (element->count < 1 || at + element->count > size)
            return BAD_NODE(node, "has an element of no known type, or without its nodes");
        element->items = items + at;
    }
    return FUDO_OK;
}
