/* A mesh from CGNS: the structured and unstructured zones of its first base. A later base of one
 * dimension less, as fudo writes it, may name their boundaries. */
#include "io/cgns/cgns_library.h"
#include "io/meshes/mesh_file.h"

#include <stdlib.h>

#define BAD_ZONE(what) BAD_INPUT(run, "%s: in zone %s, %s", zone->loose->path, zone->name, what)

/* A family's name may be a path. */
enum { NAME_SIZE = 33 * 21 };

typedef struct {
    ElementType_t type;
    int count, boundary;
    const cgsize_t *items;
} Element;

typedef struct {
    LooseMesh *loose;
    int file, base, number, cell_dim;
    char name[33];
    bool is_structured;
    cgsize_t nodes[3]; /* along each index */
    int first_node, node_count;
    int element_count;
    Element *elements; /* by their number, from 1 */
    Arena *arena;
} CgnsZone;

static Condition condition_of(BCType_t type)
{
    const char *name = cg_BCTypeName(type);
    return strstr(name, "Wall")            ? BODY_CONDITION
           : strstr(name, "Farfield")      ? FAR_CONDITION
           : strstr(name, "SymmetryPlane") ? SYMMETRY_CONDITION
           : strstr(name, "Inflow")        ? INLET_CONDITION
           : strstr(name, "Outflow")       ? OUTLET_CONDITION
                                           : NO_CONDITION;
}

/* The boundary of the current CGNS node: its family's if it has one, or else `name` and `type`. */
static Status boundary_of_node(const CgnsZone *zone, const char *name, BCType_t type, int *boundary,
                               Run *run)
{
    char family[NAME_SIZE] = "", other[33];
    int families, conditions, shapes, groups;
    if (cg_famname_read(family) != CG_OK) *family = '\0';
    CGNS_READ(cg_nfamilies(zone->file, zone->base, &families));
    for (int f = 1; f <= families && *family; ++f) {
        CGNS_READ(cg_family_read(zone->file, zone->base, f, other, &conditions, &shapes));
        if (strcmp(other, family) != 0) continue;
        if (conditions && condition_of(type) == NO_CONDITION)
            CGNS_READ(cg_fambc_read(zone->file, zone->base, f, 1, other, &type));
        CGNS_READ(cg_nfamily_names(zone->file, zone->base, f, &groups));
        if (groups) /* Gmsh has a family for each surface, and names its physical group there */
            CGNS_READ(cg_family_name_read(zone->file, zone->base, f, 1, other, family));
        break;
    }
    const bool has_family = *family && strcmp(family, "Unspecified") != 0;
    return loose_boundary(zone->loose,
                          (Boundary){has_family ? family : name, condition_of(type), false},
                          boundary, run);
}

static Status read_nodes(CgnsZone *zone, Run *run)
{
    static const char *const NAMES[] = {"CoordinateX", "CoordinateY", "CoordinateZ"};
    const double count = (double)zone->nodes[0] * zone->nodes[1] * zone->nodes[2];
    if (zone->nodes[0] < 1 || zone->nodes[1] < 1 || zone->nodes[2] < 1 || count > MOST_CELLS ||
        200 * count > memory_available())
        return BAD_ZONE("there are no nodes, or more than memory holds");
    zone->first_node = zone->loose->list.node_count;
    zone->node_count = (int)count;
    double *at[3];
    int axes;
    CGNS_READ(cg_ncoords(zone->file, zone->base, zone->number, &axes));
    for (int d = 0; d < 3; ++d) {
        ALLOCATE(zone->arena, at[d], zone->node_count);
        if (d < 2 || axes > 2)
            CGNS_READ(cg_coord_read(zone->file, zone->base, zone->number, NAMES[d], RealDouble,
                                    (cgsize_t[]){1, 1, 1}, zone->nodes, at[d]));
    }
    for (int n = 0; n < zone->node_count; ++n) {
        const Vec3 node = vec3(at[0][n], at[1][n], at[2][n]);
        if (!is_finite_point(node)) return BAD_ZONE("a node has a coordinate that is not finite");
        TRY(loose_add_node(zone->loose, node, run));
    }
    return FUDO_OK;
}

