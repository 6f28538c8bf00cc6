/* A mesh from CGNS: the structured and unstructured zones of its first base. A later base of one
 * dimension less, as fudo writes it, may name their boundaries. */
#include "io/cgns/cgns_tree.h"
#include "io/meshes/mesh_file.h"

#include <stdlib.h>

#define BAD_ZONE(what) BAD_INPUT(run, "%s: in zone %s, %s", zone->loose->path, zone->name, what)

typedef struct {
    LooseMesh *loose;
    const CgnsNode *node;
    const char *name;
    ZoneSize size;
    int first_node, node_count;
    int element_count;
    CgnsElement *elements; /* by their number, from 1 */
    int *boundaries;       /* likewise: of each one's section, or LISTED */
    Arena *arena;
} CgnsZone;

/* A boundary condition has added the element. */
enum { LISTED = NO_BOUNDARY - 1 };

static Condition condition_of(const char *type)
{
    static const char *const TYPES[] = {
        [BODY_CONDITION] = ("bcwall bcwallinviscid bcwallviscous bcwallviscousheatflux "
                            "bcwallviscousisothermal"),
        [FAR_CONDITION] = "bcfarfield",
        [SYMMETRY_CONDITION] = "bcsymmetryplane",
        [INLET_CONDITION] = "bcinflow bcinflowsubsonic bcinflowsupersonic bctunnelinflow",
        [OUTLET_CONDITION] = "bcoutflow bcoutflowsubsonic bcoutflowsupersonic bctunneloutflow"};
    for (int c = 0; c < COUNT_OF(TYPES); ++c)
        if (*type && is_listed(type, strlen(type), TYPES[c])) return (Condition)c;
    return NO_CONDITION;
}

/* A family's name may be a path, from the root or the base. */
static const CgnsNode *family_named(const CgnsNode *base, const char *path)
{
    const CgnsNode *node = *path == '/' ? base->parent : base;
    for (size_t length; node && (length = strcspn(path += *path == '/', "/")); path += length) {
        char name[33];
        snprintf(name, sizeof name, "%.*s", (int)length, path);
        node = cgns_named(node, name);
    }
    return node && !strcmp(node->label, "Family_t") ? node : NULL;
}

/* The boundary of a condition or a zone: its family's if it has one, or else its own. */
static Status boundary_of_node(const CgnsZone *zone, const CgnsNode *node, int *boundary, Run *run)
{
    const char *name = cgns_text(node, "FamilyName_t", "");
    const CgnsNode *family = family_named(zone->node->parent, name);
    Condition stated = condition_of(node->text);
    if (stated == NO_CONDITION) stated = condition_of(cgns_text(family, "FamilyBC_t", ""));
    /* Gmsh has a family for each surface, and names its physical group there. */
    name = cgns_text(family, "FamilyName_t", family ? family->name : name);
    return loose_boundary(zone->loose,
                          *name && strcmp(name, "Unspecified") != 0 ? name : node->name, stated,
                          false, boundary, run);
}

static Status read_nodes(CgnsZone *zone, Run *run)
{
    static const char *const NAMES[] = {"CoordinateX", "CoordinateY", "CoordinateZ"};
    const CgnsNode *grid = zone->size.grid;
    zone->first_node = zone->loose->list.node_count;
    zone->node_count = (int)product_of(zone->size.nodes);
    double *at[3];
    for (int d = 0; d < 3; ++d) {
        ALLOCATE(zone->arena, at[d], zone->node_count);
        if (d < 2 || cgns_named(grid, NAMES[d]))
            TRY(cgns_reals(grid, NAMES[d], zone->size.nodes, at[d], run));
    }
    if (!zone->loose->unit) zone->loose->unit = cgns_length_unit(cgns_named(grid, *NAMES));
    for (int n = 0; n < zone->node_count; ++n) {
        const Vec3 node = vec3(at[0][n], at[1][n], at[2][n]);
        if (!is_finite_point(node)) return BAD_ZONE("a node has a coordinate that is not finite");
        TRY(loose_add_node(zone->loose, node, run));
    }
    return FUDO_OK;
}

