#include "io/cgns/cgns_file.h"

#include "io/cgns/cgns_blocks.h"
#include "io/cgns/wall_vertices.h"
#include "mesh/poly/immersed.h"

static Status write_family(Writer *writer, const PolyResults *results, const Patch *patch)
{
    static const BCType_t TYPES[] = {
        [FAR_FIELD] = BCFarfield, [SYMMETRY] = BCSymmetryPlane, [WALL] = BCWallInviscid};
    const BCType_t type =
        patch->kind == WALL && results->is_viscous ? BCWallViscous : TYPES[patch->kind];
    int family, index;
    CGNS(cg_family_write(writer->file, writer->base, patch->name, &family));
    CGNS(cg_fambc_write(writer->file, writer->base, family, "FamBC", type, &index));
    if (!patch->part || !*patch->part) return FUDO_OK;
    CGNS(cg_goto(writer->file, writer->base, "Family_t", family, NULL));
    CGNS(cg_descriptor_write("Part", patch->part)); /* a node's name has at most 32 bytes */
    return FUDO_OK;
}

/* Of the zone just started. `picked` lists its nodes, or is NULL for all. */
static Status write_nodes(Writer *writer, const PolyResults *results, const char *family,
                          const int *picked, int nodes)
{

    SCRATCH(scratch);
    Run *run = writer->run;
    const PolyMesh *mesh = results->mesh;
    CGNS(cg_goto(writer->file, writer->base, "Zone_t", writer->zone, NULL));
    CGNS(cg_famname_write(family));
    double *values;
    ALLOCATE(&scratch, values, nodes);
    for (int d = 0; d < mesh->dim; ++d) {
#pragma omp parallel for
        for (int i = 0; i < nodes; ++i)
            values[i] = to_drawing(results->axes, mesh->nodes[picked ? picked[i] : i]).at[d];
        TRY(cgns_write_coordinate(writer, d, values));
    }
    return FUDO_OK;
}

static Status start_zone(Writer *writer, const PolyResults *results, const char *name,
                         const char *family, const int *picked, int nodes, int cells)
{
    const cgsize_t size[3] = {nodes, cells, 0};
    CGNS(cg_zone_write(writer->file, writer->base, name, size, Unstructured, &writer->zone));
    return write_nodes(writer, results, family, picked, nodes);
}

/* Where the values of a FlowSolution lie: in cells or faces, or with `faces_of_node` at nodes. */
typedef struct {
    const int *picked; /* NULL for all */
    int count;
    const Groups *faces_of_node;
    int solution;
} Places;

static Status start_solution(Writer *writer, Places *places)
{
    CGNS(cg_sol_write(writer->file, writer->base, writer->zone,
                      places->faces_of_node ? "VertexSolution" : "FlowSolution",
                      places->faces_of_node ? Vertex : CellCenter, &places->solution));
    return FUDO_OK;
}

static Status write_arrays(Writer *writer, const PolyResults *results, const Field *fields,
                           const Places *places)
{
    SCRATCH(scratch);
    Run *run = writer->run;
    float *values;
    ALLOCATE(&scratch, values, places->count);
    for (const Field *field = fields; field && field->name; ++field)
        for (int d = 0; d < (field->vector ? results->mesh->dim : 1); ++d) {
            char name[33];
            snprintf(name, sizeof name, "%s%.*s", field->name, field->vector != NULL, &"XYZ"[d]);
#pragma omp parallel for
            for (int i = 0; i < places->count; ++i) {
                const int at = places->picked ? places->picked[i] : i;
                values[i] =
                    (float)(places->faces_of_node
                                ? vertex_component(results, places->faces_of_node, field, d, at)
                                : field_component(results, field, d, at));
            }
            TRY(cgns_write_field(writer, places->solution, name, field->quantity, values));
        }
    return FUDO_OK;
}

static Status write_fields(Writer *writer, const PolyResults *results, const Field *fields,
                           Places places)
{
    if (!fields) return FUDO_OK;
    TRY(start_solution(writer, &places));
    return write_arrays(writer, results, fields, &places);
}

static double area_of(const void *mesh, int face)
{
    return norm(((const PolyMesh *)mesh)->face_area[face]);
}

static Vec3 normal_of(const void *mesh, int face) { return normal_into_flow(mesh, face); }

/* The flow's values, if there are any, and then each face's area and normal. */
static Status write_wall_fields(Writer *writer, const PolyResults *results, Places faces)
{
    const PolyMesh *mesh = results->mesh;
    const PolyResults of_mesh = {mesh, mesh, .axes = results->axes};
    const Field metrics[] = {{"Area", mesh->dim == 2 ? LENGTH : AREA, .value = area_of},
                             {"Normal", RATIO, .vector = normal_of},
                             {0}};
    TRY(start_solution(writer, &faces));
    TRY(write_arrays(writer, results, results->wall_fields, &faces));
    return write_arrays(writer, &of_mesh, metrics, &faces);
}

/* Elements, as CGNS numbers their nodes or faces: from 1. */
typedef struct {
    cgsize_t *start, *items;
    int count;
} Elements;