/* The cells or faces between two nodes of a structured zone, which are counted from 1. */
static Status add_range(const CgnsZone *zone, const cgsize_t *from, const cgsize_t *to,
                        int boundary, Run *run)
{
    int step[3] = {0}, count[3] = {1, 1, 1}, dim = 0, first = zone->first_node;
    for (int d = 0, stride = 1; d < zone->cell_dim && d < 3; stride *= zone->nodes[d++]) {
        const int low = (int)lesser(from[d], to[d]), high = (int)greater(from[d], to[d]);
        if (low < 1 || high > zone->nodes[d]) return BAD_ZONE("a boundary lies outside the block");
        first += (low - 1) * stride;
        if (high > low) step[dim] = stride, count[dim++] = high - low;
    }
    for (int i = 0; i < count[0] * count[1] * count[2]; ++i) {
        int corners[8];
        for (int k = 0; k < 8; ++k)
            corners[k] = first + (i % count[0] + ((k ^ k >> 1) & 1)) * step[0] +
                         (i / count[0] % count[1] + (k >> 1 & 1)) * step[1] +
                         (i / count[0] / count[1] + (k >> 2)) * step[2];
        TRY(loose_add_element(zone->loose, dim == 3 ? HEXAHEDRON : (Shape)dim, boundary, corners,
                              1 << dim, run));
    }
    return FUDO_OK;
}

static Status read_section(CgnsZone *zone, int section, int boundary, Run *run)
{
    char name[33];
    ElementType_t type;
    cgsize_t first, last, size, *items, *starts;
    int unused, nodes = 0;
    CGNS_READ(cg_section_read(zone->file, zone->base, zone->number, section, name, &type, &first,
                              &last, &unused, &unused));
    CGNS_READ(cg_ElementDataSize(zone->file, zone->base, zone->number, section, &size));
    if (first < 1 || last < first || last > 4 * MOST_CELLS || size < 0 ||
        50.0 * last + 20.0 * size > memory_available())
        return BAD_ZONE("a section is empty, or larger than memory");
    ALLOCATE(zone->arena, items, size);
    ALLOCATE(zone->arena, starts, last - first + 2);
    const bool varies = type == MIXED || type == NGON_n || type == NFACE_n;
    CGNS_READ(varies
                  ? cg_poly_elements_read(zone->file, zone->base, zone->number, section, items,
                                          starts, NULL)
                  : cg_elements_read(zone->file, zone->base, zone->number, section, items, NULL));
    if (!varies) CGNS_READ(cg_npe(type, &nodes));
    if (boundary == NO_BOUNDARY)
        TRY(loose_boundary(zone->loose, (Boundary){name, NO_CONDITION, true}, &boundary, run));
    if (last >= zone->element_count)
        RESIZE(zone->arena, zone->elements, zone->element_count = last + 1);
    for (int i = 0; i <= last - first; ++i) {
        const long from = varies ? starts[i] : (long)i * nodes,
                   past = varies ? starts[i + 1] : from + nodes;
        if (from < 0 || past <= from || past > size) return BAD_ZONE("an element has no nodes");
        const int skipped = type == MIXED;
        zone->elements[first + i] =
            (Element){skipped ? (ElementType_t)items[from] : type, (int)(past - from) - skipped,
                      boundary, items + from + skipped};
    }
    return FUDO_OK;
}