/* The cells or faces between two nodes of a structured zone, which are counted from 1. */
static Status add_range(const CgnsZone *zone, const int *from, const int *to, int boundary,
                        Run *run)
{
    int step[3] = {0}, count[3] = {1, 1, 1}, dim = 0, first = zone->first_node;
    for (int d = 0, stride = 1; d < zone->size.indices && d < 3; stride *= zone->size.nodes[d++]) {
        const int low = (int)lesser(from[d], to[d]), high = (int)greater(from[d], to[d]);
        if (low < 1 || high > zone->size.nodes[d])
            return BAD_ZONE("a boundary lies outside the block");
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

static Status add_corners(const CgnsZone *zone, const CgnsElement *element, int boundary,
                          Shape shape, int count, bool is_reversed, Run *run)
{
    int corners[MOST_FACE_CORNERS];
    if (count > element->count || count > MOST_FACE_CORNERS)
        return BAD_ZONE("an element has too few or too many nodes");
    for (int k = 0; k < count; ++k) {
        const int node = element->items[is_reversed ? count - 1 - k : k];
        if (node < 1 || node > zone->node_count)
            return BAD_ZONE("an element has a node that is not listed");
        corners[k] = zone->first_node + node - 1;
    }
    return loose_add_element(zone->loose, shape, boundary, corners, count, run);
}

static Status add_element(const CgnsZone *zone, const CgnsElement *element, int boundary, Run *run)
{
    static const struct {
        const char *prefix; /* of the names of all orders */
        Shape shape;
        int corners;
    } KINDS[] = {{"NODE", DOT, 1},     {"BAR", BAR, 2},           {"TRI", POLYGON, 3},
                 {"QUAD", POLYGON, 4}, {"TETRA", TETRAHEDRON, 4}, {"PYRA", PYRAMID, 5},
                 {"PENTA", PRISM, 6},  {"HEXA", HEXAHEDRON, 8}};
    if (element->type == NGON_n)
        return add_corners(zone, element, boundary, element->count > 2 ? POLYGON : BAR,
                           element->count, false, run);
    for (int k = 0; k < element->count && element->type == NFACE_n; ++k) {
        const long face = labs((long)element->items[k]);
        if (face >= zone->element_count || zone->elements[face].type != NGON_n)
            return BAD_ZONE("a cell has a face that is not listed");
        TRY(add_corners(zone, &zone->elements[face], NO_BOUNDARY, k ? NEXT_FACE : FIRST_FACE,
                        zone->elements[face].count, element->items[k] < 0, run));
    }
    if (element->type == NFACE_n) return FUDO_OK;
    for (int k = 0; k < COUNT_OF(KINDS); ++k)
        if (!strncmp(cg_ElementTypeName(element->type), KINDS[k].prefix, strlen(KINDS[k].prefix))) {
            TRY(loose_skip(zone->loose, element->count > KINDS[k].corners, HIGHER_ORDER, "", run));
            return add_corners(zone, element, boundary, KINDS[k].shape, KINDS[k].corners, false,
                               run);
        }
    return BAD_ZONE("an element is of no known type");
}

static Status read_section(CgnsZone *zone, const CgnsNode *node, int boundary, Run *run)
{
    CgnsSection section;
    TRY(cgns_section(node, &section, zone->arena, run));
    if (boundary == NO_BOUNDARY)
        TRY(loose_boundary(zone->loose, node->name, NO_CONDITION, true, &boundary, run));
    if (section.first + section.count > zone->element_count) {
        RESIZE(zone->arena, zone->elements, zone->element_count = section.first + section.count);
        RESIZE(zone->arena, zone->boundaries, zone->element_count);
    }
    for (int e = section.first; e < section.first + section.count; ++e) {
        if (zone->elements[e].count) return BAD_ZONE("two sections share element numbers");
        zone->elements[e] = section.elements[e - section.first], zone->boundaries[e] = boundary;
    }
    arena_release(zone->arena, section.elements);
    return FUDO_OK;
}

/* Boundary conditions may overlap, so each adds its own copy of an element. */
static Status add_to_boundary(CgnsZone *zone, int element, int boundary, Run *run)
{
    if (!zone->elements[element].count || zone->elements[element].type == NFACE_n) return FUDO_OK;
    zone->boundaries[element] = LISTED;
    return add_element(zone, &zone->elements[element], boundary, run);
}

/* The points are nodes or elements: a list of them, or the two ends of a range. */
static Status add_points(CgnsZone *zone, const int *points, int count, bool is_range, bool of_nodes,
                         int boundary, Run *run)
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
                TRY(add_to_boundary(zone, item, boundary, run));
    }
    for (int e = 0; e < zone->element_count && of_nodes; ++e) {
        const CgnsElement *at = &zone->elements[e];
        bool is_on = true;
        for (int k = 0; k < at->count && is_on; ++k)
            is_on = at->items[k] > 0 && at->items[k] <= zone->node_count &&
                    is_on_boundary[at->items[k]];
        if (is_on) TRY(add_to_boundary(zone, e, boundary, run));
    }
    return FUDO_OK;
}