static Status make_elements(Elements *elements, int most, int most_items, Arena *arena, Run *run)
{
    *elements = (Elements){0};
    ALLOCATE(arena, elements->start, most + 1);
    ALLOCATE(arena, elements->items, most_items);
    return FUDO_OK;
}

/* Adds an element of `size` items, and returns where they go. */
static cgsize_t *add_element(Elements *elements, int size)
{
    const cgsize_t start = elements->start[elements->count];
    elements->start[++elements->count] = start + size;
    return elements->items + start;
}

static Status write_section(Writer *writer, const char *name, ElementType_t type, int before,
                            const Elements *elements)
{
    const int last = before + elements->count;
    int index;
    if (type == BAR_2)
        CGNS(cg_section_write(writer->file, writer->base, writer->zone, name, type, before + 1,
                              last, 0, elements->items, &index));
    else
        CGNS(cg_poly_section_write(writer->file, writer->base, writer->zone, name, type, before + 1,
                                   last, 0, elements->items, elements->start, &index));
    return FUDO_OK;
}

static Status write_faces(Writer *writer, const PolyResults *results)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = results->mesh;
    Elements faces;
    TRY(make_elements(&faces, mesh->face_count, mesh->corners.start[mesh->face_count], &scratch,
                      writer->run));
    faces.count = mesh->face_count;
#pragma omp parallel for
    for (int face = 0; face < mesh->face_count; ++face) {
        faces.start[face + 1] = mesh->corners.start[face + 1];
        for (int k = mesh->corners.start[face]; k < mesh->corners.start[face + 1]; ++k)
            faces.items[k] = mesh->corners.items[k] + 1;
    }
    return write_section(writer, "Faces", NGON_n, 0, &faces);
}

/* Polygons by their nodes, or polyhedra by their faces. */
static Status write_cells(Writer *writer, const PolyResults *results)
{
    SCRATCH(scratch);
    Run *run = writer->run;
    const PolyMesh *mesh = results->mesh;
    Elements cells;
    int *polygons;
    TRY(make_elements(&cells, mesh->cell_count, mesh->faces.start[mesh->cell_count], &scratch,
                      run));
    ALLOCATE(&scratch, polygons, mesh->dim == 2 ? mesh->faces.start[mesh->cell_count] : 0);
    cells.count = mesh->cell_count;
#pragma omp parallel for
    for (int cell = 0; cell < mesh->cell_count; ++cell) {
        const int size = group_size(&mesh->faces, cell), *faces = group_items(&mesh->faces, cell);
        const int first = mesh->faces.start[cell];
        cells.start[cell + 1] = first + size;
        if (mesh->dim == 2) cell_polygon(mesh, cell, polygons + first);
        for (int k = 0; k < size; ++k)
            cells.items[first + k] = mesh->dim == 2
                                         ? polygons[first + k] + 1
                                         : outward(mesh, faces[k], cell) * (faces[k] + 1);
    }
    return mesh->dim == 2 ? write_section(writer, "Cells", NGON_n, 0, &cells)
                          : write_section(writer, "Cells", NFACE_n, mesh->face_count, &cells);
}

/* A face without an area closes its cell, but is no part of a patch. */
static Status write_condition(Writer *writer, const PolyMesh *mesh, const Patch *patch)
{
    SCRATCH(scratch);
    Run *run = writer->run;
    cgsize_t *faces;
    int index, count = 0;
    ALLOCATE(&scratch, faces, patch->count + 1);
    for (int face = patch->first; face < patch->first + patch->count; ++face)
        if (!is_collapsed(mesh, face)) faces[count++] = face + 1;
    if (!count) return FUDO_OK;
    const bool is_whole = count == patch->count;
    if (is_whole) faces[1] = patch->first + patch->count;
    CGNS(cg_boco_write(writer->file, writer->base, writer->zone, patch->name, FamilySpecified,
                       is_whole ? PointRange : PointList, is_whole ? 2 : count, faces, &index));
    CGNS(cg_boco_gridlocation_write(writer->file, writer->base, writer->zone, index, FaceCenter));
    CGNS(cg_goto(writer->file, writer->base, "Zone_t", writer->zone, "ZoneBC_t", 1, "BC_t", index,
                 NULL));
    CGNS(cg_famname_write(patch->name));
    return FUDO_OK;
}

int list_block_cells(const Multiblock *blocks, Index block, int *cells)
{
    const Span span = cells_of_block(blocks, block);
    int count = 0;
    EACH_INDEX(cell, span) cells[count++] = cell_number(blocks, cell);
    return count;
}

static Status write_block(Writer *writer, const PolyResults *results, Index block)
{
    SCRATCH(scratch);
    Run *run = writer->run;
    const Multiblock *blocks = results->blocks;
    const Span cells = cells_of_block(blocks, block), nodes = nodes_of_cells(blocks, cells);
    int *picked, count = 0;
    TRY(cgns_start_block(writer, blocks, block));
    ALLOCATE(&scratch, picked, results->mesh->node_count);
    EACH_INDEX(node, nodes) picked[count++] = node_number(blocks, node);
    TRY(write_nodes(writer, results, "Air", picked, count));
    count = list_block_cells(blocks, block, picked);
    TRY(write_fields(writer, results, results->cell_fields, (Places){picked, .count = count}));
    return cgns_bound_block(writer, blocks, results->mesh, block);
}