static void label_by_nodes(CgnsZone *zone, const bool *is_on_boundary, int boundary)
{
    for (Element *at = zone->elements; at < zone->elements + zone->element_count; ++at) {
        bool is_on = at->count > 0 && at->type != NFACE_n;
        for (int k = 0; k < at->count && is_on; ++k)
            is_on = at->items[k] > 0 && at->items[k] <= zone->node_count &&
                    is_on_boundary[at->items[k]];
        if (is_on) at->boundary = boundary;
    }
}

/* The points are nodes or elements: a list of them, or the two ends of a range. */
static Status label_elements(CgnsZone *zone, const cgsize_t *points, int count, bool is_range,
                             bool of_nodes, int boundary, Run *run)
{
    SCRATCH(scratch);
    bool *is_on_boundary;
    const int most = of_nodes ? zone->node_count : zone->element_count - 1;
    ALLOCATE(&scratch, is_on_boundary, zone->node_count + 1);
    for (int i = 0; i < (is_range ? 1 : count); ++i) {
        const int first = points[i], last = points[i + is_range];
        if (first < 1 || last > most)
            return BAD_ZONE("a boundary lists what the zone does not have");
        for (int item = first; item <= last; ++item)
            if (of_nodes)
                is_on_boundary[item] = true;
            else
                zone->elements[item].boundary = boundary;
    }
    if (of_nodes) label_by_nodes(zone, is_on_boundary, boundary);
    return FUDO_OK;
}

static Status read_boundary_condition(CgnsZone *zone, int number, Run *run)
{
    char name[33];
    BCType_t type;
    PointSetType_t set;
    DataType_t unused_type;
    GridLocation_t location;
    cgsize_t count, unused_size, *points;
    int unused[3], boundary;
    CGNS_READ(cg_boco_info(zone->file, zone->base, zone->number, number, name, &type, &set, &count,
                           unused, &unused_size, &unused_type, unused));
    ALLOCATE(zone->arena, points, 3 * (size_t)count + 6);
    CGNS_READ(cg_boco_read(zone->file, zone->base, zone->number, number, points, NULL));
    CGNS_READ(cg_boco_gridlocation_read(zone->file, zone->base, zone->number, number, &location));
    CGNS_READ(cg_goto(zone->file, zone->base, "Zone_t", zone->number, "ZoneBC_t", 1, "BC_t", number,
                      NULL));
    TRY(boundary_of_node(zone, name, type, &boundary, run));
    const bool is_range = set == PointRange || set == ElementRange;
    const bool of_nodes = location == Vertex && set != ElementRange && set != ElementList;
    if (!zone->is_structured)
        return label_elements(zone, points, count, is_range, of_nodes, boundary, run);
    if (!is_range || !of_nodes) return BAD_ZONE("a boundary is not a range of nodes");
    return add_range(zone, points, points + zone->cell_dim, boundary, run);
}

static Status add_corners(const CgnsZone *zone, const Element *element, Shape shape, int count,
                          bool is_reversed, Run *run)
{
    enum { MOST_CORNERS = 256 };
    int corners[MOST_CORNERS];
    if (count > element->count || count > MOST_CORNERS)
        return BAD_ZONE("an element has too few or too many nodes");
    for (int k = 0; k < count; ++k) {
        const cgsize_t node = element->items[is_reversed ? count - 1 - k : k];
        if (node < 1 || node > zone->node_count)
            return BAD_ZONE("an element has a node that is not listed");
        corners[k] = zone->first_node + node - 1;
    }
    return loose_add_element(zone->loose, shape, element->boundary, corners, count, run);
}