static Status read_boundary_condition(CgnsZone *zone, const CgnsNode *node, Run *run)
{
    static const char *const SETS[] = {"PointRange", "PointList", "ElementRange", "ElementList"};
    int *points, boundary, set = 0;
    while (set < COUNT_OF(SETS) && !cgns_named(node, SETS[set])) ++set;
    if (set == COUNT_OF(SETS)) return BAD_ZONE("a boundary condition has no points");
    const bool is_range = set % 2 == 0;
    const char *location = cgns_text(node, "GridLocation_t", "Vertex");
    const bool of_nodes = set < 2 && !strcmp(location, "Vertex");
    TRY(cgns_integers(node, SETS[set], is_range ? 2 * zone->size.indices : 0, &points, zone->arena,
                      run));
    TRY(boundary_of_node(zone, node, &boundary, run));
    if (!zone->size.is_structured)
        return add_points(zone, points, (int)cgns_named(node, SETS[set])->size, is_range, of_nodes,
                          boundary, run);
    const bool of_faces =
        is_listed(location, strlen(location), "IFaceCenter JFaceCenter KFaceCenter");
    if (!is_range || (!of_nodes && !of_faces))
        return BAD_ZONE("a boundary is not a range of nodes, or of I, J or K faces");
    for (int d = 0, n = zone->size.indices; of_faces && d < n;
         ++d) /* to the last face's far node */
        points[points[d] > points[n + d] ? d : n + d] += d != *location - 'I';
    return add_range(zone, points, points + zone->size.indices, boundary, run);
}

/* Counts the children that are neither the mesh nor words about it. */
static Status skip_the_rest(LooseMesh *loose, const CgnsNode *parent, Run *run)
{
    for (int c = 0; c < parent->child_count; ++c) {
        const CgnsNode *node = &parent->children[c];
        const bool is_read =
            !strcmp(node->name, "GridCoordinates") ||
            is_listed(node->label, strlen(node->label),
                      "zone_t zonetype_t elements_t zonebc_t zonegridconnectivity_t family_t "
                      "familyname_t descriptor_t ordinal_t dataclass_t dimensionalunits_t");
        TRY(loose_skip(loose, !is_read, node->label, "", run));
    }
    EACH_CHILD(joins, parent, "ZoneGridConnectivity_t")
        for (const CgnsNode *join = joins->children; join < joins->children + joins->child_count;
             ++join)
            if (cgns_named(cgns_named(join, "GridConnectivityProperty"), "Periodic") ||
                !strcmp(join->label, "OversetHoles_t") ||
                !strcmp(cgns_text(join, "GridConnectivityType_t", ""), "Overset"))
                run_say(run, FUDO_WARNING,
                        "%s: in zone %s, the periodic or overset join %s is not used; only "
                        "coincident nodes are joined",
                        loose->path, parent->name, join->name);
    return FUDO_OK;
}

static Status read_zone(LooseMesh *loose, const CgnsNode *node, Run *run)
{
    SCRATCH(scratch);
    CgnsZone *zone = &(CgnsZone){loose, node, node->name, .arena = &scratch};
    int boundary = NO_BOUNDARY;
    TRY(cgns_zone_size(node, &zone->size, run));
    TRY(read_nodes(zone, run));
    if (node->parent != node->file->base) TRY(boundary_of_node(zone, node, &boundary, run));
    if (zone->size.is_structured)
        TRY(add_range(zone, (int[]){1, 1, 1}, zone->size.nodes, boundary, run));
    else
        EACH_CHILD(section, node, "Elements_t") TRY(read_section(zone, section, boundary, run));
    EACH_CHILD(condition, cgns_next(node, "ZoneBC_t", NULL), "BC_t")
        TRY(read_boundary_condition(zone, condition, run));
    for (int e = 0; e < zone->element_count; ++e)
        if (zone->elements[e].count && zone->boundaries[e] != LISTED)
            TRY(add_element(zone, &zone->elements[e], zone->boundaries[e], run));
    return skip_the_rest(loose, node, run);
}

static Status read_bases(const CgnsFile *file, LooseMesh *loose, Run *run)
{
    SCRATCH(scratch);
    EACH_CHILD(base, &file->root, "CGNSBase_t") {
        int *cell_dim;
        TRY(cgns_integers(&file->root, base->name, 1, &cell_dim, &scratch, run));
        if (base != file->base && *cell_dim != loose->dim - 1) {
            run_say(run, FUDO_WARNING,
                    "%s: the mesh is that of the base %s; the base %s is not used", loose->path,
                    file->base->name, base->name);
            continue;
        }
        EACH_CHILD(zone, base, "Zone_t") TRY(read_zone(loose, zone, run));
        TRY(skip_the_rest(loose, base, run));
    }
    return FUDO_OK;
}

static Status read_cgns_mesh(FileBytes *unread, LooseMesh *loose, Run *run)
{
    HOLD_CGNS();
    CgnsFile file;
    Status status = cgns_tree_open(unread->path, &file, run);
    if (status == FUDO_OK) status = read_bases(&file, loose, run);
    cgns_tree_close(&file);
    return status;
}

const MeshFormat CGNS_FORMAT = {.suffix = ".cgns", .read = read_cgns_mesh};