static Status write_blocks(Writer *writer, const PolyResults *results)
{
    const Span blocks = all_blocks(results->blocks);
    EACH_INDEX(block, blocks)
        if (is_fluid_block(results->blocks, block)) TRY(write_block(writer, results, block));
    return FUDO_OK;
}

static Status write_volume(Writer *writer, const PolyResults *results)
{
    const PolyMesh *mesh = results->mesh;
    int family;
    TRY(cgns_start_base(writer, "Flow", mesh->dim, mesh->dim, results->reference));
    CGNS(cg_family_write(writer->file, writer->base, "Air", &family));
    for (int p = 0; p < mesh->patch_count && (mesh->dim == 3 || results->blocks); ++p)
        if (mesh->patches[p].count) TRY(write_family(writer, results, &mesh->patches[p]));
    if (results->blocks) return write_blocks(writer, results);
    TRY(start_zone(writer, results, "Field", "Air", NULL, mesh->node_count, mesh->cell_count));
    if (mesh->dim == 3) TRY(write_faces(writer, results));
    TRY(write_cells(writer, results));
    for (int p = 0; p < mesh->patch_count && mesh->dim == 3; ++p)
        if (mesh->patches[p].count) TRY(write_condition(writer, mesh, &mesh->patches[p]));
    return write_fields(writer, results, results->cell_fields, (Places){.count = mesh->cell_count});
}

/* A patch as a zone of its own, with normals that point into the flow. */
static Status write_patch(Writer *writer, const PolyResults *results, const Patch *patch,
                          const Groups *faces_of_node)
{
    SCRATCH(scratch);
    Run *run = writer->run;
    const PolyMesh *mesh = results->mesh;
    const int *start = mesh->corners.start + patch->first;
    Elements elements;
    int *number_of_node, *nodes, *faces, node_count = 0;
    TRY(make_elements(&elements, patch->count, start[patch->count] - start[0], &scratch, run));
    ALLOCATE(&scratch, number_of_node, mesh->node_count);
    ALLOCATE(&scratch, nodes, start[patch->count] - start[0]);
    ALLOCATE(&scratch, faces, patch->count);
    for (int face = patch->first; face < patch->first + patch->count; ++face) {
        if (is_collapsed(mesh, face)) continue;
        const int size = group_size(&mesh->corners, face);
        faces[elements.count] = face;
        cgsize_t *items = add_element(&elements, size);
        for (int k = 0; k < size; ++k) {
            const int node = group_items(&mesh->corners, face)[size - 1 - k];
            if (!number_of_node[node])
                nodes[node_count] = node, number_of_node[node] = ++node_count;
            items[k] = number_of_node[node];
        }
    }
    if (!elements.count) return FUDO_OK;
    char zone[33];
    snprintf(zone, sizeof zone, "%s_surface", patch->name);
    TRY(write_family(writer, results, patch));
    TRY(start_zone(writer, results, zone, patch->name, nodes, node_count, elements.count));
    TRY(write_section(writer, "Faces", mesh->dim == 2 ? BAR_2 : NGON_n, 0, &elements));
    if (patch->kind != WALL) return FUDO_OK;
    TRY(write_wall_fields(writer, results, (Places){faces, .count = elements.count}));
    return write_fields(writer, results, results->wall_fields,
                        (Places){nodes, node_count, .faces_of_node = faces_of_node});
}

/* ParaView refuses a zone that mixes polygons and lines, so in 2-D every patch is written here. */
static Status write_boundary(Writer *writer, const PolyResults *results)
{
    SCRATCH(scratch);
    const PolyMesh *mesh = projected_mesh(results->mesh);
    PolyResults on_skin = *results;
    on_skin.mesh = mesh;
    Groups faces_of_node;
    TRY(wall_faces_of_nodes(mesh, &faces_of_node, &scratch, writer->run));
    TRY(cgns_start_base(writer, "Surface", mesh->dim - 1, mesh->dim, results->reference));
    /* The walls first, since ParaView takes the list of fields from the first zone. */
    for (int walls = 1; walls >= (mesh->dim == 3); --walls)
        for (const Patch *patch = mesh->patches; patch < mesh->patches + mesh->patch_count; ++patch)
            if (patch->count && (patch->kind == WALL) == walls)
                TRY(write_patch(writer, &on_skin, patch, &faces_of_node));
    return FUDO_OK;
}

Status cgns_write_poly(const char *folder, const char *name, const PolyResults *results, Run *run)
{
    PHASE("writing CGNS");
    if (!folder) return FUDO_OK;
    HOLD_CGNS();
    Writer writer;
    TRY(cgns_open(&writer, folder, name, run));
    Status status = write_volume(&writer, results);
    if (status == FUDO_OK) status = write_boundary(&writer, results);
    return cgns_close(&writer, status);
}