static Status add_element(const CgnsZone *zone, const Element *element, Run *run)
{
    static const struct {
        const char *prefix; /* of the names of all orders */
        Shape shape;
        int corners;
    } KINDS[] = {{"NODE", DOT, 1},     {"BAR", BAR, 2},           {"TRI", POLYGON, 3},
                 {"QUAD", POLYGON, 4}, {"TETRA", TETRAHEDRON, 4}, {"PYRA", PYRAMID, 5},
                 {"PENTA", PRISM, 6},  {"HEXA", HEXAHEDRON, 8}};
    if (element->type == NGON_n)
        return add_corners(zone, element, element->count > 2 ? POLYGON : BAR, element->count, false,
                           run);
    for (int k = 0; k < element->count && element->type == NFACE_n; ++k) {
        const long face = labs((long)element->items[k]);
        if (face >= zone->element_count || zone->elements[face].type != NGON_n)
            return BAD_ZONE("a cell has a face that is not listed");
        TRY(add_corners(zone, &zone->elements[face], k ? NEXT_FACE : FIRST_FACE,
                        zone->elements[face].count, element->items[k] < 0, run));
    }
    if (element->type == NFACE_n) return FUDO_OK;
    for (int k = 0; k < COUNT_OF(KINDS); ++k)
        if (!strncmp(cg_ElementTypeName(element->type), KINDS[k].prefix, strlen(KINDS[k].prefix)))
            return add_corners(zone, element, KINDS[k].shape, KINDS[k].corners, false, run);
    return BAD_ZONE("an element is of no known type");
}

static Status read_zone(CgnsZone at, Run *run)
{
    SCRATCH(scratch);
    CgnsZone *zone = &at;
    ZoneType_t type;
    cgsize_t size[9];
    int sections = 0, conditions, boundary = NO_BOUNDARY;
    zone->arena = &scratch;
    CGNS_READ(cg_zone_type(zone->file, zone->base, zone->number, &type));
    CGNS_READ(cg_zone_read(zone->file, zone->base, zone->number, zone->name, size));
    zone->is_structured = type == Structured;
    for (int d = 0; d < 3; ++d)
        zone->nodes[d] = d < (zone->is_structured ? zone->cell_dim : 1) ? size[d] : 1;
    TRY(read_nodes(zone, run));
    CGNS_READ(cg_goto(zone->file, zone->base, "Zone_t", zone->number, NULL));
    if (zone->base > 1) TRY(boundary_of_node(zone, zone->name, BCTypeNull, &boundary, run));
    if (zone->is_structured)
        TRY(add_range(zone, (cgsize_t[]){1, 1, 1}, zone->nodes, boundary, run));
    else
        CGNS_READ(cg_nsections(zone->file, zone->base, zone->number, &sections));
    for (int s = 1; s <= sections; ++s) TRY(read_section(zone, s, boundary, run));
    CGNS_READ(cg_nbocos(zone->file, zone->base, zone->number, &conditions));
    for (int c = 1; c <= conditions; ++c) TRY(read_boundary_condition(zone, c, run));
    for (int e = 0; e < zone->element_count; ++e)
        if (zone->elements[e].count) TRY(add_element(zone, &zone->elements[e], run));
    return FUDO_OK;
}

static Status read_bases(CgnsZone *zone, Run *run)
{
    int bases, zones, space_dim;
    CGNS_READ(cg_nbases(zone->file, &bases));
    for (zone->base = 1; zone->base <= bases; ++zone->base) {
        CGNS_READ(cg_base_read(zone->file, zone->base, zone->name, &zone->cell_dim, &space_dim));
        if (zone->base > 1 && zone->cell_dim != zone->loose->dim - 1) continue;
        CGNS_READ(cg_nzones(zone->file, zone->base, &zones));
        for (zone->number = 1; zone->number <= zones; ++zone->number) TRY(read_zone(*zone, run));
    }
    return FUDO_OK;
}

static Status read_cgns_mesh(FileBytes *unread, LooseMesh *loose, Run *run)
{
    HOLD_CGNS();
    CgnsZone *zone = &(CgnsZone){.loose = loose};
    CGNS_READ(cg_open(unread->path, CG_MODE_READ, &zone->file));
    const Status status = read_bases(zone, run);
    cg_close(zone->file);
    return status;
}

const MeshFormat CGNS_FORMAT = {.suffix = ".cgns", .read = read_cgns_mesh};
